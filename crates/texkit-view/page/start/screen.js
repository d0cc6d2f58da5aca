// The start screen: the games that were opened before, those in Steam, and any folder.

import * as api from "../api.js";
import * as route from "../route.js";
import { button } from "../ui/controls.js";
import { el, fill } from "../ui/dom.js";
import { attempt, errorText, notice, working } from "../ui/messages.js";
import { counted } from "../ui/text.js";
import { folderBrowser } from "./folders.js";

/** @import { Screen } from "../screen.js" */
/** @import { FoundGame } from "../types.js" */

/** @param {Screen} screen */
export async function showStart({ game, root, params }) {
  if (!game.catalog.has_start) {
    const help = el("p", {}, "To choose another, run texkit view with no path.");
    return root.append(notice("This viewer shows one game", help));
  }
  const lists = el("div", { class: "game-lists" }, el("p", { class: "muted" }, "Looking for games…"));
  const browser = folderBrowser(params.get("folder") ?? undefined, open);
  root.append(el("div", { class: "column" }, el("h1", {}, "Open a game"), lists, browser.element));
  try {
    const { recent, steam, places } = await api.games();
    const known = steam.filter((found) => found.engine);
    const others = steam.filter((found) => !found.engine);
    const othersTitle = `${counted(others.length, "game")} whose textures texkit may not read`;
    fill(
      lists,
      recent.length > 0 && el("section", { "aria-label": "Recent" }, el("h2", {}, "Recent"), cards(recent)),
      el(
        "section",
        { "aria-label": "In Steam" },
        el("h2", {}, "In Steam"),
        known.length ? cards(known) : el("p", { class: "muted" }, "No Source or Godot game was found."),
        others.length > 0 && el("details", {}, el("summary", { class: "muted" }, othersTitle), cards(others)),
      ),
    );
    browser.offer(places);
  } catch (error) {
    fill(lists, el("p", { class: "box error" }, errorText(error)));
  }
}

/** @param {FoundGame[]} games */
function cards(games) {
  /** @param {FoundGame} found */
  const card = ({ title, paths, engine }) => {
    const element = button("", () => open(paths), { class: "card", title: paths.join("\n") });
    fill(
      element,
      el(
        "span",
        { class: "row" },
        el("strong", {}, title),
        !!engine && el("span", { class: "badge" }, engine),
      ),
      el("span", { class: "muted path" }, paths.join("\n")),
    );
    return element;
  };
  return el("div", { class: "cards" }, ...games.map(card));
}

let isOpening = false;

/** All that the page knows is about one game, so it starts afresh. @param {string[]} paths */
async function open(paths) {
  if (isOpening) return;
  isOpening = true;
  await attempt(async () => {
    const { warning } = await working("Reading the game", api.open(paths));
    route.restart(warning);
  });
  isOpening = false;
}
