// The screen that lists what was painted, and writes the mod.

import * as api from "./api.js";
import { howToPaint, undo } from "./paint.js";
import * as route from "./route.js";
import { button, select } from "./ui/controls.js";
import { el, fill } from "./ui/dom.js";
import { keepingFocus } from "./ui/focus.js";
import { errorText, failureText, notice } from "./ui/messages.js";
import { counted } from "./ui/text.js";

/** @import { Game } from "./game.js" */
/** @import { Screen } from "./main.js" */
/** @import { Change, Row, Subject } from "./types.js" */

const LAST_PACKING = "last-packing";
const PACKINGS = { "": "Loose files", vpk: "mod.vpk", gma: "mod.gma", zip: "mod.zip" };

/** @param {Screen} screen */
export function showChanges({ game, root, params, signal }) {
  document.title = "Changes · texkit";
  if (!game.catalog.can_paint) return root.append(notice("Painting is off", howToPaint()));
  const [title, list, result] = [el("h1"), el("div"), el("div", { role: "status" })];
  const packing = select(
    "As",
    PACKINGS,
    params.get("as") ?? sessionStorage.getItem(LAST_PACKING) ?? "",
    (as) => {
      route.amend({ as });
      sessionStorage.setItem(LAST_PACKING, as);
    },
  );
  const write = async () => {
    fill(result, el("p", { class: "box" }, "Writing…"));
    const failed = (/** @type {unknown} */ error) => el("p", { class: "box error" }, errorText(error));
    fill(
      result,
      await api.writeMod(game.catalog.has_mod_folder ? packing.select.value : "").then(report, failed),
    );
  };
  const update = () => {
    const rows = el("ul", { class: "change-list" });
    const changed = game.changedTextures;
    for (const variants of changed) rows.append(changeRow(game, variants));
    const help = "Drop a picture on a texture, or send a texture to the pictures folder and paint it there.";
    title.textContent = changed.length ? counted(changed.length, "changed texture") : "Changes";
    if (!game.hasChanges) fill(list, notice("Looking through the pictures…"));
    else
      keepingFocus(list, () =>
        fill(list, changed.length ? rows : notice("Nothing is painted yet", el("p", {}, help))),
      );
  };
  const start = button("Write the mod", write, { class: "primary" });
  const bar = el(
    "div",
    { class: "row" },
    title,
    el("span", { class: "end" }),
    game.catalog.has_mod_folder && packing,
    start,
  );
  root.append(el("div", { class: "column" }, bar, result, list));
  game.addEventListener("changes", update, { signal });
  update();
}

/** @param {Game} game @param {Change[]} variants */
function changeRow(game, variants) {
  const [{ item, revision, pictures }] = variants;
  const { name } = game.items[item];
  const problem = el("p", { class: "problem" });
  /** @param {string} alt @param {Subject} subject */
  const thumbnail = (alt, subject) => {
    const image = el("img", { alt, loading: "lazy", src: api.address("thumbnail", subject) });
    image.addEventListener("error", () => {
      image.remove();
      // An image does not tell why it failed, so the same is asked again.
      api.thumbnail(subject).catch((error) => fill(problem, errorText(error)));
    });
    return el("span", { class: "thumbnail" }, image);
  };
  return el(
    "li",
    {},
    thumbnail("Before", { item }),
    el("span", { class: "muted", "aria-hidden": "true" }, "→"),
    thumbnail("After", { item, revision }),
    el(
      "div",
      { class: "about" },
      el("a", { href: route.link("inspect", { item }) }, name),
      variants.length > 1 && el("span", { class: "muted" }, ` in ${variants.length} variants`),
      el(
        "p",
        { class: "muted path" },
        pictures.length > 2 ? counted(pictures.length, "picture") : pictures.join("\n"),
      ),
      problem,
    ),
    button("Undo", () => undo(game, item), { "aria-label": `Undo ${name}` }),
  );
}

/** @param {Row[]} rows */
function report(rows) {
  const [written, removed] = [rows.flatMap((row) => row.written), rows.flatMap((row) => row.removed)];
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
