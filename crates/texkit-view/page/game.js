// What the page knows of the game, and keeping that up to date.

import * as api from "./api.js";

/** @import { Catalog, Change, Choices, Item, Subject } from "./types.js" */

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
    this.byName = this.items.toSorted(({ number: a }, { number: b }) =>
      keys[a] < keys[b] ? -1 : +(keys[a] > keys[b]),
    );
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
        await (this.catalog.can_paint ? this.refreshChanges() : api.summaries(0, 0)).catch(() => {});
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
