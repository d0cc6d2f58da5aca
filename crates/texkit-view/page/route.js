// The address of each view, such as `#inspect?item=3&mip=1`. Back and reload restore what it holds.

/** @typedef {"browse" | "inspect" | "changes" | "make"} ScreenName */
/** @typedef {Record<string, string | number | undefined>} Settings */

const LAST_BROWSE = "last-browse";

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
