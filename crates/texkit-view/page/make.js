// The screen that makes a new texture from a picture.

import * as api from "./api.js";
import { download } from "./download.js";
import { factList, section, textureFacts, warningList } from "./inspect/facts.js";
import { recipeForm } from "./recipe.js";
import * as route from "./route.js";
import { button } from "./ui/controls.js";
import { el, fill } from "./ui/dom.js";
import { fileButton, onDrop } from "./ui/files.js";
import { oneAtATime } from "./ui/latest.js";
import { failureNotice, notice, working } from "./ui/messages.js";
import { lookFrom } from "./viewport/look.js";
import { Viewport } from "./viewport/viewport.js";

/** @import { Screen } from "./screen.js" */

/** The ways out that the form has controls for. */
const ADVICE = {
  allow_loss: "Choose another format or container, or accept the loss.",
  resize: "Choose another size.",
  choose_format: "Choose another format.",
  choose_mips: "Choose other mips, or a size in powers of two.",
};

/** It stays while the user visits other screens. @type {File | undefined} */
let picture;
/** So does this. @type {Record<string, string>} */
let lastRecipe = {};

/** @param {Screen} screen */
export function showMake({ game, root, params, signal }) {
  document.title = "Make · texkit";
  const viewport = new Viewport(lookFrom(new URLSearchParams()), () => {}, signal);
  const name = el("h1", {}, "Make a texture");
  const result = el("div");
  const state = el("div", { class: "overlay" });

  const make = oneAtATime(async () => {
    if (!picture) return;
    name.textContent = picture.name;
    fill(result, section("Result", el("p", { class: "muted", role: "status" }, "Encoding…")));
    if (viewport.element.hidden) fill(state, notice("Encoding…"));
    try {
      game.checkUpload(picture);
      form.check();
      const { made, psnr } = await working("Encoding", api.make(form.read(), picture));
      const source = { subject: { made }, file: await api.description({ made }) };
      const facts = textureFacts(source.file, 0);
      facts.unshift(["PSNR", psnr === null ? "lossless" : `${psnr.toFixed(2)} dB`]);
      const save = button(`Download ${source.file.path}`, () => download(source.file.path, { made }), {
        class: "primary",
      });
      fill(result, warningList(source.file.path, source), section("Result", save, factList(facts)));
      fill(state);
      await viewport.show(source);
    } catch (error) {
      viewport.element.hidden = true;
      fill(result);
      fill(state, failureNotice("This texture cannot be made", error, ADVICE));
    }
  });
  /** @param {File} file */
  const take = (file) => {
    picture = file;
    make();
  };
  const form = recipeForm(game.choices, params.size ? Object.fromEntries(params) : lastRecipe, (recipe) => {
    lastRecipe = recipe;
    route.amend(recipe);
    make();
  });
  lastRecipe = form.read();
  route.amend(lastRecipe);
  const kinds = game.choices.pictures.map((kind) => kind.toUpperCase()).join(", ");
  fill(
    state,
    notice(
      "Drop a picture or a GIF here",
      el("p", {}, `${kinds}. The frames of an animation become layers.`),
    ),
  );
  state.firstElementChild?.classList.add("drop-here");
  root.append(
    el("div", { class: "toolbar title" }, name, fileButton("Choose a picture…", take)),
    viewport.element,
    state,
    el("aside", { class: "panel", "aria-label": "Details" }, section("Settings", form.element), result),
  );
  onDrop(root, take, signal);
  make();
}
