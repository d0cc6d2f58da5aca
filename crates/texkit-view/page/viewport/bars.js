// The controls above and below the stage.

import { button, checkbox, segments, select, slider } from "../ui/controls.js";
import { el } from "../ui/dom.js";
import { sizeText } from "../ui/text.js";
import { CHANNELS } from "./frame.js";
import { BACKGROUNDS, channelsIn, countsIn, SIDES } from "./look.js";

/** @import { Description } from "../types.js" */
/** @import { Look } from "./look.js" */
/** @import { Stage } from "./stage.js" */

const FACES = ["+X", "−X", "+Y", "−Y", "+Z", "−Z", "sphere"];
const AXES = /** @type {const} */ ([
  ["texture", "Texture"],
  ["layer", "Layer"],
  ["face", "Face"],
  ["slice", "Slice"],
  ["mip", "Mip"],
]);

/** @param {Stage} stage @param {{ change: (changes: Partial<Look>) => unknown, play: () => unknown }} actions */
export function createBars(stage, { change, play }) {
  const channels = segments("Channels", CHANNELS, (channels) => change({ channels }));
  const sides = segments("Before and after", SIDES, (side) => change({ side }));
  const background = select("Background", BACKGROUNDS, "", (background) => change({ background }));
  const tiled = checkbox("Tile", false, (tiled) => change({ tiled }));
  const sprites = checkbox("Sprites", false, (sprites) => change({ sprites }));
  const around = checkbox("Look around", false, (around) => change({ around }));
  const normalMap = checkbox("Normal map", false, (normalMap) => change({ normalMap }));
  const exposure = slider("Exposure", { min: -10, max: 10, step: 0.5 }, (exposure) => change({ exposure }));
  const axes = AXES.map(([axis, label]) => ({
    axis,
    field: slider(label, { min: 0, max: 0 }, (at) => change({ [axis]: at })),
  }));
  const playing = button("Play", () => void play(), { class: "play" });
  const zoom = button("100%", () => stage.zoomBy(1 / stage.zoom), { title: "Zoom to 100%", class: "zoom" });
  const zooming = el(
    "div",
    { class: "segments end", role: "group", "aria-label": "Zoom" },
    button("−", () => stage.zoomBy(1 / 2), { "aria-label": "Zoom out" }),
    zoom,
    button("+", () => stage.zoomBy(2), { "aria-label": "Zoom in" }),
    button("Fit", () => stage.fit()),
  );
  const readout = el("span", { class: "readout", role: "note", "aria-label": "Value under the pointer" });

  /** @param {Look} look @param {Description} file @param {{ hasBefore: boolean, isPlaying: boolean }} state */
  const update = (look, file, { hasBefore, isPlaying }) => {
    const texture = file.textures[look.texture];
    const counts = countsIn(file, look);
    const isAround = look.around && counts.face >= 6;
    channels.press(channelsIn(file, look));
    sides.press(look.side);
    sides.hidden = !hasBefore;
    background.select.value = look.background;
    for (const [field, isOn, applies] of /** @type {const} */ ([
      [tiled, look.tiled, !isAround],
      [sprites, look.sprites, file.sprites.length > 0],
      [around, look.around, counts.face >= 6],
      [normalMap, look.normalMap ?? texture.is_normal_map, texture.has_two_channels],
    ])) {
      field.input.checked = isOn;
      field.hidden = !applies;
    }
    exposure.show(look.exposure, `${look.exposure > 0 ? "+" : ""}${look.exposure}`);
    exposure.hidden = !texture.is_hdr && !look.exposure;
    const [width, height] = [texture.shape.width, texture.shape.height].map((side) =>
      Math.max(side >> look.mip, 1),
    );
    for (const { axis, field } of axes) {
      field.hidden = counts[axis] < 2 || (axis === "face" && isAround);
      field.input.max = String(counts[axis] - 1);
      if (axis === "face") field.show(look.face, FACES[look.face]);
      else if (axis === "mip") field.show(look.mip, `${look.mip}: ${sizeText({ width, height })}`);
      else field.show(look[axis], `${look[axis]} / ${counts[axis] - 1}`);
    }
    playing.hidden = counts.layer < 2;
    playing.textContent = isPlaying ? "Pause" : "Play";
    zoom.hidden = isAround;
  };
  return {
    top: el(
      "div",
      { class: "toolbar" },
      channels,
      background,
      tiled,
      sprites,
      around,
      normalMap,
      sides,
      zooming,
    ),
    bottom: el("div", { class: "toolbar bottom" }, playing, ...axes.map(({ field }) => field), exposure),
    zoom,
    readout,
    pressChannels: channels.press,
    isStill: () => playing.hidden,
    update,
  };
}
