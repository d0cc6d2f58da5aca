// Which surface the user looks at, and how.

import { CHANNELS } from "./frame.js";

/** @import { Description, Index } from "../types.js" */
/** @import { Channels } from "./frame.js" */

export const BACKGROUNDS = {
  checker: "Checker",
  black: "Black",
  grey: "Grey",
  white: "White",
  magenta: "Magenta",
};
export const SIDES = { before: "Before", both: "Both", after: "After" };

/**
 * @typedef {Index & {
 *   channels: Channels | undefined, background: string, side: keyof typeof SIDES, exposure: number,
 *   tiled: boolean, sprites: boolean, around: boolean, playing: boolean, normalMap: boolean | undefined
 * }} Look
 */

/** @type {Look} */
const USUAL = {
  texture: 0,
  layer: 0,
  face: 0,
  mip: 0,
  slice: 0,
  channels: undefined,
  background: "checker",
  side: "both",
  exposure: 0,
  tiled: false,
  sprites: true,
  around: false,
  playing: false,
  normalMap: undefined,
};

/** @param {URLSearchParams} params @returns {Look} */
export function lookFrom(params) {
  /** @param {string} key */
  const number = (key) => Number(params.get(key)) || 0;
  /** @param {string} key */
  const flag = (key) => (params.has(key) ? params.get(key) === "true" : undefined);
  /** @template {string} Key @param {string} key @param {Record<Key, string>} options */
  const choice = (key, options) =>
    /** @type {Key[]} */ (Object.keys(options)).find((own) => own === params.get(key));
  return {
    texture: number("texture"),
    layer: number("layer"),
    face: number("face"),
    mip: number("mip"),
    slice: number("slice"),
    exposure: number("exposure"),
    channels: choice("channels", CHANNELS),
    background: choice("background", BACKGROUNDS) ?? USUAL.background,
    side: choice("side", SIDES) ?? USUAL.side,
    tiled: flag("tiled") ?? USUAL.tiled,
    sprites: flag("sprites") ?? USUAL.sprites,
    around: flag("around") ?? USUAL.around,
    playing: flag("playing") ?? USUAL.playing,
    normalMap: flag("normalMap"),
  };
}

/** What the address holds of `look`: only what is not usual. @param {Look} look */
export function settingsOf(look) {
  const keys = /** @type {(keyof Look)[]} */ (Object.keys(USUAL));
  return Object.fromEntries(keys.map((key) => [key, look[key] === USUAL[key] ? "" : String(look[key])]));
}

/** How many there are along each axis, at this texture and mip. @param {Description} file @param {Index} index @returns {Index} */
export function countsIn(file, { texture, mip }) {
  const { layers, faces, mips, depth } = (file.textures[texture] ?? file.textures[0]).shape;
  return {
    texture: file.textures.length,
    layer: layers,
    face: faces,
    mip: mips,
    slice: Math.max(depth >> mip, 1),
  };
}

/** The nearest surface that `file` has. @param {Description} file @param {Index} wanted @returns {Index} */
export function indexIn(file, wanted) {
  const index = { texture: 0, layer: 0, face: 0, mip: 0, slice: 0 };
  for (const axis of /** @type {const} */ (["texture", "layer", "face", "mip", "slice"])) {
    index[axis] = Math.max(Math.min(Math.floor(wanted[axis]), countsIn(file, index)[axis] - 1), 0);
  }
  return index;
}

/** Unless the user has chosen, alpha hides nothing where it is no opacity. @param {Description} file @param {Look} look */
export const channelsIn = (file, look) =>
  look.channels ?? (file.textures[look.texture].has_mask ? "rgb" : "rgba");
