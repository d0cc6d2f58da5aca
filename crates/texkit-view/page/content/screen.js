// The screen that shows a Source game by its models, maps and materials.

import * as api from "../api.js";
import * as route from "../route.js";
import { onKeys, segments } from "../ui/controls.js";
import { el, fill } from "../ui/dom.js";
import { failureNotice, notice } from "../ui/messages.js";
import { baseName, counted, folderName } from "../ui/text.js";
import { fileDetail } from "./detail.js";

/** @import { Screen } from "../screen.js" */

const KINDS = { mdl: "Models", vmt: "Materials", bsp: "Maps" };
/** A game has tens of thousands, and nobody reads that far. */
const MOST_LISTED = 300;

/** @type {string[] | undefined} */
let files;
/** The list's place, which outlasts the screen. */
let scrolled = 0;

/** @param {Screen} screen */
export async function showContent({ game, root, params, signal }) {
  document.title = "Models · texkit";
  try {
    files ??= await api.contentFiles();
  } catch (error) {
    if (!signal.aborted) root.append(failureNotice("The models cannot be listed", error));
    return;
  }
  if (signal.aborted) return;
  const all = files;
  const chosen = params.get("file") ?? "";
  const kinds = /** @type {(keyof typeof KINDS)[]} */ (Object.keys(KINDS));
  let kind =
    kinds.find((own) => own === params.get("kind")) ??
    kinds.find((own) => chosen.endsWith(`.${own}`)) ??
    kinds.find((own) => all.some((path) => path.endsWith(`.${own}`))) ??
    "mdl";
  const list = el("ul");
  const count = el("p", { class: "muted", role: "status" });
  const search = el("input", {
    type: "search",
    placeholder: "Search by name",
    "aria-label": "Search by name",
    value: params.get("search") ?? "",
  });
  const tabs = segments("Kind", KINDS, (own) => {
    kind = own;
    update();
  });
  const update = () => {
    tabs.press(kind);
    route.amend({ kind, search: search.value });
    const words = search.value.toLowerCase().replaceAll("\\", "/").split(" ");
    const found = all.filter(
      (path) => path.endsWith(`.${kind}`) && words.every((word) => path.includes(word)),
    );
    const more = found.length > MOST_LISTED ? `; search to see past the first ${MOST_LISTED}` : "";
    count.textContent = counted(found.length, KINDS[kind].toLowerCase().slice(0, -1)) + more;
    fill(list, ...found.slice(0, MOST_LISTED).map((path) => listRow(path, path === chosen)));
  };
  search.addEventListener("input", update);
  onKeys({ "/": () => search.focus() }, signal);
  const help = el("p", {}, "You then see its materials, lit, and the textures to paint.");
  root.append(
    el("nav", { class: "file-list", "aria-label": "Files" }, tabs, search, count, list),
    el("div", { class: "detail" }, chosen ? fileDetail(game, chosen, signal) : notice("Choose a file", help)),
  );
  update();
  list.scrollTop = scrolled;
  list.addEventListener("scroll", () => {
    scrolled = list.scrollTop;
  });
  /** @type {HTMLElement | null} */
  const current = list.querySelector("[aria-current]");
  current?.focus();
}

/** @param {string} file @param {boolean} isChosen */
const listRow = (file, isChosen) =>
  el(
    "li",
    {},
    el(
      "a",
      { href: route.link("content", { file }, route.current().params), "aria-current": isChosen && "true" },
      el("span", { class: "name" }, baseName(file)),
      el("span", { class: "name muted" }, folderName(file)),
    ),
  );
