// Lighting a material on a sphere or a plane, with no GPU. X runs right, Y down and Z towards the eye, which is
// also the tangent space of Source's normal maps.

/** @import { Material, Pixels } from "../types.js" */

/** @typedef {Record<keyof Material["maps"], Pixels | undefined>} Maps */
/** @typedef {[number, number, number]} Vector */

export const SIDE = 256;
const AMBIENT = 0.08;
const HIGHLIGHT = 0.5;
const GAMMA = 2.2;
const GREY = [160, 160, 160, 255];
const FLAT = [127.5, 127.5, 255, 255];
const WHITE = [255, 255, 255, 255];

/** @param {number} x @param {number} y @param {number} z @returns {Vector} */
function unit(x, y, z) {
  const length = Math.sqrt(x * x + y * y + z * z) || 1;
  return [x / length, y / length, z / length];
}

/** @param {Vector} a @param {Vector} b */
const facing = (a, b) => Math.max(a[0] * b[0] + a[1] * b[1] + a[2] * b[2], 0);

/** @param {Pixels | undefined} map @param {number} u @param {number} v @param {number[]} otherwise */
function texel(map, u, v, otherwise) {
  if (!map) return otherwise;
  const column = Math.min(Math.floor(u * map.width), map.width - 1);
  const at = 4 * (Math.min(Math.floor(v * map.height), map.height - 1) * map.width + column);
  return [map.rgba[at], map.rgba[at + 1], map.rgba[at + 2], map.rgba[at + 3]];
}

/**
 * The place in the texture and the surface's normal at a point from -1 to 1, unless the shape is not there.
 * The half of the sphere that faces the eye has the whole texture.
 * @param {"sphere" | "plane"} shape @param {number} x @param {number} y
 * @returns {{ u: number, v: number, normal: Vector } | undefined}
 */
function surfaceAt(shape, x, y) {
  if (shape === "plane") return { u: (x + 1) / 2, v: (y + 1) / 2, normal: [0, 0, 1] };
  if (x * x + y * y >= 1) return undefined;
  const z = Math.sqrt(1 - x * x - y * y);
  return { u: 0.5 + Math.atan2(x, z) / Math.PI, v: 0.5 + Math.asin(y) / Math.PI, normal: [x, y, z] };
}

/** Turns a normal map's `value` from tangent space to that of the view. @param {Vector} normal @param {number[]} value */
function bumped([x, y, z], value) {
  const [right, down, out] = value.map((byte) => byte / 127.5 - 1);
  const tangent = unit(z, 0, -x);
  const bitangent = [y * tangent[2], z * tangent[0] - x * tangent[2], -y * tangent[0]];
  return unit(
    right * tangent[0] + down * bitangent[0] + out * x,
    down * bitangent[1] + out * y,
    right * tangent[2] + down * bitangent[2] + out * z,
  );
}

/** @param {Material} material @param {Maps} maps @param {"sphere" | "plane"} shape @param {{ x: number, y: number }} light */
export function shade(material, maps, shape, light) {
  const image = new ImageData(SIDE, SIDE);
  const toLight = unit(light.x, light.y, 0.8);
  const halfway = unit(toLight[0], toLight[1], toLight[2] + 1);
  for (let at = 0; at < SIDE * SIDE; at++) {
    const surface = surfaceAt(
      shape,
      (2 * (at % SIDE) + 1) / SIDE - 1,
      (2 * Math.floor(at / SIDE) + 1) / SIDE - 1,
    );
    if (!surface) continue;
    const { u, v } = surface;
    const color = texel(maps.color, u, v, GREY);
    const alpha = color[3] / 255;
    if (material.cutout !== null && alpha < material.cutout) continue;
    const bump = texel(maps.normal, u, v, FLAT);
    const normal = bumped(surface.normal, bump);
    const diffuse = material.is_lit ? AMBIENT + (1 - AMBIENT) * facing(normal, toLight) : 1;
    const masks = { color: alpha, color_inverted: 1 - alpha, normal: bump[3] / 255 };
    const mask = material.shine_from ? masks[material.shine_from] : 1;
    const highlight = material.shine ? HIGHLIGHT * mask * facing(normal, halfway) ** material.shine : 0;
    const shine = texel(maps.shine, u, v, WHITE);
    const glow = texel(maps.glow, u, v, [color[3], color[3], color[3]]);
    let brightest = 0;
    for (let channel = 0; channel < 3; channel++) {
      const glowing = material.glows ? glow[channel] / 255 : 0;
      const albedo = (color[channel] / 255) ** GAMMA;
      const linear = albedo * (diffuse + glowing * (1 - diffuse)) + (highlight * shine[channel]) / 255;
      image.data[4 * at + channel] = 255 * linear ** (1 / GAMMA);
      brightest = Math.max(brightest, image.data[4 * at + channel]);
    }
    image.data[4 * at + 3] = (material.is_translucent ? alpha : 1) * (material.is_additive ? brightest : 255);
  }
  return image;
}
