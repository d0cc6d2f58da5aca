// A texture file on a stage with its controls. It fetches what the look asks for.

import * as api from "../api.js";
import { pause } from "../game.js";
import { onKeys } from "../ui/controls.js";
import { el, fill } from "../ui/dom.js";
import { oneAtATime } from "../ui/latest.js";
import { failureNotice } from "../ui/messages.js";
import { createBars } from "./bars.js";
import { imageOf, isClear } from "./frame.js";
import { channelsIn, countsIn, indexIn } from "./look.js";
import { Stage } from "./stage.js";

/** @import { Arguments, Pixels, Source } from "../types.js" */
/** @import { Look } from "./look.js" */
/** @import { Spot } from "./stage.js" */

/** Files do not say how fast they play. */
const FRAME_MILLISECONDS = 100;
const MOST_KEPT_BYTES = 128 * 2 ** 20;
const PAN_STEP = 60;

export class Viewport {
  /** @type {{ after: Source, before?: Source } | undefined} */
  #sources;
  /** What each pane shows. @type {{ args: Arguments, pixels: Pixels }[]} */
  #shown = [];
  /** Pixels by their address, so that an animation is fetched once. @type {Map<string, Pixels>} */
  #kept = new Map();
  /** @type {Spot | undefined} */
  #spot;
  /** @type {AbortController | undefined} */
  #playing;
  /** It is aborted when the screen is left, which may be before the file has loaded. */
  #leaving;
  #overlay = el("div", { class: "overlay" });
  #refresh = oneAtATime(() => this.#fetch());
  #read = oneAtATime(() => this.#readValue());

  /** @param {Look} look @param {(look: Look) => void} onLook @param {AbortSignal} signal */
  constructor(look, onLook, signal) {
    this.look = look;
    this.onLook = onLook;
    this.#leaving = signal;
    /** @param {Spot} [spot] */
    const point = (spot) => {
      this.#spot = spot;
      this.#read();
    };
    /** @param {number} zoom */
    const zoomed = (zoom) => fill(this.bars.zoom, `${Math.round(zoom * 100)}%`);
    /** @type {Stage} */
    this.stage = new Stage({ point, zoomed }, signal);
    this.bars = createBars(this.stage, {
      change: (changes) => this.change(changes),
      play: () => this.#togglePlay(),
    });
    this.stage.element.append(this.#overlay, this.bars.readout);
    this.element = el(
      "section",
      { class: "viewport", hidden: true },
      this.bars.top,
      this.stage.element,
      this.bars.bottom,
    );
    this.#listenToKeys(signal);
  }

  /** @param {Source} after @param {Source} [before] */
  show(after, before) {
    this.#sources = { after, before };
    // The game's own file may have been changed too.
    this.#kept.clear();
    this.element.hidden = false;
    if (this.look.playing && !this.#playing) queueMicrotask(() => this.#togglePlay());
    return this.change({});
  }

  /** @param {Partial<Look>} changes */
  async change(changes) {
    if (!this.#sources) return;
    const { after, before } = this.#sources;
    const look = { ...this.look, ...changes };
    this.look = { ...look, ...indexIn(after.file, look) };
    this.bars.update(this.look, after.file, {
      hasBefore: Boolean(before),
      isPlaying: Boolean(this.#playing),
    });
    this.stage.element.dataset.background = this.look.background;
    // A browser limits how often an address may change, so that of a playing animation has no frame.
    if (!this.#playing || changes.layer === undefined) this.onLook(this.look);
    await this.#refresh();
  }

  async #fetch() {
    if (!this.#sources) return;
    const { after, before } = this.#sources;
    const look = this.look;
    const isPanorama = look.around && countsIn(after.file, look).face >= 6;
    const panes = [
      ...(before && look.side !== "after" ? [{ label: "Before", ...before }] : []),
      ...(before && look.side === "before" ? [] : [{ label: before ? "After" : "", ...after }]),
    ];
    /** @param {Source} source */
    const fetchPane = async ({ subject, file }) => {
      const args = {
        ...subject,
        ...indexIn(file, look),
        exposure: look.exposure,
        normal_map: look.normalMap,
      };
      return { args, pixels: await this.#pixels(isPanorama ? "panorama" : "pixels", args) };
    };
    this.stage.element.ariaBusy = "true";
    try {
      this.#shown = await Promise.all(panes.map(fetchPane));
      const { width, height } = after.file.textures[look.texture].shape;
      const isSheet = look.sprites && !(look.texture || look.layer || look.face || look.slice);
      // A blank frame of an animation is meant to be blank.
      const isInvisible =
        countsIn(after.file, look).layer === 1 && this.#shown.every(({ pixels }) => isClear(pixels));
      const channels = look.channels ?? (isInvisible ? "rgb" : channelsIn(after.file, look));
      this.bars.pressChannels(channels);
      this.stage.show({
        panes: panes.map(({ label }, at) => ({
          label,
          image: imageOf(this.#shown[at].pixels, channels),
        })),
        width,
        height,
        isPanorama,
        isTiled: look.tiled,
        outlines: isSheet ? after.file.sprites : [],
      });
      fill(this.#overlay);
      this.#read();
    } catch (error) {
      this.stage.show(undefined);
      fill(this.#overlay, failureNotice("This surface cannot be shown", error));
    }
    this.stage.element.ariaBusy = "false";
  }

  /** @param {"pixels" | "panorama"} kind @param {Arguments} args */
  async #pixels(kind, args) {
    const key = api.address(kind, args);
    const pixels = this.#kept.get(key) ?? (await api.pixels(kind, args));
    this.#kept.delete(key);
    let bytes = pixels.rgba.length;
    for (const [older, { rgba }] of [...this.#kept].reverse()) {
      bytes += rgba.length;
      if (bytes > MOST_KEPT_BYTES) this.#kept.delete(older);
    }
    this.#kept.set(key, pixels);
    return pixels;
  }

  async #readValue() {
    const shown = this.#spot && this.#shown[this.#spot.pane];
    if (!this.#spot || !shown || this.#spot.x >= shown.pixels.width || this.#spot.y >= shown.pixels.height) {
      return fill(this.bars.readout);
    }
    const { x, y } = this.#spot;
    const { pixels, args } = shown;
    const at = 4 * (y * pixels.width + x);
    const values = pixels.are_stored_values
      ? [...pixels.rgba.subarray(at, at + 4)]
      : await api.texel({ ...args, x, y }).catch(() => []);
    fill(
      this.bars.readout,
      [`${x}, ${y}`, ...values.map((value, channel) => `${"RGBA"[channel]} ${value}`)].join("  "),
    );
  }

  /** @param {number} step */
  #stepLayer(step) {
    const count = this.#sources ? countsIn(this.#sources.after.file, this.look).layer : 1;
    return this.change({ layer: (this.look.layer + step + count) % count });
  }

  async #togglePlay() {
    this.#playing?.abort();
    const playing = this.#playing || this.bars.isStill() ? undefined : new AbortController();
    this.#playing = playing;
    await this.change({ playing: Boolean(playing) });
    while (playing && !playing.signal.aborted && !this.#leaving.aborted)
      await Promise.all([this.#stepLayer(1), pause(FRAME_MILLISECONDS)]);
  }

  /** @param {AbortSignal} signal */
  #listenToKeys(signal) {
    const { stage } = this;
    /** @param {Look["channels"]} channels */
    const only = (channels) => () =>
      this.change({ channels: this.look.channels === channels ? undefined : channels });
    const actions = {
      c: only("rgba"),
      r: only("r"),
      g: only("g"),
      b: only("b"),
      a: only("a"),
      t: () => this.change({ tiled: !this.look.tiled }),
      x: () => this.change({ side: this.look.side === "before" ? "after" : "before" }),
      p: () => this.#togglePlay(),
      "[": () => this.change({ mip: this.look.mip - 1 }),
      "]": () => this.change({ mip: this.look.mip + 1 }),
      ",": () => this.#stepLayer(-1),
      ".": () => this.#stepLayer(1),
      "+": () => stage.zoomBy(2),
      "=": () => stage.zoomBy(2),
      "-": () => stage.zoomBy(1 / 2),
      0: () => stage.fit(),
      1: () => stage.zoomBy(1 / stage.zoom),
      i: () => stage.probe(0, -1),
      j: () => stage.probe(-1, 0),
      k: () => stage.probe(0, 1),
      l: () => stage.probe(1, 0),
      I: () => stage.probe(0, -10),
      J: () => stage.probe(-10, 0),
      K: () => stage.probe(0, 10),
      L: () => stage.probe(10, 0),
      "Shift+ArrowLeft": () => stage.pan(PAN_STEP, 0),
      "Shift+ArrowRight": () => stage.pan(-PAN_STEP, 0),
      "Shift+ArrowUp": () => stage.pan(0, PAN_STEP),
      "Shift+ArrowDown": () => stage.pan(0, -PAN_STEP),
    };
    onKeys(actions, signal);
  }
}
