// What the page knows of the game, and keeping that up to date.

import * as api from "./api.js";

/** @import { Catalog, Change, Choices, Item, Subject, Variant } from "./types.js" */

const FIRST_BATCH = 200;
const BATCH = 1000;
/** The first thumbnails have the server to themselves for this many milliseconds. */
const HEAD_START = 600;
const POLL = 700;

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Makes numbers in a name sort by their value. A collator would be too slow for a whole game. @param {string} name */
const sortKey = (name) => name.replace(/\d+/g, (digits) => digits.padStart(12, "0"));

/** Fires `summaries` when more headers have been read, and `changes` when the painted pictures differ. */
export class Game extends EventTarget {
  /** @type {Map<number, Change>} */
  changes = new Map();
  /** How many items have a summary or a failure. */
  summarized = 0;
  hasChanges = false;
  /** For each item that Godot imported in several variants, all of those, the best first. @type {Map<number, Variant[]>} */
  variants = new Map();
  /** Each gives the items that a screen shows. @type {Set<() => Item[]>} */
  #watchers = new Set();
  #asked = 0;
  #answered = 0;

  static async load() {
    return new Game(...(await Promise.all([api.catalog(), api.choices()])));
  }

  /** @param {Catalog} catalog @param {Choices} choices */
  constructor(catalog, choices) {
    super();
    this.catalog = catalog;
    this.choices = choices;
    /** @type {Item[]} */
    this.items = catalog.names.map((name, number) => ({ number, name, lowerName: name.toLowerCase() }));
    const keys = this.items.map((item) => sortKey(item.lowerName));
    for (const variants of catalog.variants)
      for (const { item } of variants) this.variants.set(item, variants);
    /** One item for each picture of the game. */
    this.byName = this.items
      .filter((item) => this.tileOf(item) === item)
      .sort(({ number: a }, { number: b }) => (keys[a] < keys[b] ? -1 : +(keys[a] > keys[b])));
  }

  get isOpen() {
    return this.catalog.paths.length > 0 || this.items.length > 0;
  }

  /** The item that stands for `item` and its variants. @param {Item} item @returns {Item} */
  tileOf(item) {
    return this.items[this.variants.get(item.number)?.[0].item ?? item.number];
  }

  /** Whether the item, or a variant of it, is painted. @param {number} number */
  isChanged(number) {
    return (
      this.changes.has(number) || !!this.variants.get(number)?.some(({ item }) => this.changes.has(item))
    );
  }

  /** Keeps the items that `shown` gives up to date with their files. @param {() => Item[]} shown @param {AbortSignal} signal */
  watchFiles(shown, signal) {
    if (signal.aborted) return;
    this.#watchers.add(shown);
    signal.addEventListener("abort", () => this.#watchers.delete(shown));
  }

  async #refreshFiles() {
    const items = [...this.#watchers]
      .flatMap((shown) => shown())
      .filter((item) => item.revision !== undefined);
    const revisions = await api.revisions(items.map((item) => item.number));
    const edited = items.filter((item, at) => item.revision !== revisions[at]);
    for (const item of edited) {
      const [row] = await api.summaries(item.number, 1);
      Object.assign(item, { summary: undefined, failure: undefined, edits: (item.edits ?? 0) + 1 }, row);
    }
    if (edited.length) this.dispatchEvent(new Event("summaries"));
  }

  /** The changes, with the variants of a Godot import together, since they share their name and their pictures. */
  get changedTextures() {
    return [
      ...Map.groupBy(this.changes.values(), ({ item, pictures }) =>
        JSON.stringify([this.items[item].name, pictures]),
      ).values(),
    ];
  }

  /** The item as the game will show it. @param {number} item @returns {Subject} */
  current(item) {
    return { item, revision: this.changes.get(item)?.revision };
  }

  async readHeaders() {
    while (this.summarized < this.items.length) {
      const first = this.summarized;
      const rows = await api.summaries(first, first ? BATCH : FIRST_BATCH).catch(() => []);
      for (const row of rows) Object.assign(this.items[this.summarized++], row);
      this.dispatchEvent(new Event("summaries"));
      if (!first || !rows.length) await pause(HEAD_START);
    }
  }

  async refreshChanges() {
    const turn = ++this.#asked;
    const changes = await api.changes();
    if (turn < this.#answered) return;
    this.#answered = turn;
    if (this.hasChanges && JSON.stringify(changes) === JSON.stringify([...this.changes.values()])) return;
    this.changes = new Map(changes.map((change) => [change.item, change]));
    this.hasChanges = true;
    this.dispatchEvent(new Event("changes"));
  }

  /** Asks for ever, which shows both a save in a paint program and a server that has stopped. */
  async watch() {
    for (;;) {
      const start = performance.now();
      if (!document.hidden) {
        if (this.catalog.can_paint) await this.refreshChanges().catch(() => {});
        await this.#refreshFiles().catch(() => {});
      }
      // A large folder takes longer to look through, and is looked through less often.
      await pause(Math.min(Math.max(POLL, 4 * (performance.now() - start)), 5000));
    }
  }

  /** Refuses early what the server would break off. @param {File} file */
  checkUpload(file) {
    if (file.size <= this.catalog.upload_limit) return;
    const message = `${file.name} is over the limit of ${this.catalog.upload_limit} bytes`;
    throw new api.Refusal({ message, way_out: "raise_limit" });
  }
}
