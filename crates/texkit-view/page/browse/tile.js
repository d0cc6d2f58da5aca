// One texture in the grid.

import * as api from "../api.js";
import { paintWith } from "../paint.js";
import * as route from "../route.js";
import { contextOf, el, fill } from "../ui/dom.js";
import { onDrop } from "../ui/files.js";
import { errorText } from "../ui/messages.js";
import { baseName, bytesText, counted, partsText, sizeText } from "../ui/text.js";

/** @import { Game } from "../game.js" */
/** @import { Item } from "../types.js" */

/** A picture this small is enlarged with hard edges. */
const PIXEL_ART_SIDE = 64;

export class Tile {
  /** A canvas gives its memory back at once, where the browser would keep every image that has scrolled by. */
  #canvas = el("canvas", { width: 0, height: 0 });
  /** The thumbnail that was asked for last. @type {{ key: string, request: AbortController } | undefined} */
  #asked;
  #cause = el("span", { class: "cause" });
  #badges = el("span", { class: "badges" });
  /** These are reworded, since new nodes for every item that scrolls by pile up faster than they are collected. */
  #texts = { name: new Text(), format: new Text(), size: new Text(), bytes: new Text() };
  /** Why the thumbnail cannot be made, where the headers are sound. */
  #failure = "";

  /** @param {Game} game @param {Item} item */
  constructor(game, item) {
    this.game = game;
    this.item = item;
    const { name, format, size, bytes } = this.#texts;
    this.element = el(
      "a",
      { class: "tile", tabindex: -1 },
      el("span", { class: "thumbnail" }, this.#canvas, this.#cause, this.#badges),
      el("span", { class: "name" }, name),
      el(
        "span",
        { class: "caption" },
        el("span", { class: "name" }, format),
        el("span", {}, size),
        el("span", {}, bytes),
      ),
    );
    onDrop(this.element, (picture) => paintWith(game, this.item.number, {}, picture));
    this.show(item);
  }

  /** Makes a new or a released tile stand for `item`. @param {Item} item */
  show(item) {
    this.item = item;
    this.#failure = "";
    Object.assign(this.element, { href: route.link("inspect", { item: item.number }), title: item.name });
    this.#texts.name.data = baseName(item.name);
    this.describe();
  }

  /** @param {boolean} opaque */
  async load(opaque) {
    const args = { ...this.game.current(this.item.number), opaque };
    const key = JSON.stringify([args, this.item.edits]);
    const request = new AbortController();
    if (this.item.failure) this.release();
    if (this.item.failure || this.#asked?.key === key) return;
    this.#asked?.request.abort();
    this.#asked = { key, request };
    try {
      const bitmap = await createImageBitmap(await api.thumbnail(args, request.signal));
      if (!request.signal.aborted) this.#draw(bitmap);
      bitmap.close();
    } catch (error) {
      if (request.signal.aborted) return;
      // An outage says nothing of this file, so its thumbnail is asked for again later.
      if (error instanceof api.Outage) {
        this.#asked = undefined;
        return;
      }
      this.#failure = errorText(error);
      this.#canvas.width = 0;
      this.describe();
    }
  }

  /** Lets go of the thumbnail, or cancels one that is on its way. */
  release() {
    this.#asked?.request.abort();
    this.#asked = undefined;
    if (this.#canvas.width) this.#canvas.width = 0;
  }

  describe() {
    const { summary, failure, number } = this.item;
    const parts = summary && partsText(summary.shape, summary.textures);
    const input = this.game.catalog.inputs[number];
    const cause = failure?.message ?? this.#failure;
    this.#cause.textContent = cause;
    this.element.classList.toggle("damaged", Boolean(cause));
    this.#texts.format.data = summary?.format ?? "";
    this.#texts.size.data = summary ? sizeText(summary.shape) : "";
    this.#texts.bytes.data = summary ? bytesText(summary.bytes) : "";
    fill(
      this.#badges,
      this.game.isChanged(number) && el("span", { class: "badge accent" }, "changed"),
      !!summary?.warnings &&
        el("span", { class: "badge warning", title: counted(summary.warnings, "warning") }, "!"),
      !!input &&
        el("span", { class: "badge name", title: input }, `in ${input.split(/[\\/]/).at(-1) || input}`),
      !!parts && el("span", { class: "badge" }, parts),
    );
  }

  /** @param {ImageBitmap} bitmap */
  #draw(bitmap) {
    const { width, height } = bitmap;
    Object.assign(this.#canvas, { width, height });
    contextOf(this.#canvas).drawImage(bitmap, 0, 0);
    this.#canvas.classList.toggle("pixelated", Math.max(width, height) <= PIXEL_ART_SIDE);
    this.#failure = "";
    this.describe();
  }
}
