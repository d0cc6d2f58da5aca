// A grid of any length. Only the tiles near the window exist.

import { el } from "../ui/dom.js";
import { Tile } from "./tile.js";

/** @import { Game } from "../game.js" */
/** @import { Item } from "../types.js" */

const LEAST_TILE_WIDTH = 156;
const CAPTION_HEIGHT = 58;
const MARGIN_ROWS = 1;
/** Tiles that fly past within this many milliseconds ask for no thumbnail. */
const SETTLE = 60;

export class Grid {
  /** @type {Item[]} */
  #items = [];
  /** @type {Map<Item, Tile>} */
  #tiles = new Map();
  /** Tiles that have left the window. Making new ones for a whole game would outrun the collector. @type {Tile[]} */
  #spares = [];
  #sheet = el("div", { class: "sheet" });
  #columns = 1;
  #tileWidth = 1;
  #rowHeight = 1;
  /** The position of the one tile that Tab stops at. */
  #active = 0;
  #settling = 0;
  /** The position that stays in the top row while the window is resized, and the scrolling that shows it. @type {number | undefined} */
  #anchor;
  #anchoredAt = 0;
  isOpaque = false;
  element = el("section", { class: "grid", "aria-label": "Textures" }, this.#sheet);

  /** @param {Game} game @param {AbortSignal} signal */
  constructor(game, signal) {
    this.game = game;
    const observer = new ResizeObserver(() => this.refresh());
    observer.observe(this.element);
    game.watchFiles(() => [...this.#tiles.keys()], signal);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.show([]);
    });
    this.element.addEventListener("scroll", () => {
      if (this.element.scrollTop !== this.#anchoredAt) this.#anchor = undefined;
      this.#place({ keepsBoxes: true });
      clearTimeout(this.#settling);
      this.#settling = setTimeout(() => this.#settle(), SETTLE);
    });
    this.element.addEventListener("keydown", (event) => this.#move(event));
  }

  /** The position of the first item in the window. */
  get top() {
    return Math.round(this.element.scrollTop / this.#rowHeight) * this.#columns;
  }

  set top(position) {
    this.#anchor = undefined;
    this.element.scrollTop = Math.floor(position / this.#columns) * this.#rowHeight;
    this.refresh();
  }

  /** How many items fill the window. */
  get page() {
    return Math.max(Math.floor(this.element.clientHeight / this.#rowHeight), 1) * this.#columns;
  }

  /** @param {Item[]} items */
  show(items) {
    this.#active = Math.max(items.indexOf(this.#items[this.#active]), 0);
    this.#items = items;
    this.refresh();
  }

  /** Brings the tiles up to date with the game and the window's size. */
  refresh() {
    const width = this.#sheet.clientWidth;
    const before = { top: this.#anchor ?? this.top, columns: this.#columns, rowHeight: this.#rowHeight };
    this.#columns = Math.max(Math.floor(width / LEAST_TILE_WIDTH), 1);
    this.#tileWidth = Math.floor(width / this.#columns);
    this.#rowHeight = this.#tileWidth + CAPTION_HEIGHT;
    this.#sheet.style.height = `${Math.ceil(this.#items.length / this.#columns) * this.#rowHeight}px`;
    this.#sheet.style.setProperty("--tile-width", `${this.#tileWidth}px`);
    if (this.#columns !== before.columns || this.#rowHeight !== before.rowHeight) {
      this.element.scrollTop = Math.floor(before.top / this.#columns) * this.#rowHeight;
      this.#anchor = before.top;
      this.#anchoredAt = this.element.scrollTop;
    }
    this.#place();
    for (const tile of this.#tiles.values()) tile.describe();
    this.#settle();
  }

  /** @param {number} position */
  focus(position) {
    this.#active = Math.max(Math.min(position, this.#items.length - 1), 0);
    this.#place();
    const tile = this.#tiles.get(this.#items[this.#active]);
    tile?.element.focus({ preventScroll: true });
    tile?.element.scrollIntoView({ block: "nearest" });
  }

  /** Loads the thumbnails, and puts the tiles in the order in which a screen reader should meet them. */
  #settle() {
    for (const tile of this.#tiles.values()) tile.load(this.isOpaque);
    /** @param {HTMLElement} element @param {"top" | "left"} side */
    const offset = (element, side) => Number.parseFloat(element.style[side]);
    const elements = Array.from(this.#tiles.values(), (tile) => tile.element);
    elements.sort((a, b) => offset(a, "top") - offset(b, "top") || offset(a, "left") - offset(b, "left"));
    if (elements.every((element, at) => element === this.#sheet.children[at])) return;
    // An element that is moved loses the focus and a click that has begun, so the others move around the active one.
    const anchor = this.#tiles.get(this.#items[this.#active])?.element ?? elements[0];
    const split = elements.indexOf(anchor);
    anchor.before(...elements.slice(0, split));
    anchor.after(...elements.slice(split + 1));
  }

  /** With `keepsBoxes`, a reused tile stays in the page, which saves the browser from building its boxes anew. */
  #place({ keepsBoxes = false } = {}) {
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(Math.floor(scrollTop / this.#rowHeight) - MARGIN_ROWS, 0) * this.#columns;
    const end = (Math.ceil((scrollTop + clientHeight) / this.#rowHeight) + MARGIN_ROWS) * this.#columns;
    // The active tile stays even when it is far away, so that it keeps the focus.
    const positions = [...Array.from({ length: end - first }, (_, offset) => first + offset), this.#active];
    const wanted = new Map(
      positions.filter((at) => at < this.#items.length).map((at) => [this.#items[at], at]),
    );
    for (const [item, tile] of this.#tiles) {
      if (wanted.has(item)) continue;
      tile.release();
      if (!keepsBoxes) tile.element.remove();
      this.#tiles.delete(item);
      this.#spares.push(tile);
    }
    for (const [item, position] of wanted) {
      const { element } = this.#tiles.get(item) ?? this.#add(item);
      const row = Math.floor(position / this.#columns);
      const column = position % this.#columns;
      element.style.top = `${row * this.#rowHeight}px`;
      element.style.left = `${column * this.#tileWidth}px`;
      element.tabIndex = position === this.#active ? 0 : -1;
    }
    for (const spare of this.#spares) spare.element.remove();
  }

  /** @param {Item} item */
  #add(item) {
    const spare = this.#spares.pop();
    spare?.show(item);
    const tile = spare ?? this.#newTile(item);
    this.#tiles.set(item, tile);
    if (!tile.element.isConnected) this.#sheet.append(tile.element);
    return tile;
  }

  /** @param {Item} item */
  #newTile(item) {
    const tile = new Tile(this.game, item);
    tile.element.addEventListener("focus", () => {
      this.#active = this.#items.indexOf(tile.item);
    });
    return tile;
  }

  /** @param {KeyboardEvent} event */
  #move(event) {
    const { page } = this;
    /** @type {Record<string, number | undefined>} */
    const steps = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -this.#columns,
      ArrowDown: this.#columns,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[event.key];
    if (step === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.focus(this.#active + step);
  }
}
