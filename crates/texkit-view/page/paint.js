// What the user can do to a texture's pictures, on any screen.

import * as api from "./api.js";
import { singleButton } from "./ui/controls.js";
import { el } from "./ui/dom.js";
import { ask, attempt, errorText, failureText, hasWayOut, sentence, toast, working } from "./ui/messages.js";
import { counted } from "./ui/text.js";

/** @import { Game } from "./game.js" */
/** @import { Answers, Index } from "./types.js" */

export const WINNERS = { picture: "Use the picture's size", texture: "Scale to the texture's size" };

export const howToPaint = () =>
  el(
    "p",
    { class: "muted" },
    "Painting is off, so the viewer writes nothing. To turn it on, start it with a folder for the pictures and a place for the mod:",
    el("code", { class: "block" }, "texkit view GAME --pictures DIR -o MOD"),
  );

/** Asks for a folder at the first paint, and tells whether the game now has one. @param {Game} game */
async function turnPaintingOn(game) {
  if (game.catalog.can_paint) return true;
  if (!game.catalog.has_start) {
    await ask("Nothing was changed", howToPaint(), {}, "Close");
    return false;
  }
  const folder = el("input", { type: "text", "aria-label": "Folder", value: await api.proposedFolder() });
  const problem = el("div", { role: "alert" });
  const help =
    "Your pictures and the mod go into this folder, and texkit remembers it. The game is never changed.";
  const body = el("div", { class: "stack" }, el("p", {}, help), folder, problem);
  while (await ask("Where should your work go?", body, { accept: "Use this folder" })) {
    try {
      await working("Preparing the folder", api.chooseFolder(folder.value));
      game.catalog.can_paint = true;
      await game.refreshChanges();
      return true;
    } catch (error) {
      problem.replaceChildren(el("p", { class: "box error" }, sentence(errorText(error))));
    }
  }
  return false;
}

/** @param {Game} game @param {number} item @param {Partial<Index>} index @param {File} picture */
export async function paintWith(game, item, index, picture) {
  await attempt(async () => {
    game.checkUpload(picture);
    if (!(await turnPaintingOn(game))) return;
    /** @type {Answers} */
    const answers = {};
    for (;;) {
      try {
        const { paths, warnings, notes } = await working(
          "Saving the picture",
          api.save(item, index, picture, answers),
        );
        await game.refreshChanges();
        const name = paths[0].split(/[\\/]/).at(-1);
        const saved = `Saved ${name} in the pictures folder${game.changes.has(item) ? "" : ", but it equals the texture"}.`;
        toast([...notes.map(sentence), saved].join(" "));
        return warn(warnings);
      } catch (error) {
        const answer = await askAbout(error);
        if (!answer) return;
        Object.assign(answers, answer);
      }
    }
  });
}

/** Asks what `error` wants to know, or else throws it. @param {unknown} error @returns {Promise<Answers | undefined>} */
async function askAbout(error) {
  const body = el("p", {}, sentence(error instanceof Error ? error.message : ""));
  if (hasWayOut(error, "keep_alpha")) {
    body.append(" Games often keep a mask there, such as for shine or glow.");
    const answer = await ask("Keep the texture's alpha?", body, {
      keep: "Keep the alpha",
      drop: "Make it opaque",
    });
    return answer && { keep_alpha: answer === "keep" };
  }
  const mustScale = hasWayOut(error, "scale_picture");
  if (!mustScale && !hasWayOut(error, "choose_winning_size")) throw error;
  const winner = await (mustScale
    ? ask("Scale the picture?", body, { texture: WINNERS.texture })
    : ask("Which size wins?", body, WINNERS));
  return winner && { winner };
}

/** @param {string[]} remarks */
function warn(remarks) {
  for (const remark of new Set(remarks)) toast(sentence(remark), "warning");
}

/** @param {Game} game @param {number} item */
export const sendToPictures = (game, item) =>
  attempt(async () => {
    if (!(await turnPaintingOn(game))) return;
    const rows = await working("Saving the pictures", api.extract(item));
    for (const { failure } of rows) if (failure) throw new Error(failureText(failure));
    warn(rows.flatMap((row) => row.remarks));
    const written = rows.flatMap((row) => row.written).length;
    if (written) toast(`Saved ${counted(written, "picture")}. What you paint and save there shows here.`);
    else toast("The pictures are already in the folder.");
  });

/** @param {Game} game @param {number} item */
export const undo = (game, item) =>
  attempt(async () => {
    const { paths, warnings } = await api.undo(item);
    await game.refreshChanges();
    const kept = `What was undone is kept as ${paths.length > 2 ? `${paths[0]} and more` : paths.join(" and ")}`;
    const done = game.changes.has(item) ? "Undone, back to your earlier paint." : "Undone.";
    const action = paths.length ? singleButton("Redo", () => redo(game, item)) : undefined;
    // A warning says that the game is not as it was, so it must not stand beside a word of success.
    if (warnings.length) toast([...warnings.map(sentence), action ? kept : ""].join(" "), "warning", action);
    else toast(action ? `${done} ${kept}` : "There was nothing to undo.", "done", action);
  });

/** @param {Game} game @param {number} item */
export const redo = (game, item) =>
  attempt(async () => {
    const { paths } = await api.redo(item);
    await game.refreshChanges();
    toast(paths.length ? "Your work is back." : "There was nothing to redo.");
  });
