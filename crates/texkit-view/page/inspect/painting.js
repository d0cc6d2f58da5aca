// The part of the side panel in which one texture is painted.

import * as api from "../api.js";
import { howToPaint, sendToPictures, undo, WINNERS } from "../paint.js";
import { button } from "../ui/controls.js";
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
  if (!game.catalog.can_paint) return section("Paint", howToPaint());
  const files = el("div");
  const listFiles = async () => fill(files, fileList(await api.pictures(item).catch(() => [])));
  listFiles();
  return section(
    "Paint",
    failure !== undefined && failureBox(game, item, failure),
    el(
      "p",
      { class: "muted" },
      "Drop a picture on the texture, or send it to the pictures folder and paint it there.",
    ),
    el(
      "div",
      { class: "row" },
      button("Send to pictures", () => sendToPictures(item).then(listFiles)),
      fileButton("Replace…", paint),
      game.changes.has(item) && button("Undo", () => undo(game, item)),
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

/** @param {Game} game @param {number} item @param {unknown} failure */
function failureBox(game, item, failure) {
  if (!hasWayOut(failure, "choose_winning_size"))
    return el("p", { class: "box error", role: "alert" }, errorText(failure));
  /** @param {Winner} winner */
  const choice = (winner) =>
    button(WINNERS[winner], () =>
      attempt(() => api.chooseSize(item, winner).then(() => game.refreshChanges())),
    );
  return el(
    "div",
    { class: "box", role: "alert" },
    el("strong", {}, "Which size wins?"),
    el("p", {}, sentence(failure.message)),
    el("div", { class: "row" }, choice("picture"), choice("texture")),
  );
}
