// Looking through the computer's folders for a game.

import * as api from "../api.js";
import * as route from "../route.js";
import { button } from "../ui/controls.js";
import { el, fill } from "../ui/dom.js";
import { keepingFocus } from "../ui/focus.js";
import { errorText } from "../ui/messages.js";

/** @import { FolderListing } from "../types.js" */

/** @param {string | undefined} first @param {(paths: string[]) => unknown} open */
export function folderBrowser(first, open) {
  /** @type {FolderListing | undefined} */
  let shown;
  let turn = 0;
  const typed = el("input", { type: "text", "aria-label": "Path", spellcheck: "false" });
  const places = el("div", { class: "row places" });
  const entries = el("ul", { class: "entries" });
  const problem = el("div", { role: "alert" });
  const up = button("↑ Up", () => shown?.parent && enter(shown.parent));

  /** @param {string} [path] */
  async function enter(path) {
    const own = ++turn;
    try {
      const listing = await api.folder(path);
      if (own !== turn) return;
      shown = listing;
      typed.value = listing.path;
      up.disabled = !listing.parent;
      if (route.current().screen === "start") route.amend({ folder: listing.path });
      fill(problem);
      const nothing = el("li", { class: "muted" }, "There is no folder, texture or archive here.");
      keepingFocus(entries, () =>
        fill(entries, ...listing.entries.map(row), !listing.entries.length && nothing),
      );
      entries.scrollTop = 0;
    } catch (error) {
      fill(problem, el("p", { class: "box error" }, errorText(error)));
    }
  }

  /** @param {FolderListing["entries"][number]} entry */
  const row = ({ name, path, is_folder, is_game }) =>
    el(
      "li",
      {},
      button(name, () => (is_folder ? enter(path) : open([path])), {
        class: is_folder ? "is-folder" : "is-file",
      }),
      is_game && el("span", { class: "badge accent" }, "Source game"),
    );

  typed.addEventListener("keydown", ({ key }) => key === "Enter" && enter(typed.value));
  enter(first);
  const element = el(
    "section",
    { "aria-label": "On this computer" },
    el("h2", {}, "On this computer"),
    el("p", { class: "muted" }, "Open a game's folder, an addon, a 3DS or Vita dump, or click an archive."),
    places,
    el(
      "div",
      { class: "row" },
      up,
      typed,
      button("Open this folder", () => open([typed.value]), { class: "primary" }),
    ),
    problem,
    entries,
  );
  /** @param {string[]} paths */
  const offer = (paths) =>
    fill(places, ...paths.map((path) => button(path, () => enter(path), { title: path })));
  return { element, offer };
}
