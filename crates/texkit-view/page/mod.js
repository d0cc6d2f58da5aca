// The part of the Changes screen that writes the mod, and says how to install it.

import * as api from "./api.js";
import { button, select } from "./ui/controls.js";
import { el, fill } from "./ui/dom.js";
import { keepingFocus } from "./ui/focus.js";
import { oneAtATime } from "./ui/latest.js";
import { errorText, failureText, working } from "./ui/messages.js";
import { counted } from "./ui/text.js";

/** @import { Game } from "./game.js" */
/** @import { ModForm, Row } from "./types.js" */

const STATES = { unwritten: "Not written yet", outdated: "Out of date", current: "Up to date" };
const BADGES = { unwritten: "badge", outdated: "badge warning", current: "badge done" };

/** @param {Game} game @param {AbortSignal} signal */
export function modSection(game, signal) {
  const body = el("div", { class: "mod" });
  const result = el("div", { role: "status" });
  /** The form that the user has chosen on this screen. @type {string | undefined} */
  let chosen;
  /** @param {unknown} error */
  const failed = (error) => el("p", { class: "box error" }, errorText(error));

  /** @param {ModForm} form */
  const write = async (form) => {
    fill(result);
    fill(result, await working("Writing the mod", api.writeMod(form.archive)).then(report, failed));
    await update();
  };
  /** @param {{ forms: ModForm[], rivals: string[], pictures: string }} answer */
  const show = ({ forms, rivals, pictures }) => {
    const form = forms.find(({ archive }) => archive === chosen) ?? forms[0];
    const options = forms.map(({ archive, title }) => /** @type {[string, string]} */ ([archive, title]));
    const choice = select("As", options, form.archive, (archive) => {
      chosen = archive;
      fill(result);
      update();
    });
    fill(
      body,
      el(
        "div",
        { class: "row" },
        el("h2", {}, "The mod"),
        el("span", { class: BADGES[form.state] }, STATES[form.state]),
        el("span", { class: "end" }),
        forms.length > 1 ? choice : el("span", { class: "muted" }, form.title),
        button("Write the mod", () => write(form), { class: "primary" }),
      ),
      el(
        "dl",
        { class: "facts" },
        el("dt", {}, "Goes to"),
        el("dd", { class: "path" }, form.path),
        el("dt", {}, "Pictures"),
        el("dd", { class: "path" }, pictures),
      ),
      ...rivals.map((rival) => el("p", { class: "box", role: "alert" }, rival)),
      form.state !== "unwritten" &&
        el(
          "section",
          { "aria-label": "To install it" },
          el("h2", {}, "To install it"),
          el("ol", {}, ...form.steps.map((step) => el("li", {}, step))),
        ),
    );
  };
  const update = oneAtATime(() =>
    api.forms().then(
      (answer) => keepingFocus(body, () => show(answer)),
      (error) => fill(result, failed(error)),
    ),
  );
  const onChanges = () => {
    fill(result);
    update();
  };
  game.addEventListener("changes", onChanges, { signal });
  update();
  return el("section", { class: "sheet-of-mod", "aria-label": "The mod" }, body, result);
}

/** @param {Row[]} rows */
function report(rows) {
  const written = rows.flatMap((row) => row.written);
  const removed = rows.flatMap((row) => row.removed);
  const failures = rows.flatMap(({ path, failure }) => (failure ? [`${path}: ${failureText(failure)}`] : []));
  const remarks = rows.flatMap(({ path, remarks }) => remarks.map((remark) => `${path}: ${remark}`));
  /** @param {string} title @param {string[]} lines @param {boolean} open */
  const group = (title, lines, open) =>
    lines.length > 0 &&
    el("details", { open }, el("summary", {}, title), el("p", { class: "path" }, lines.join("\n")));
  const isQuiet = !(written.length || removed.length || failures.length);
  return el(
    "div",
    { class: failures.length ? "box error" : "box done" },
    isQuiet && el("strong", {}, "There was nothing to write."),
    group(`${counted(failures.length, "file")} failed`, failures, true),
    group(`Wrote ${counted(written.length, "file")}`, written, written.length < 10),
    group(`Removed ${counted(removed.length, "file")} that an earlier run wrote`, removed, true),
    group(counted(remarks.length, "warning"), remarks, remarks.length < 10),
  );
}
