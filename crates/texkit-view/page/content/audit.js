// The screen that lists what is missing, wasted or contradictory in a Source addon.

import * as api from "../api.js";
import * as route from "../route.js";
import { el, fill } from "../ui/dom.js";
import { failureNotice, notice, sentence, working } from "../ui/messages.js";
import { bytesText, counted } from "../ui/text.js";

/** @import { Screen } from "../screen.js" */
/** @import { Problem } from "../types.js" */

/** @type {Record<string, string>} */
const TITLES = {
  unchecked: "Files that could not be checked",
  missing: "Missing files",
  conflict: "Keys that undo each other",
  unused_alpha: "Alpha that no material reads",
  duplicate: "Copies",
  oversized: "Very large textures",
  unnamed: "Files that nothing names",
};
const LONGEST_OPEN_LIST = 20;
const MOST_LISTED = 1000;

/** It reads the whole game, so it is kept until the page is loaded again. @type {Problem[] | undefined} */
let problems;

/** @param {Screen} screen */
export async function showAudit({ root }) {
  document.title = "Audit · texkit";
  const column = el("div", { class: "column" }, el("h1", {}, "Audit"));
  root.append(column);
  try {
    problems ??= await working("Reading every model and material", api.audit());
  } catch (error) {
    return fill(column, failureNotice("The game cannot be audited", error));
  }
  if (!problems.length) return fill(column, notice("The audit found nothing"));
  const byKind = Map.groupBy(problems, ({ kind }) => kind);
  const kinds = [...new Set([...Object.keys(TITLES), ...byKind.keys()])].filter((kind) => byKind.has(kind));
  fill(
    column,
    el("h1", {}, counted(problems.length, "finding")),
    el("p", { class: "muted" }, "Code and the base game name files too, so check before you delete one."),
    ...kinds.map((kind) => group(TITLES[kind] ?? kind, byKind.get(kind) ?? [])),
  );
}

/** @param {string} title @param {Problem[]} found */
function group(title, found) {
  const more = found.length - MOST_LISTED;
  return el(
    "details",
    { class: "findings", open: found.length <= LONGEST_OPEN_LIST },
    el("summary", {}, `${title} (${found.length.toLocaleString("en")})`),
    el("ul", {}, ...found.slice(0, MOST_LISTED).map(row)),
    more > 0 && el("p", { class: "muted" }, `The command texkit audit lists the other ${more}.`),
  );
}

/** @param {Problem} problem */
function row({ kind, path, item, used_by, message, bytes }) {
  const href =
    item === null ? route.link("content", { file: used_by ?? path }) : route.link("inspect", { item });
  const size = bytes === null ? "" : ` ${bytesText(bytes)}`;
  const hasPage = kind !== "unchecked" || item !== null;
  const name = hasPage ? el("a", { href }, path) : el("span", { class: "path" }, path);
  return el("li", {}, name, el("p", { class: "muted" }, sentence(message) + size));
}
