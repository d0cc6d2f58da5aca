// Starts the page, and shows the screen that the address names.

import { connection } from "./api.js";
import { showBrowse } from "./browse/screen.js";
import { showChanges } from "./changes.js";
import { Game } from "./game.js";
import { showHeader } from "./header.js";
import { showInspect } from "./inspect/screen.js";
import { showMake } from "./make.js";
import * as route from "./route.js";
import { byId } from "./ui/dom.js";
import { keepingFocus } from "./ui/focus.js";
import { failureNotice, notice, sentence } from "./ui/messages.js";

/**
 * A screen fills `root`, and stops listening when `signal` is aborted.
 * @typedef {{ game: Game, root: HTMLElement, params: URLSearchParams, signal: AbortSignal }} Screen
 */

/** @type {Map<string, (screen: Screen) => void>} */
const SCREENS = new Map([
  ["browse", showBrowse],
  ["inspect", showInspect],
  ["changes", showChanges],
  ["make", showMake],
]);

const root = byId("screen");
let leaving = new AbortController();

/** @param {Game} game */
function showScreen(game) {
  const { screen, params } = route.current();
  leaving.abort();
  leaving = new AbortController();
  const isSameScreen = root.className === screen;
  root.className = SCREENS.has(screen) ? screen : "";
  document.title = "texkit";
  const show = SCREENS.get(screen) ?? (() => root.append(notice("There is no such page")));
  const refill = () => {
    root.replaceChildren();
    show({ game, root, params, signal: leaving.signal });
  };
  if (isSameScreen) keepingFocus(root, refill);
  else refill();
}

connection.addEventListener("lost", () => byId("stopped").toggleAttribute("hidden", false));
connection.addEventListener("found", () => byId("stopped").toggleAttribute("hidden", true));
connection.addEventListener("outdated", (event) => {
  if (event instanceof CustomEvent) byId("outdated-cause").textContent = sentence(event.detail);
  byId("outdated").hidden = false;
});
// A file that misses its target must not make the browser leave the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());

try {
  const game = await Game.load();
  showHeader(game);
  addEventListener("hashchange", () => showScreen(game));
  showScreen(game);
  game.readHeaders();
  game.watch();
} catch (error) {
  root.replaceChildren(failureNotice("The game cannot be listed", error));
}
