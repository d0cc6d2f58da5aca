// The part of the side panel in which one texture is painted.

import * as api from "../api.js";
import { howToPaint, redo, sendToPictures, undo, WINNERS } from "../paint.js";
import { button, singleButton } from "../ui/controls.js";
import { el, fill } from "../ui/dom.js";
import { fileButton } from "../ui/files.js";
import { attempt, errorText, hasWayOut, sentence, toast } from "../ui/messages.js";
import { counted } from "../ui/text.js";
import { section } from "./facts.js";

/** @import { Game } from "../game.js" */
/** @import { Winner } from "../types.js" */

const MOST_LISTED = 3;

/**
 * @param {Game} game @param {number} item
 * @param {(picture: File) => unknown} paint
 * @param {unknown} failure Why the pictures cannot be applied, if they cannot.
 */
export function paintingSection(game, item, paint, failure) {
  if (!game.catalog.can_paint && !game.catalog.has_start) return section("Paint", howToPaint());
  const files = el("div");
  const undoButton = singleButton("Undo", () => undo(game, item));
  const redoButton = singleButton("Redo", () => redo(game, item), { hidden: true });
  const sizes = sizeAndFailure(game, item, failure);
  const listFiles = async () => {
    if (!game.catalog.can_paint) return;
    const isScaled = game.changes.get(item)?.winner === "texture";
    const found = await api.pictures(item, isScaled ? "picture" : undefined).catch(() => undefined);
    fill(files, fileList(found?.paths ?? []));
    if (found?.has_earlier_paint && !game.changes.has(item)) redoButton.before(undoButton);
    redoButton.hidden = !found?.can_redo;
    if (sizes && found?.can_take_size) sizes.querySelector("button[hidden]")?.removeAttribute("hidden");
  };
  listFiles();
  return section(
    "Paint",
    sizes,
    el(
      "p",
      { class: "muted" },
      "Drop a picture on the texture, or send it to the pictures folder and paint it there.",
    ),
    el(
      "div",
      { class: "row" },
      button("Send to pictures", () => sendToPictures(game, item).then(listFiles)),
      fileButton("Replace…", paint),
      game.changes.has(item) && undoButton,
      redoButton,
    ),
    files,
  );
}

/** @param {string[]} paths */
function fileList(paths) {
  /** @param {string} path */
  const copy = (path) =>
    attempt(() => navigator.clipboard.writeText(path).then(() => toast("The path is copied.")));
  const rows = paths.map((path) =>
    el(
      "li",
      {},
      el("code", {}, path),
      button("Copy", () => copy(path), { title: "Copy the path" }),
    ),
  );
  const list = el("ul", { class: "files" }, ...rows);
  return paths.length > MOST_LISTED
    ? el("details", {}, el("summary", {}, counted(paths.length, "picture")), list)
    : list;
}

/**
 * Why the pictures cannot be applied, and whose size wins. A choice that was made stays open, since it may be the cause.
 * @param {Game} game @param {number} item @param {unknown} failure
 */
function sizeAndFailure(game, item, failure) {
  const chosen = game.changes.get(item)?.winner;
  const mustScale = hasWayOut(failure, "scale_picture");
  const isAsked = mustScale || hasWayOut(failure, "choose_winning_size");
  const hasFailed = failure !== undefined;
  if (!chosen && !isAsked)
    return hasFailed && el("p", { class: "box error", role: "alert" }, errorText(failure));
  /** @param {Winner} winner */
  const choice = (winner) =>
    button(
      WINNERS[winner],
      () => attempt(() => api.chooseSize(item, winner).then(() => game.refreshChanges())),
      {
        "aria-pressed": String(winner === chosen),
        // It shows once the server has found that the texture can take that size.
        hidden: winner === "picture" && chosen === "texture",
      },
    );
  return el(
    "div",
    hasFailed ? { class: isAsked ? "box" : "box error", role: "alert" } : { class: "box done" },
    el("strong", {}, hasFailed ? "Which size wins?" : "The picture has another size"),
    hasFailed &&
      el("p", {}, sentence(isAsked && failure instanceof Error ? failure.message : errorText(failure))),
    el("div", { class: "row" }, !mustScale && choice("picture"), choice("texture")),
  );
}
