// Pictures from formulas, which look enough like a game's for the screenshot and the benchmark.

import { tga } from "./workspace.js";

/** @typedef {(u: number, v: number, color: number[]) => number[]} Pattern `u` and `v` go from 0 to 1. */

/** A number from 0 to 1 that looks random. @param {number} x @param {number} y */
const hash = (x, y) => Math.abs(Math.sin(x * 127.1 + y * 311.7) * 43758.5453) % 1;

/** Smooth noise at several scales. @param {number} u @param {number} v */
function noise(u, v) {
  let sum = 0;
  for (const cells of [4, 8, 16, 32, 64]) {
    const x = u * cells;
    const y = v * cells;
    const column = Math.floor(x);
    const row = Math.floor(y);
    const across = x % 1;
    const down = y % 1;
    const along = (/** @type {number} */ row) =>
      hash(column, row) * (1 - across) + hash(column + 1, row) * across;
    sum += (along(row) * (1 - down) + along(row + 1) * down) * (2 / cells);
  }
  return sum;
}

/** @param {number[]} color @param {number} light */
const lit = (color, light) => color.map((value) => value * light);

/** @type {Record<string, Pattern>} */
const PATTERNS = {
  brick: (u, v, color) => {
    const row = Math.floor(v * 8);
    const x = u * 4 + (Math.floor(v * 8) % 2) / 2;
    if ((v * 8) % 1 < 0.12 || x % 1 < 0.06) return lit([190, 184, 172], 0.6 + 0.5 * noise(u, v));
    return lit(color, 0.55 + 0.3 * hash(Math.floor(x) % 4, row) + 0.5 * noise(u, v));
  },
  cobble: (u, v, color) => {
    const stones = [-1, 0, 1].flatMap((right) =>
      [-1, 0, 1].map((down) => {
        const x = Math.floor(u * 5) + right;
        const y = Math.floor(v * 5) + down;
        return {
          distance: Math.hypot(x + hash(x, y) - u * 5, y + hash(y, x) - v * 5),
          shade: hash(x + 9, y),
        };
      }),
    );
    const [own, next] = stones.sort((a, b) => a.distance - b.distance);
    return lit(
      color,
      Math.min(0.25 + 7 * (next.distance - own.distance), 1) * (0.6 + 0.3 * own.shade + 0.4 * noise(u, v)),
    );
  },
  decal: (u, v, color) => {
    const radius = Math.hypot(u - 0.5, v - 0.5);
    const angle = Math.atan2(v - 0.5, u - 0.5);
    const edge = 0.37 + 0.06 * Math.sign(Math.sin(angle * 8));
    return [
      ...lit(color, 1.35 - radius - 0.3 * noise(u, v)),
      255 * Math.min(edge - radius, radius - 0.14) * 150,
    ];
  },
  marble: (u, v, color) => {
    const vein = Math.abs(Math.sin((u + v) * 5 + noise(u, v) * 11)) ** 0.4;
    return color.map((value) => value * 0.7 * (1 - vein) + (170 + value / 3) * vein);
  },
  planks: (u, v, color) => {
    const grain = Math.sin(u * 150 + noise(u, v / 4) * 40) * 0.07;
    return lit(color, (u * 5) % 1 < 0.05 ? 0.3 : 0.7 + grain + 0.35 * hash(Math.floor(u * 5), 1));
  },
  tiles: (u, v, color) => {
    const [x, y] = [u, v].map((at) => Math.abs(((at * 3) % 1) - 0.5));
    if (Math.max(x, y) > 0.47) return [60, 60, 66];
    return lit(Math.sin((x + y) * 17) > 0 ? color : [232, 226, 212], 0.85 + 0.3 * noise(u, v));
  },
};

const COLORS = { clay: [196, 96, 66], moss: [108, 150, 84], sand: [214, 176, 112], slate: [92, 128, 176] };

/** Every pattern in every colour. @param {number} side */
export function* artworks(side) {
  for (const [pattern, paint] of Object.entries(PATTERNS)) {
    for (const [shade, color] of Object.entries(COLORS)) {
      yield {
        pattern,
        name: `${pattern}_${shade}`,
        picture: tga(side, side, (x, y) => paint(x / side, y / side, color)),
      };
    }
  }
}
