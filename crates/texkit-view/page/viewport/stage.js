// The canvas on which pictures are zoomed and panned. Several lie side by side, and move together.

import { contextOf, el, fill } from "../ui/dom.js";
import { Gaze, USUAL_FIELD } from "./cube.js";
import { canvasOf } from "./frame.js";

/** @import { Rect } from "../types.js" */

/**
 * @typedef {object} Scene
 * @property {{ label: string, image: ImageData }[]} panes
 * @property {number} width With `height`, the size at 100%. Every pane and every mip is drawn to it.
 * @property {number} height
 * @property {boolean} isPanorama
 * @property {boolean} isTiled
 * @property {Rect[]} outlines
 */

/** @typedef {{ pane: number, x: number, y: number }} Spot A pixel of one pane's image. */

const MARGIN = 24;
const ZOOMS = { least: 1 / 64, most: 128, mostToFit: 32 };
/** From this many screen pixels to one of the image, lines run between them. */
const GRID_FROM = 16;

/** Its element fires `reframed` when the user zooms or pans. */
export class Stage {
  #canvas = el("canvas", { role: "img", "aria-label": "The texture" });
  #labels = el("div", { class: "pane-labels" });
  element = el("div", { class: "stage" }, this.#canvas, this.#labels);
  /** @type {Scene | undefined} */
  #scene;
  /** @type {HTMLCanvasElement[]} */
  #sources = [];
  #gaze = new Gaze();
  /** Nothing while the picture is fitted to the window. @type {number | undefined} */
  #zoom;
  /** From the middle of a pane to that of its picture, in screen pixels. */
  #offset = { x: 0, y: 0 };
  #frame = 0;
  /** Where the pointer is, while it is over the canvas. @type {{ offsetX: number, offsetY: number } | undefined} */
  #pointer;
  /** The pixel that the keys have chosen, until the pointer moves. @type {Spot | undefined} */
  #probe;

  /** @param {{ point: (spot?: Spot) => void, zoomed: (zoom: number) => void }} listeners @param {AbortSignal} signal */
  constructor(listeners, signal) {
    this.listeners = listeners;
    const canvas = this.#canvas;
    const observer = new ResizeObserver(() => this.#redraw());
    observer.observe(this.element);
    signal.addEventListener("abort", () => observer.disconnect());
    /** @type {PointerEvent | undefined} */
    let last;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      last = event;
    });
    canvas.addEventListener("pointermove", (event) => {
      if (last && canvas.hasPointerCapture(event.pointerId)) this.pan(event.x - last.x, event.y - last.y);
      last = event;
      this.#pointAt(event);
    });
    canvas.addEventListener("pointerleave", () => this.#pointAt(undefined));
    canvas.addEventListener("dblclick", () => this.fit());
    /** @param {WheelEvent} event */
    const wheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoomBy(2 ** (-pixels / 240), this.#fromMiddle(event));
      this.#pointAt(event);
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }

  get zoom() {
    if (this.#zoom || !this.#scene) return this.#zoom ?? 1;
    const { width, height, isTiled } = this.#scene;
    const room = Math.min(
      (this.#paneWidth - 2 * MARGIN) / width,
      (this.element.clientHeight - 2 * MARGIN) / height,
    );
    const zoom = Math.max(Math.min(room / (isTiled ? 2.5 : 1), ZOOMS.mostToFit), ZOOMS.least);
    // At a whole number every pixel has the same size.
    return zoom >= 2 ? Math.floor(zoom) : zoom;
  }

  /** The zoom, which is 0 while the picture is fitted, the pan, and the gaze in a cube. All are 0 at the start. */
  get framing() {
    const { yaw, pitch, field } = this.#gaze;
    return { zoom: this.#zoom ?? 0, ...this.#offset, yaw, pitch, field: field - USUAL_FIELD };
  }

  set framing({ zoom, x, y, yaw, pitch, field }) {
    Object.assign(this.#gaze, { yaw, pitch, field: USUAL_FIELD + field });
    // These bring an address that was typed by hand within bounds.
    this.#gaze.drag(0, 0);
    this.#gaze.zoom(1);
    this.#zoom = zoom > 0 ? Math.max(Math.min(zoom, ZOOMS.most), ZOOMS.least) : undefined;
    this.#offset = { x, y };
    this.#redraw();
  }

  get #paneWidth() {
    return this.element.clientWidth / (this.#scene?.panes.length ?? 1);
  }

  /** @param {Scene | undefined} scene */
  show(scene) {
    this.#scene = scene;
    this.#sources = scene && !scene.isPanorama ? scene.panes.map((pane) => canvasOf(pane.image)) : [];
    fill(
      this.#labels,
      ...(scene?.panes ?? []).map(({ label }) =>
        el("div", {}, !!label && el("span", { class: "badge" }, label)),
      ),
    );
    this.#draw();
  }

  fit() {
    this.#zoom = undefined;
    this.#offset = { x: 0, y: 0 };
    this.#gaze = new Gaze();
    this.#reframe();
  }

  /** @param {number} factor @param {{ x: number, y: number }} [fixed] The point that stays, from a pane's middle. */
  zoomBy(factor, fixed = { x: 0, y: 0 }) {
    if (this.#scene?.isPanorama) this.#gaze.zoom(factor);
    else {
      const before = this.zoom;
      this.#zoom = Math.max(Math.min(before * factor, ZOOMS.most), ZOOMS.least);
      const growth = this.#zoom / before;
      const { x, y } = this.#offset;
      this.#offset = { x: fixed.x + (x - fixed.x) * growth, y: fixed.y + (y - fixed.y) * growth };
    }
    this.#reframe();
  }

  /** @param {number} x @param {number} y */
  pan(x, y) {
    const height = this.element.clientHeight;
    if (this.#scene?.isPanorama) this.#gaze.drag(x / height, y / height);
    else this.#offset = { x: this.#offset.x + x, y: this.#offset.y + y };
    this.#reframe();
  }

  /** Moves the pixel that is read. It starts in the middle. @param {number} right @param {number} down */
  probe(right, down) {
    const pane = (this.#scene?.panes.length ?? 0) - 1;
    const image = this.#scene?.panes[pane]?.image;
    if (!image || this.#scene?.isPanorama) return;
    const from = this.#probe ?? { x: (image.width >> 1) - right, y: (image.height >> 1) - down };
    const x = Math.max(Math.min(from.x + right, image.width - 1), 0);
    this.#probe = { pane, x, y: Math.max(Math.min(from.y + down, image.height - 1), 0) };
    this.#redraw();
  }

  /** @param {MouseEvent | undefined} event */
  #pointAt(event) {
    this.#pointer = event && { offsetX: event.offsetX, offsetY: event.offsetY };
    if (this.#probe) this.#redraw();
    this.#probe = undefined;
    this.#report();
  }

  #report() {
    this.listeners.point(this.#probe ?? (this.#pointer && this.#spotAt(this.#pointer)));
  }

  /** @param {MouseEvent} event */
  #fromMiddle({ offsetX, offsetY }) {
    return {
      x: (offsetX % this.#paneWidth) - this.#paneWidth / 2,
      y: offsetY - this.element.clientHeight / 2,
    };
  }

  /** Where the picture lies in its pane. @param {Scene} scene @returns {Rect} */
  #place(scene) {
    const width = scene.width * this.zoom;
    const height = scene.height * this.zoom;
    const left = Math.round((this.#paneWidth - width) / 2 + this.#offset.x);
    return {
      left,
      top: Math.round((this.element.clientHeight - height) / 2 + this.#offset.y),
      width,
      height,
    };
  }

  /** @param {{ offsetX: number, offsetY: number }} pointer @returns {Spot | undefined} */
  #spotAt({ offsetX, offsetY }) {
    const pane = Math.floor(offsetX / this.#paneWidth);
    const image = this.#scene?.panes[pane]?.image;
    if (!this.#scene || !image || this.#scene.isPanorama) return undefined;
    const { left, top, width, height } = this.#place(this.#scene);
    const shares = [((offsetX % this.#paneWidth) - left) / width, (offsetY - top) / height];
    if (!this.#scene.isTiled && shares.some((share) => share < 0 || share >= 1)) return undefined;
    const [across, down] = shares.map((share) => share - Math.floor(share));
    return { pane, x: Math.floor(across * image.width), y: Math.floor(down * image.height) };
  }

  #reframe() {
    this.element.dispatchEvent(new Event("reframed"));
    this.#redraw();
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    const scene = this.#scene;
    const width = this.#paneWidth;
    const height = this.element.clientHeight;
    this.#canvas.width = this.element.clientWidth * devicePixelRatio;
    this.#canvas.height = height * devicePixelRatio;
    if (!scene || !width || !height) return;
    const context = contextOf(this.#canvas);
    context.scale(devicePixelRatio, devicePixelRatio);
    for (const [pane, { image }] of scene.panes.entries()) {
      context.save();
      context.translate(pane * width, 0);
      context.beginPath();
      context.rect(0, 0, width, height);
      context.clip();
      if (scene.isPanorama) context.drawImage(this.#gaze.render(image, width, height), 0, 0, width, height);
      else this.#drawFlat(context, scene, this.#sources[pane]);
      context.restore();
    }
    this.listeners.zoomed(this.zoom);
    // Another zoom or level puts another pixel under a pointer that has not moved.
    this.#report();
  }

  /** @param {CanvasRenderingContext2D} context @param {Scene} scene @param {HTMLCanvasElement} source */
  #drawFlat(context, scene, source) {
    const { left, top, width, height } = this.#place(scene);
    const pixel = { width: width / source.width, height: height / source.height };
    const pane = { width: this.#paneWidth, height: this.element.clientHeight };
    context.imageSmoothingEnabled = pixel.width < 1;
    context.imageSmoothingQuality = "high";
    const pattern = scene.isTiled && context.createPattern(source, "repeat");
    if (pattern) {
      pattern.setTransform(new DOMMatrix([pixel.width, 0, 0, pixel.height, left, top]));
      context.fillStyle = pattern;
      context.fillRect(0, 0, pane.width, pane.height);
    } else {
      context.drawImage(source, left, top, width, height);
      context.strokeStyle = "#8888";
      context.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
    }
    // The lines would be in the way of a small picture that is only fitted to the window.
    if (this.#zoom && pixel.width >= GRID_FROM) {
      context.fillStyle = "#8885";
      for (
        let x = left < 0 ? left % pixel.width : left;
        x < Math.min(left + width, pane.width);
        x += pixel.width
      ) {
        context.fillRect(x, top, 1, height);
      }
      for (
        let y = top < 0 ? top % pixel.height : top;
        y < Math.min(top + height, pane.height);
        y += pixel.height
      ) {
        context.fillRect(left, y, width, 1);
      }
    }
    context.strokeStyle = "#ff2d95";
    if (this.#probe) {
      const { x, y } = this.#probe;
      context.strokeRect(
        left + x * pixel.width - 2,
        top + y * pixel.height - 2,
        pixel.width + 4,
        pixel.height + 4,
      );
    }
    const zoom = this.zoom;
    for (const area of scene.outlines) {
      context.strokeRect(
        left + area.left * zoom + 0.5,
        top + area.top * zoom + 0.5,
        area.width * zoom - 1,
        area.height * zoom - 1,
      );
    }
  }
}
