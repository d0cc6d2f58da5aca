// One model, map or material, with all that it uses.

import * as api from "../api.js";
import { Tile } from "../browse/tile.js";
import * as route from "../route.js";
import { el, fill } from "../ui/dom.js";
import { failureNotice } from "../ui/messages.js";
import { baseName, counted } from "../ui/text.js";
import { materialPreview } from "./material.js";

/** @import { Game } from "../game.js" */
/** @import { FileUse } from "../types.js" */

/** A longer list of names is folded. */
const LONGEST_OPEN_LIST = 12;

/** @param {Game} game @param {string} file @param {AbortSignal} signal */
export function fileDetail(game, file, signal) {
  const body = el("div", { class: "column" }, el("p", { class: "muted" }, "Reading…"));
  /** @param {FileUse[]} uses */
  const show = (uses) => {
    const materials = uses.filter((used) => used.is_found && used.path.endsWith(".vmt"));
    const models = uses.filter((used) => used.is_found && used.path.endsWith(".mdl"));
    const missing = uses.filter((used) => !used.is_found);
    const elsewhere = uses.filter(
      (used) => used.is_found && used.item === null && used.path.endsWith(".vtf"),
    );
    const previewed = file.endsWith(".vmt") ? file : file.endsWith(".mdl") && materials[0]?.path;
    fill(
      body,
      el("div", {}, el("h1", {}, baseName(file)), el("p", { class: "muted path" }, file)),
      !!previewed && previewed !== file && el("h2", {}, baseName(previewed)),
      !!previewed && materialPreview(game, previewed, signal),
      textures(game, uses, signal),
      names("Materials", materials, true),
      names("Models", models, true),
      names("Used, but not among the textures that are open", elsewhere, false),
      names("Not found", missing, false),
    );
  };
  api.uses(file).then(show, (error) => fill(body, failureNotice("This file cannot be read", error)));
  return body;
}

/** @param {string} title @param {FileUse[]} uses @param {boolean} areLinks */
function names(title, uses, areLinks) {
  /** @param {FileUse} used */
  const row = ({ path }) =>
    el(
      "li",
      { class: "path" },
      areLinks ? el("a", { href: route.link("content", { file: path }) }, path) : path,
    );
  const summary = el("summary", {}, `${title} (${uses.length})`);
  const open = uses.length <= LONGEST_OPEN_LIST;
  return uses.length > 0 && el("details", { open }, summary, el("ul", {}, ...uses.map(row)));
}

/** @param {Game} game @param {FileUse[]} uses @param {AbortSignal} signal */
function textures(game, uses, signal) {
  /** @type {Map<Element, Tile>} */
  const tiles = new Map();
  /** @type {Set<Tile>} */
  const inView = new Set();
  // A map has hundreds of textures.
  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      const tile = tiles.get(target);
      if (tile && isIntersecting) inView.add(tile);
    }
    refresh();
  });
  const refresh = () => {
    for (const tile of inView) {
      tile.describe();
      tile.load(false);
    }
  };
  const cells = uses.flatMap(({ item, key }) => {
    if (item === null) return [];
    const tile = new Tile(game, game.items[item]);
    tile.element.tabIndex = 0;
    tiles.set(tile.element, tile);
    observer.observe(tile.element);
    return el("div", {}, el("code", { class: "muted name" }, key ?? ""), tile.element);
  });
  for (const name of ["changes", "summaries"]) game.addEventListener(name, refresh, { signal });
  game.watchFiles(() => Array.from(inView, (tile) => tile.item), signal);
  signal.addEventListener("abort", () => observer.disconnect());
  const title = el("h2", {}, counted(cells.length, "texture"));
  return el("section", { "aria-label": "Textures" }, title, el("div", { class: "loose-tiles" }, ...cells));
}
