// The form that says what texture to make. Its fields have the names that the server and the address use.

import { labelled, setOptions } from "./ui/controls.js";
import { el } from "./ui/dom.js";

/** @import { Choices } from "./types.js" */

/** @typedef {Record<string, string>} Recipe */

/** The game draws a spray as a square. */
const SPRAY = {
  container: "vtf",
  size: "given",
  width: "512",
  height: "512",
  fit: "pad",
  vtf_flags: "clamp-s,clamp-t,no-lod",
};

/** @type {Record<string, Recipe>} */
const PRESETS = {
  "Source texture": { container: "vtf", size: "power_of_two" },
  "Spray, 512 KiB": { ...SPRAY, max_bytes: "524288" },
  "Spray, 128 KiB": { ...SPRAY, max_bytes: "131072" },
  "Source HUD": {
    container: "vtf",
    mips: "none",
    size: "power_of_two",
    vtf_flags: "clamp-s,clamp-t,no-mip,no-lod",
  },
  "Godot 4": { container: "ctex" },
  "DDS, BC7": { container: "dds", format: "BC7" },
};

/** @param {Choices} choices @param {Recipe} initial @param {(recipe: Recipe) => unknown} change */
export function recipeForm(choices, initial, change) {
  /** @param {Parameters<typeof setOptions>[1]} options */
  const list = (options) => {
    const control = el("select");
    setOptions(control, options, "");
    return control;
  };
  const number = (placeholder = "") =>
    el("input", { type: "number", min: 1, max: 2 ** 32 - 1, step: 1, placeholder });
  const controls = {
    container: list(choices.containers.map(({ name }) => [name, name.toUpperCase()])),
    format: list({}),
    size: list({ "": "The picture's", power_of_two: "Powers of two", given: "Given" }),
    fit: list({ "": "Stretch", pad: "Pad", crop: "Crop" }),
    width: number(),
    height: number(),
    max_bytes: number("No limit"),
    mips: list({ "": "Usual", all: "All", none: "None" }),
    quality: list({ fastest: "Fastest", fast: "Fast", "": "Normal", best: "Best" }),
    allow_loss: list({ "": "Refuse", true: "Accept" }),
  };
  const preset = list([
    ["", "Custom"],
    ...Object.keys(PRESETS).map((name) => /** @type {[string, string]} */ ([name, name])),
  ]);
  const flags = choices.vtf_flags.map((value) => el("input", { type: "checkbox", value }));
  const flagsTitle = el("summary");
  const flagBox = el(
    "details",
    {},
    flagsTitle,
    el("div", { class: "flags" }, ...flags.map((flag) => el("label", { class: "check" }, flag, flag.value))),
  );
  const sides = [labelled("Width", controls.width), labelled("Height", controls.height)];

  /** @param {Recipe} recipe */
  const write = (recipe) => {
    const { name, formats } = choices.containers.find(({ name }) => name === recipe.container) ?? {
      name: "vtf",
      formats: [],
    };
    const names = [...new Set(["", ...formats, recipe.format ?? ""])];
    setOptions(
      controls.format,
      names.map((format) => [format, format || "Usual"]),
      "",
    );
    for (const [key, control] of Object.entries(controls))
      control.value = key === "container" ? name : (recipe[key] ?? "");
    const chosen = name === "vtf" ? (recipe.vtf_flags ?? "").split(",").filter(Boolean) : [];
    for (const flag of flags) flag.checked = chosen.includes(flag.value);
    flagsTitle.textContent = `Flags: ${chosen.join(", ") || "usual"}`;
    flagBox.hidden = name !== "vtf";
    for (const side of sides) side.hidden = recipe.size !== "given";
    // A hidden field is emptied, since nobody could mend a bad number in it.
    for (const side of [controls.width, controls.height])
      side.value = recipe.size === "given" ? side.value || "256" : "";
  };
  /** @returns {Recipe} */
  const read = () => ({
    ...Object.fromEntries(Object.entries(controls).map(([key, control]) => [key, control.value])),
    vtf_flags: flags.flatMap((flag) => (flag.checked ? [flag.value] : [])).join(","),
  });

  const element = el(
    "div",
    { class: "recipe" },
    labelled("Preset", preset),
    labelled("Container", controls.container),
    labelled("Format", controls.format),
    labelled("Size", controls.size),
    ...sides,
    labelled("Fit", controls.fit),
    labelled("Most bytes", controls.max_bytes),
    labelled("Mips", controls.mips),
    labelled("Quality", controls.quality),
    labelled("Losing data", controls.allow_loss),
    flagBox,
  );
  element.addEventListener("change", ({ target }) => {
    if (target !== preset) preset.value = "";
    if (target === controls.container) controls.format.value = "";
    write(PRESETS[preset.value] ?? read());
    change(read());
  });
  write({ container: "vtf", ...initial });
  /** @param {Recipe} recipe */
  const summary = (recipe) =>
    Object.entries(recipe)
      .flatMap(([key, value]) => (value ? [`${key}=${value.split(",").sort()}`] : []))
      .sort()
      .join();
  preset.value = Object.keys(PRESETS).find((name) => summary(PRESETS[name]) === summary(read())) ?? "";

  /** Throws for the first number that cannot be, with its field's name. */
  const check = () => {
    const wrong = [controls.width, controls.height, controls.max_bytes].find(
      (input) => !input.validity.valid,
    );
    if (wrong) throw new Error(`${wrong.ariaLabel} must be a whole number from 1 to ${wrong.max}.`);
  };
  return { element, read, check };
}
