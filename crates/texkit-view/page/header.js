// The bar at the top: the screens, the theme and the list of keys.

import * as route from "./route.js";
import { button, onKeys, select } from "./ui/controls.js";
import { byId, el } from "./ui/dom.js";
import { ask } from "./ui/messages.js";

/** @import { Game } from "./game.js" */

const COOKIE_SECONDS = 365 * 24 * 60 * 60;

const KEYS = [
  ["/", "Search"],
  ["Arrows, Home, End, Page Up, Page Down", "Move in the grid"],
  ["Enter, Esc", "Open a texture, and go back"],
  ["←  →", "Previous and next texture"],
  ["Shift + arrows", "Pan, or look around"],
  ["+  −  0  1", "Zoom in, out, to fit and to 100%"],
  ["C  R  G  B  A", "All channels, or one alone"],
  ["I  J  K  L", "Read the pixel above, left, below and right; ten further with Shift"],
  ["T", "Tile"],
  ["[  ]", "Previous and next mip"],
  [",  .  P", "Previous and next frame; play"],
  ["X", "Switch between before and after"],
];

/** @param {Game} game */
export function showHeader(game) {
  const count = el("span", { class: "badge accent", hidden: true });
  const { has_start, is_source, title, paths } = game.catalog;
  const links = {
    start: el("a", { href: route.link("start"), hidden: !has_start }, "Games"),
    browse: el("a", { hidden: !game.isOpen }, "Browse"),
    content: el("a", { href: route.link("content"), hidden: !is_source }, "Models"),
    audit: el("a", { href: route.link("audit"), hidden: !is_source }, "Audit"),
    changes: el("a", { href: route.link("changes"), hidden: !game.isOpen }, "Changes", count),
    make: el("a", { href: route.link("make") }, "Make"),
  };
  const markScreen = () => {
    const { screen } = route.current();
    links.browse.href = route.link("browse", {}, screen === "browse" ? undefined : route.lastBrowse());
    for (const [name, link] of Object.entries(links)) {
      link.ariaCurrent = name === (screen === "inspect" ? "browse" : screen) ? "page" : null;
    }
  };
  addEventListener("hashchange", markScreen);
  markScreen();
  game.addEventListener("changes", () => {
    count.textContent = String(game.changedTextures.length);
    count.hidden = !game.changes.size;
  });
  onKeys({ "?": showKeys });
  byId("header").append(
    el("span", { class: "brand" }, el("img", { src: "icon.svg", alt: "" }), "texkit"),
    el("nav", { "aria-label": "Screens" }, ...Object.values(links)),
    el("span", { class: "game-title name muted", title: paths.join("\n") }, title),
    themeChoice(),
    button("Keys", showKeys),
  );
}

/** The choice is kept in a cookie, since every run has another port, and other storage belongs to one port. */
function themeChoice() {
  /** @param {string} theme */
  const apply = (theme) => {
    document.documentElement.dataset.theme = theme;
    // biome-ignore lint/suspicious/noDocumentCookie: The Cookie Store API is newer than the browsers that the page supports.
    document.cookie = `texkit-theme=${theme}; path=/; max-age=${COOKIE_SECONDS}; samesite=strict`;
  };
  const theme = document.cookie.match(/(?:^|; )texkit-theme=(light|dark)/)?.[1] ?? "system";
  apply(theme);
  return select("Theme", { system: "System", light: "Light", dark: "Dark" }, theme, apply);
}

function showKeys() {
  const rows = KEYS.flatMap(([keys, action]) => [el("dt", {}, el("kbd", {}, keys)), el("dd", {}, action)]);
  ask("Keys", el("dl", { class: "facts" }, ...rows), {}, "Close");
}
