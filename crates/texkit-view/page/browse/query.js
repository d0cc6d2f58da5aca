// Which items the grid shows, and in what order.

/** @import { Game } from "../game.js" */
/** @import { Item } from "../types.js" */

/** Ranges of the longer side, as `least-most`. */
export const SIZES = {
  "": "Any",
  "1-64": "Up to 64",
  "65-256": "65 to 256",
  "257-1023": "257 to 1023",
  "1024-": "1024 or more",
  "2048-": "2048 or more",
};

export const SORTS = { "": "Name", pixels: "Largest size", bytes: "Most bytes" };

/** Whether the answer depends on the items' headers. @param {URLSearchParams} params */
export const needsHeaders = (params) =>
  ["container", "format", "size", "warnings", "sort"].some((key) => params.has(key));

/** @param {Game} game @param {URLSearchParams} params */
export function matchingItems(game, params) {
  const words = (params.get("search") ?? "").toLowerCase().replaceAll("\\", "/").split(" ").filter(Boolean);
  const [folder, container, format, size] = ["folder", "container", "format", "size"].map((key) =>
    params.get(key),
  );
  const [least, most] = (size ?? "").split("-").map(Number);
  const longerSide = (/** @type {Item} */ { summary }) =>
    Math.max(summary?.shape.width ?? 0, summary?.shape.height ?? 0);
  /** @type {(((item: Item) => unknown) | false | null | "")[]} */
  const tests = [
    folder && ((item) => item.name.startsWith(`${folder}/`)),
    (item) => words.every((word) => item.lowerName.includes(word)),
    container && ((item) => item.summary?.container === container),
    format && ((item) => item.summary?.format === format),
    size && ((item) => longerSide(item) >= least && longerSide(item) <= (most || Infinity)),
    params.has("warnings") && ((item) => item.failure || item.summary?.warnings),
    params.has("changed") && ((item) => game.isChanged(item.number)),
  ];
  const items = game.byName.filter((item) => tests.every((test) => !test || test(item)));
  const sort = params.get("sort");
  const weight = (/** @type {Item} */ { summary }) => {
    if (!summary) return 0;
    return sort === "bytes" ? summary.bytes : summary.shape.width * summary.shape.height;
  };
  return sort ? items.sort((a, b) => weight(b) - weight(a)) : items;
}
