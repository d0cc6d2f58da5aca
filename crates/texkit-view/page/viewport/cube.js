// Looking around inside a cube map, from its panorama.

import { canvasOf } from "./frame.js";

/** A view has at most this many pixels, so that it keeps up with the pointer without a GPU. */
const MOST_PIXELS = 400_000;

export const USUAL_FIELD = Math.PI / 2;

/** The direction and the height of the view, in radians. */
export class Gaze {
  yaw = 0;
  pitch = 0;
  field = USUAL_FIELD;

  /** Drags the scene by shares of the view's height. @param {number} across @param {number} down */
  drag(across, down) {
    this.yaw -= across * this.field;
    this.pitch = Math.max(Math.min(this.pitch + down * this.field, Math.PI / 2), -Math.PI / 2);
  }

  /** @param {number} factor */
  zoom(factor) {
    this.field = Math.max(Math.min(this.field / factor, 2.2), 0.1);
  }

  /** @param {ImageData} panorama @param {number} windowWidth @param {number} windowHeight */
  render(panorama, windowWidth, windowHeight) {
    const scale = Math.min(Math.sqrt(MOST_PIXELS / (windowWidth * windowHeight)), 1);
    const [width, height] = [windowWidth, windowHeight].map((side) => Math.max(Math.round(side * scale), 1));
    const view = new ImageData(width, height);
    const [from, to] = [panorama, view].map((image) => new Uint32Array(image.data.buffer));
    const step = (2 * Math.tan(this.field / 2)) / height;
    const sin = Math.sin(this.pitch);
    const cos = Math.cos(this.pitch);
    for (let y = 0; y < height; y++) {
      const rise = (height / 2 - y - 0.5) * step;
      const up = rise * cos + sin;
      const forward = cos - rise * sin;
      for (let x = 0; x < width; x++) {
        const right = (x + 0.5 - width / 2) * step;
        const turns = 0.5 + (this.yaw + Math.atan2(right, forward)) / (2 * Math.PI);
        const latitude = Math.atan2(up, Math.sqrt(right * right + forward * forward));
        const column = Math.floor((turns - Math.floor(turns)) * panorama.width);
        const row = Math.min(Math.floor((0.5 - latitude / Math.PI) * panorama.height), panorama.height - 1);
        to[y * width + x] = from[row * panorama.width + column];
      }
    }
    return canvasOf(view);
  }
}
