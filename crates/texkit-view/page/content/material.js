// A material under a light, before and after the paint.

import * as api from "../api.js";
import { factList } from "../inspect/facts.js";
import { contextOf, el, fill } from "../ui/dom.js";
import { oneAtATime } from "../ui/latest.js";
import { errorText } from "../ui/messages.js";
import { SIDE, shade } from "./shading.js";

/** @import { Game } from "../game.js" */
/** @import { Material, Subject } from "../types.js" */
/** @import { Maps } from "./shading.js" */

/** A map is shown from its first level that is no larger than this. */
const LONGEST_SIDE = 512;
const SHAPES = /** @type {const} */ (["sphere", "plane"]);

/** @param {Game} game @param {string} file @param {AbortSignal} signal */
export function materialPreview(game, file, signal) {
  const figures = el("div", { class: "figures" });
  const about = el("div");
  const element = el("section", { "aria-label": "Material" }, figures, about);
  /** @type {(() => void)[]} */
  let painters = [];
  /** How far to the right and down the light is, from -1 to 1. */
  let light = { x: -0.5, y: -0.5 };
  let frame = 0;
  const redraw = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => {
      for (const paint of painters) paint();
    });
  };

  /** @param {string} label @param {Material} material @param {Maps} maps */
  const figure = (label, material, maps) => {
    const canvases = SHAPES.map((shape) => {
      const name = `${label || "The material"}, on a ${shape}`;
      const canvas = el("canvas", { width: SIDE, height: SIDE, role: "img", "aria-label": name });
      painters.push(() => contextOf(canvas).putImageData(shade(material, maps, shape, light), 0, 0));
      canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
        light = { x: (2 * offsetX) / canvas.clientWidth - 1, y: (2 * offsetY) / canvas.clientHeight - 1 };
        redraw();
      });
      return canvas;
    });
    return el("figure", {}, ...canvases, !!label && el("figcaption", { class: "badge" }, label));
  };

  const load = oneAtATime(async () => {
    try {
      const material = await api.material(file);
      const isPainted = Object.values(material.maps).some((item) => item !== null && game.changes.has(item));
      const before = await mapsOf(material, (item) => ({ item }));
      const after = isPainted && (await mapsOf(material, (item) => game.current(item)));
      painters = [];
      fill(
        figures,
        figure(after ? "Before" : "", material, before),
        after && figure("After", material, after),
      );
      const hint = material.is_lit
        ? "The light follows the pointer. This is a likeness of the game's shader."
        : "";
      fill(
        about,
        el(
          "p",
          { class: "muted" },
          before.color ? hint : "Its colour is not among the textures that are open.",
        ),
        el("details", {}, el("summary", {}, material.shader), factList(material.parameters)),
      );
      redraw();
    } catch (error) {
      fill(about, el("p", { class: "box error" }, errorText(error)));
    }
  });
  game.addEventListener("changes", load, { signal });
  load();
  return element;
}

/** @param {Material} material @param {(item: number) => Subject} subjectOf @returns {Promise<Maps>} */
async function mapsOf(material, subjectOf) {
  /** @param {number | null} item */
  const read = async (item) => {
    if (item === null) return undefined;
    const subject = subjectOf(item);
    const { width, height, mips } = (await api.description(subject)).textures[0].shape;
    const wanted = Math.ceil(Math.log2(Math.max(width, height) / LONGEST_SIDE));
    return api.pixels("pixels", { ...subject, mip: Math.max(Math.min(wanted, mips - 1), 0) });
  };
  return {
    color: await read(material.maps.color),
    normal: await read(material.maps.normal),
    glow: await read(material.maps.glow),
    shine: await read(material.maps.shine),
  };
}
