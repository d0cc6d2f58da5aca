// The address of each view, such as `#inspect?item=3&mip=1`. Back and reload restore what it holds.

/** @typedef {"browse" | "inspect" | "changes" | "make" | "start" | "content" | "audit"} ScreenName */
/** @typedef {Record<string, string | number | undefined>} Settings */

const LAST_BROWSE = "last-browse";
const MESSAGE = "message";

export function current() {
  const [screen, query = ""] = location.hash.slice(1).split("?");
  return { screen: screen || "browse", params: new URLSearchParams(query) };
}

/** @param {ScreenName | string} screen @param {Settings} [settings] @param {URLSearchParams} [base] */
export function link(screen, settings = {}, base) {
  const params = new URLSearchParams(base);
  for (const [key, value] of Object.entries(settings)) {
    if (value === undefined || value === "") params.delete(key);
    else params.set(key, String(value));
  }
  return params.size ? `#${screen}?${params}` : `#${screen}`;
}

/** Changes the present view's address, with no step in the history. @param {Settings} settings */
export function amend(settings) {
  const { screen, params } = current();
  history.replaceState(null, "", link(screen, settings, params));
  if (screen === "browse") sessionStorage.setItem(LAST_BROWSE, current().params.toString());
}

/** The list that the user came from. */
export const lastBrowse = () => new URLSearchParams(sessionStorage.getItem(LAST_BROWSE) ?? "");

/** Loads the page again, for another game. @param {string | null} message What to say then. */
export function restart(message) {
  sessionStorage.clear();
  if (message) sessionStorage.setItem(MESSAGE, message);
  history.pushState(null, "", link("browse"));
  location.reload();
}

/** What was left to say at the last restart. */
export function takeMessage() {
  const message = sessionStorage.getItem(MESSAGE);
  sessionStorage.removeItem(MESSAGE);
  return message;
}
