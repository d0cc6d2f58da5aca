// What the user can do to a texture's pictures, on any screen.

import * as api from "./api.js";
import { el } from "./ui/dom.js";
import { ask, attempt, failureText, hasWayOut, sentence, toast } from "./ui/messages.js";
import { counted } from "./ui/text.js";

/** @import { Game } from "./game.js" */
/** @import { Index } from "./types.js" */

export const WINNERS = { picture: "Use the picture's size", texture: "Scale to the texture's size" };

export const howToPaint = () =>
  el(
    "p",
    { class: "muted" },
    "Painting is off, so the viewer writes nothing. To turn it on, start it with a folder for the pictures and a place for the mod:",
    el("code", { class: "block" }, "texkit view GAME --pictures DIR -o MOD"),
  );

/** @param {Game} game @param {number} item @param {Partial<Index>} index @param {File} picture */
export async function paintWith(game, item, index, picture) {
  if (!game.catalog.can_paint) {
    await ask("Nothing was changed", howToPaint(), {}, "Close");
    return;
  }
  await attempt(async () => {
    game.checkUpload(picture);
    const path = await api.save(item, index, picture).catch(async (error) => {
      if (!hasWayOut(error, "choose_winning_size")) throw error;
      const winner = await ask("Which size wins?", el("p", {}, sentence(error.message)), WINNERS);
      return winner && api.save(item, index, picture, winner);
    });
    if (!path) return;
    await game.refreshChanges();
    toast(game.changes.has(item) ? `Saved as ${path}` : `Saved as ${path}, but it equals the texture.`);
  });
}

/** @param {number} item */
export const sendToPictures = (item) =>
  attempt(async () => {
    const rows = await api.extract(item);
    for (const { failure } of rows) if (failure) throw new Error(failureText(failure));
    for (const remark of new Set(rows.flatMap((row) => row.remarks))) toast(remark, "warning");
    const written = rows.flatMap((row) => row.written).length;
    if (written) toast(`Saved ${counted(written, "picture")}. What you paint and save there shows here.`);
    else toast("The pictures are already in the folder.");
  });

/** @param {Game} game @param {number} item */
export const undo = (game, item) =>
  attempt(async () => {
    const paths = await api.undo(item);
    await game.refreshChanges();
    toast(
      paths.length ? `Undone. Your work is kept as ${paths.join(" and ")}` : "There was nothing to undo.",
    );
  });
