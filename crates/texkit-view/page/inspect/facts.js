// What a file's headers say, as lists.

import { download } from "../download.js";
import { button } from "../ui/controls.js";
import { el } from "../ui/dom.js";
import { sentence } from "../ui/messages.js";
import { counted, partsText, sizeText } from "../ui/text.js";

/** @import { Description, Source, Value } from "../types.js" */
/** @import { Child } from "../ui/dom.js" */

/** A longer list, such as a table of sprites, is folded. */
const LONGEST_OPEN_LIST = 4;

/** @param {string} title @param {Child[]} body */
export const section = (title, ...body) =>
  el("section", { "aria-label": title }, el("h2", {}, title), ...body);

/** @param {[name: string, value: Value][]} fields */
export function factList(fields) {
  const rows = fields.map(([name, value]) => [
    el("dt", {}, name.replaceAll("_", " ")),
    el("dd", {}, valueNode(value)),
  ]);
  return el("dl", { class: "facts" }, ...rows.flat());
}

/** @param {Description} file @param {number} number The texture that is shown. @returns {[string, Value][]} */
export function textureFacts(file, number) {
  const { shape, format, usage, role } = file.textures[number] ?? file.textures[0];
  /** @type {[string, Value][]} */
  const facts = [
    ["file", counted(file.bytes, "byte")],
    ["container", file.container.toUpperCase()],
    ["format", format],
    ["size", sizeText(shape)],
    ["parts", partsText(shape, file.textures.length)],
    ["mips", shape.mips],
    ["role", role],
    ...Object.entries(usage),
  ];
  return facts.filter(([, value]) => value !== null && value !== "");
}

/** @param {string} name @param {Source} source */
export function warningList(name, { subject, file }) {
  const rows = file.warnings.map(({ message, fix }, position) =>
    el(
      "li",
      {},
      el("p", {}, sentence(message)),
      !!fix && button(`Download ${fix}`, () => download(name, { ...subject, fix: position })),
    ),
  );
  return rows.length > 0 && section("Warnings", el("ul", { class: "warnings" }, ...rows));
}

/** @param {Value} value @returns {Child} */
function valueNode(value) {
  if (!Array.isArray(value) || !value.some((item) => item && typeof item === "object")) return inline(value);
  const list = el("ol", { start: 0 });
  for (const item of value) list.append(el("li", {}, inline(item)));
  return value.length > LONGEST_OPEN_LIST
    ? el("details", {}, el("summary", {}, counted(value.length, "row")), list)
    : list;
}

/** @param {Value} value @returns {string} */
function inline(value) {
  /** @param {Value} part */
  const nested = (part) => (part && typeof part === "object" ? `(${inline(part)})` : inline(part));
  if (Array.isArray(value)) return value.map(nested).join(", ") || "none";
  if (value === null) return "not a finite number";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "object") return String(value);
  return Object.entries(value)
    .map(([name, part]) => `${name.replaceAll("_", " ")} ${nested(part)}`)
    .join(", ");
}
