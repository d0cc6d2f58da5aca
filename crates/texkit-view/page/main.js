// Starts the page, and shows the screen that the address names.

import { connection } from "./api.js";
import { showBrowse } from "./browse/screen.js";
import { Game, pause } from "./game.js";
import { showHeader } from "./header.js";
import * as route from "./route.js";
import { byId } from "./ui/dom.js";
import { keepingFocus } from "./ui/focus.js";
import { failureNotice, notice, sentence, toast } from "./ui/messages.js";

/** @import { Screen } from "./screen.js" */

/** @type {Map<string, (screen: Screen) => unknown>} */
const SCREENS = new Map([["browse", showBrowse]]);
/** The other screens are fetched this many milliseconds after the first, so that its thumbnails do not wait for them. */
const OTHERS_DELAY = 1500;

const root = byId("screen");
let leaving = new AbortController();

async function loadOtherScreens() {
  await Promise.all([
    import("./inspect/screen.js").then((module) => SCREENS.set("inspect", module.showInspect)),
    import("./changes.js").then((module) => SCREENS.set("changes", module.showChanges)),
    import("./make.js").then((module) => SCREENS.set("make", module.showMake)),
    import("./start/screen.js").then((module) => SCREENS.set("start", module.showStart)),
    import("./content/screen.js").then((module) => SCREENS.set("content", module.showContent)),
    import("./content/audit.js").then((module) => SCREENS.set("audit", module.showAudit)),
  ]);
}

const reportOutage = () => connection.dispatchEvent(new Event("lost"));

/** @param {Game} game */
async function showScreen(game) {
  if (!game.isOpen && route.current().screen !== "make" && route.current().screen !== "start")
    history.replaceState(null, "", route.link("start"));
  if (!SCREENS.has(route.current().screen)) await loadOtherScreens().catch(reportOutage);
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
  addEventListener("hashchange", () => showScreen(game));
  const shown = showScreen(game);
  showHeader(game);
  await shown;
  const message = route.takeMessage();
  if (message) toast(sentence(message), "warning");
  game.readHeaders();
  game.watch();
  pause(OTHERS_DELAY).then(loadOtherScreens).catch(reportOutage);
} catch (error) {
  root.replaceChildren(failureNotice("The game cannot be listed", error));
}
