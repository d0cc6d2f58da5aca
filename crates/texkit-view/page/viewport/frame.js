// Turning the server's pixels into something to draw.

import { contextOf, el } from "../ui/dom.js";

/** @import { Pixels } from "../types.js" */

export const CHANNELS = { rgba: "RGBA", rgb: "RGB", r: "R", g: "G", b: "B", a: "A" };

/** @typedef {keyof typeof CHANNELS} Channels */

/** The pixels with only `channels`. One alone is grey. @param {Pixels} pixels @param {Channels} channels */
export function imageOf({ rgba, width, height }, channels) {
  if (channels === "rgba") return new ImageData(rgba, width, height);
  const shown = rgba.slice();
  const only = channels === "rgb" ? -1 : "rgba".indexOf(channels);
  for (let at = 0; at < shown.length; at += 4) {
    if (only >= 0) shown[at] = shown[at + 1] = shown[at + 2] = rgba[at + only];
    shown[at + 3] = 255;
  }
  return new ImageData(shown, width, height);
}

/** @param {ImageData} image */
export function canvasOf(image) {
  const canvas = el("canvas", { width: image.width, height: image.height });
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** Whether alpha is 0 everywhere. @param {Pixels} pixels */
export function isClear({ rgba }) {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at]) return false;
  return true;
}
