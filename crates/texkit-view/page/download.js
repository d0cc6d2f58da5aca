// Saving a file that the server makes.

import * as api from "./api.js";
import { el } from "./ui/dom.js";
import { ask, attempt, hasWayOut, sentence, toast, working } from "./ui/messages.js";
import { baseName } from "./ui/text.js";

/** @import { Arguments } from "./types.js" */

/** @param {string} name The file that it is made from. @param {Arguments} args */
export const download = (name, args) =>
  attempt(async () => {
    const made = await working("Preparing the file", api.download(args)).catch(async (error) => {
      if (!hasWayOut(error, "allow_loss")) throw error;
      const body = el("p", {}, sentence(error.message));
      const answer = await ask("Something would be lost", body, { accept: "Download anyway" });
      return answer && working("Preparing the file", api.download({ ...args, allow_loss: true }));
    });
    if (!made) return;
    const href = URL.createObjectURL(made.file);
    el("a", {
      href,
      download: `${baseName(name).replace(/\.[^.]*$/, "")}${made.suffix}.${made.extension}`,
    }).click();
    // The browser may still be reading it after the click has returned.
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    if (made.remarks.length) toast(made.remarks.map(sentence).join(" "), "warning");
  });
