// The screen with the folders, the filters and the grid.

import * as route from "../route.js";
import { checkbox, onKeys, select, setOptions } from "../ui/controls.js";
import { el, fill } from "../ui/dom.js";
import { notice } from "../ui/messages.js";
import { counted } from "../ui/text.js";
import { Grid } from "./grid.js";
import { matchingItems, needsHeaders, SIZES, SORTS } from "./query.js";
import { folderTree } from "./tree.js";

/** @import { Game } from "../game.js" */
/** @import { Screen } from "../screen.js" */

/** The place in the grid goes into the address once scrolling has rested for this many milliseconds. */
const SCROLL_REST = 150;

/** @param {Screen} screen */
export function showBrowse({ game, root, params, signal }) {
  const grid = new Grid(game, signal);
  const status = el("span", { role: "status" });
  const empty = el("div", { class: "overlay" });
  let items = game.items;

  const report = () => {
    const isReading = game.summarized < game.items.length;
    const share = items.length < game.byName.length ? `${items.length.toLocaleString("en")} of ` : "";
    const progress = isReading
      ? `, reading headers: ${Math.floor((100 * game.summarized) / game.items.length)}%`
      : "";
    status.textContent = `${share}${counted(game.byName.length, "texture")}${progress}`;
    fill(empty, !items.length && emptyNotice(game, isReading && needsHeaders(route.current().params)));
  };
  const update = () => {
    items = matchingItems(game, route.current().params);
    grid.isOpaque = route.current().params.has("opaque");
    grid.show(items);
    report();
  };
  const toolbar = filters(game, params, signal, (settings) => {
    route.amend(settings);
    update();
    if (!("opaque" in settings)) grid.top = 0;
  });
  const tree = folderTree(game, params.get("folder") ?? "");
  toolbar.prepend(tree.toggle);
  root.append(tree.element, toolbar, grid.element, empty, el("footer", {}, status, problems(game)));
  tree.restore();
  const restore = () => {
    update();
    grid.top = Number(params.get("top")) || 0;
    const position = items.findIndex((item) => String(item.number) === params.get("at"));
    if (position >= 0) grid.focus(position);
  };
  restore();
  // Under a filter on headers the list grows as they are read, so the place is sought again until the user acts.
  let isRestoring = needsHeaders(params) && game.summarized < game.items.length;
  const stopRestoring = () => {
    isRestoring = false;
  };
  for (const name of ["wheel", "pointerdown", "keydown", "input"])
    addEventListener(name, stopRestoring, { signal, passive: true });
  route.amend({});
  if (params.has("folder") && !params.has("at")) root.querySelector("a[aria-current]")?.closest("a")?.focus();

  const onSummaries = () => {
    if (isRestoring) {
      isRestoring = game.summarized < game.items.length;
      return restore();
    }
    if (needsHeaders(route.current().params)) return update();
    grid.refresh();
    report();
  };
  game.addEventListener("summaries", onSummaries, { signal });
  game.addEventListener("changes", update, { signal });
  const entries = {
    ArrowDown: () => grid.focus(grid.top),
    ArrowRight: () => grid.focus(grid.top),
    PageDown: () => grid.focus(grid.top + grid.page),
    PageUp: () => grid.focus(grid.top - grid.page),
    Home: () => grid.focus(0),
    End: () => grid.focus(Infinity),
  };
  onKeys(entries, signal);
  toolbar.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!(target instanceof HTMLInputElement)) return;
    if (key !== "Enter" && !(target.type === "search" && ["Escape", "ArrowDown"].includes(key))) return;
    event.preventDefault();
    // With no tile to go to, the box must still let go of the keys.
    if (key === "Escape") target.blur();
    grid.focus(0);
  });
  keepPlace(grid, signal, () => isRestoring);
}

/** Writes the scroll position and the tile that was opened into the address. @param {Grid} grid @param {AbortSignal} signal @param {() => boolean} isRestoring */
function keepPlace(grid, signal, isRestoring) {
  let resting = 0;
  const keepTop = () =>
    signal.aborted ||
    isRestoring() ||
    route.current().screen !== "browse" ||
    route.amend({ top: grid.top || "", at: "" });
  grid.element.addEventListener("scroll", () => {
    clearTimeout(resting);
    resting = setTimeout(keepTop, SCROLL_REST);
  });
  grid.element.addEventListener("click", ({ target }) => {
    const tile = target instanceof Element ? target.closest("a") : null;
    if (tile)
      route.amend({
        top: grid.top || "",
        at: new URLSearchParams(tile.hash.split("?")[1]).get("item") ?? "",
      });
  });
}

/** @param {Game} game @param {URLSearchParams} params @param {AbortSignal} signal @param {(settings: route.Settings) => void} change */
function filters(game, params, signal, change) {
  const value = params.get("search") ?? "";
  const search = el("input", {
    type: "search",
    placeholder: "Search by name",
    "aria-label": "Search by name",
    value,
  });
  search.addEventListener("input", () => change({ search: search.value }));
  onKeys({ "/": () => search.focus() }, signal);
  /** @param {string} label @param {string} key @param {Record<string, string>} options */
  const choice = (label, key, options) =>
    select(label, options, params.get(key) ?? "", (value) => change({ [key]: value }));
  /** @param {string} label @param {string} key */
  const toggle = (label, key) => checkbox(label, params.has(key), (isOn) => change({ [key]: isOn ? 1 : "" }));
  /** Offers what the headers have shown so far. @param {string} label @param {"container" | "format"} key */
  const found = (label, key) => {
    const field = choice(label, key, {});
    const offer = () => {
      const chosen = route.current().params.get(key) ?? "";
      const values = [
        ...new Set(["", chosen, ...game.items.map((item) => item.summary?.[key] ?? "")]),
      ].sort();
      if (values.length === field.select.length) return;
      setOptions(
        field.select,
        values.map((value) => [value, value.toUpperCase() || "Any"]),
        chosen,
      );
    };
    game.addEventListener("summaries", offer, { signal });
    offer();
    return field;
  };
  return el(
    "div",
    { class: "toolbar" },
    search,
    found("Container", "container"),
    found("Format", "format"),
    choice("Size", "size", SIZES),
    choice("Sort", "sort", SORTS),
    el(
      "div",
      { class: "row toggles" },
      toggle("Warnings", "warnings"),
      (game.catalog.can_paint || game.catalog.has_start) && toggle("Changed", "changed"),
      toggle("Hide alpha", "opaque"),
    ),
  );
}

/** @param {Game} game @param {boolean} isStillReading */
function emptyNotice(game, isStillReading) {
  if (!game.items.length) {
    return notice("No textures here", el("p", {}, "Open a game's folder, an archive or a texture."));
  }
  if (isStillReading) return notice("Looking…");
  return notice("Nothing matches", el("a", { href: route.link("browse") }, "Show all textures"));
}

/** @param {Game} game */
function problems({ catalog: { problems } }) {
  const list = el("ul", {}, ...problems.map((problem) => el("li", {}, problem)));
  return (
    problems.length > 0 &&
    el("details", {}, el("summary", {}, `${counted(problems.length, "problem")} while searching`), list)
  );
}
