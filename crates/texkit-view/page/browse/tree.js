// The tree of folders. A folder's children are made only when it is opened.

import * as route from "../route.js";
import { button } from "../ui/controls.js";
import { el } from "../ui/dom.js";

/** @import { Game } from "../game.js" */

/** @typedef {{ name: string, path: string, count: number, children: Map<string, Folder> }} Folder */

/** @type {Folder | undefined} */
let top;
/** The paths of the open folders, which outlast the screen. */
const opened = new Set([""]);
/** How the user has left the tree. In a narrow window it starts folded away. */
const kept = { scrollTop: 0, width: "", isShown: innerWidth >= 700 };

/** @param {Game} game @returns {Folder} */
function foldersOf(game) {
  /** @type {Folder} */
  const root = { name: "All textures", path: "", count: game.byName.length, children: new Map() };
  for (const item of game.byName) {
    let folder = root;
    for (const name of item.name.split("/").slice(0, -1)) {
      let child = folder.children.get(name);
      if (!child) {
        child = {
          name,
          path: folder === root ? name : `${folder.path}/${name}`,
          count: 0,
          children: new Map(),
        };
        folder.children.set(name, child);
      }
      child.count++;
      folder = child;
    }
  }
  // A folder that stands alone leaves nothing to choose, so it starts open.
  for (let folder = root; folder.children.size === 1; opened.add(folder.path))
    [folder] = folder.children.values();
  return root;
}

/** @param {Game} game @param {string} chosen */
export function folderTree(game, chosen) {
  top ??= foldersOf(game);
  const element = el("nav", { class: "tree", "aria-label": "Folders" }, el("ul", {}, branch(top, chosen)));
  /** @param {boolean} isShown */
  const show = (isShown) => {
    kept.isShown = isShown;
    element.hidden = !isShown;
    toggle.ariaExpanded = String(isShown);
  };
  const toggle = button("Folders", () => show(!kept.isShown), { title: "Show or hide the folders" });
  show(kept.isShown);
  element.style.width = kept.width;
  element.addEventListener("scroll", () => {
    if (kept.isShown) kept.scrollTop = element.scrollTop;
  });
  // The browser's own handle sets the width in the element's style.
  new MutationObserver(() => {
    kept.width = element.style.width;
  }).observe(element, { attributeFilter: ["style"] });
  /** Call it once the tree is in the page. */
  const restore = () => {
    element.scrollTop = kept.scrollTop;
    if (chosen) element.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  };
  return { element, toggle, restore };
}

/** @param {Folder} folder @param {string} chosen @returns {HTMLLIElement} */
function branch(folder, chosen) {
  const children = el("ul");
  /** @param {boolean} isOpen */
  const open = (isOpen) => {
    opened[isOpen ? "add" : "delete"](folder.path);
    toggle.ariaExpanded = String(isOpen);
    children.replaceChildren();
    if (isOpen) for (const child of folder.children.values()) children.append(branch(child, chosen));
  };
  const toggle = button("", () => open(!opened.has(folder.path)), {
    "aria-label": `Folders in ${folder.name}`,
    disabled: !folder.children.size,
  });
  open(opened.has(folder.path) || `${chosen}/`.startsWith(`${folder.path}/`));
  const target = () => route.link("browse", { folder: folder.path, at: "", top: "" }, route.current().params);
  const link = el(
    "a",
    { href: target(), title: folder.path, "aria-current": folder.path === chosen && "true" },
    el("span", { class: "name" }, folder.name),
    el("span", { class: "muted" }, folder.count.toLocaleString("en")),
  );
  // The search and the filters may have changed since the link was made.
  link.addEventListener("click", () => link.setAttribute("href", target()));
  return el("li", {}, el("div", { class: "folder" }, toggle, link), children);
}
