// The screen that lists what was painted and what was undone.

import * as api from "./api.js";
import { modSection } from "./mod.js";
import { howToPaint, redo, undo } from "./paint.js";
import * as route from "./route.js";
import { singleButton } from "./ui/controls.js";
import { el, fill } from "./ui/dom.js";
import { keepingFocus } from "./ui/focus.js";
import { oneAtATime } from "./ui/latest.js";
import { errorText, notice } from "./ui/messages.js";
import { counted } from "./ui/text.js";

/** @import { Game } from "./game.js" */
/** @import { Screen } from "./screen.js" */
/** @import { Change, Item, Subject } from "./types.js" */

const nothingPainted = () =>
  notice(
    "Nothing is painted yet",
    el("p", {}, "Drop a picture on a texture, or send a texture to the pictures folder and paint it there."),
  );

/** @param {Screen} screen */
export function showChanges({ game, root, signal }) {
  document.title = "Changes · texkit";
  if (!game.catalog.can_paint)
    return root.append(game.catalog.has_start ? nothingPainted() : notice("Painting is off", howToPaint()));
  const title = el("h1");
  const list = el("div");
  const undone = el("div");
  const listUndone = oneAtATime(async () => {
    const numbers = await api.undone().catch(() => []);
    const items = new Set(numbers.map((number) => game.tileOf(game.items[number])));
    const rows = el("ul", { class: "change-list" }, ...Array.from(items, (item) => undoneRow(game, item)));
    const section = el("section", { "aria-label": "Undone" }, el("h2", {}, "Undone"), rows);
    keepingFocus(undone, () => fill(undone, items.size > 0 && section));
  });
  const update = () => {
    const rows = el("ul", { class: "change-list" });
    const changed = game.changedTextures;
    for (const variants of changed) rows.append(changeRow(game, variants));
    title.textContent = changed.length ? counted(changed.length, "changed texture") : "Changes";
    if (!game.hasChanges) return fill(list, notice("Looking through the pictures…"));
    keepingFocus(list, () => fill(list, changed.length ? rows : nothingPainted()));
    listUndone();
  };
  root.append(el("div", { class: "column" }, title, modSection(game, signal), list, undone));
  game.addEventListener("changes", update, { signal });
  update();
}

/** @param {Game} game @param {Item} item */
const undoneRow = (game, { number, name }) =>
  el(
    "li",
    {},
    el("div", { class: "about" }, el("a", { href: route.link("inspect", { item: number }) }, name)),
    singleButton("Redo", () => redo(game, number), { "aria-label": `Redo ${name}` }),
  );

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
    singleButton("Undo", () => undo(game, item), { "aria-label": `Undo ${name}` }),
  );
}
