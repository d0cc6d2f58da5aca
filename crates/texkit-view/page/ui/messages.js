// Telling the user something, and asking.

import { Refusal } from "../api.js";
import { button } from "./controls.js";
import { byId, el } from "./dom.js";

/** @import { Failure, WayOut } from "../types.js" */
/** @import { Child } from "./dom.js" */

const TOAST_MILLISECONDS = { done: 7000, warning: 15_000, error: 20_000 };
/** Work that is quicker than this many milliseconds shows no progress. */
const PATIENCE = 400;
const MOST_TOASTS = 4;

/** @typedef {Partial<Record<WayOut, string>>} Advice */

/** The ways out that hold on every screen. One that has controls for others gives its own. @type {Advice} */
const ADVICE = {
  choose_winning_size: "Open the texture to choose which size wins.",
  scale_picture: "Open the texture to have the picture scaled.",
  raise_limit: "The --limit options of texkit view raise it.",
  move_output: "The viewer overwrites only what it wrote itself, so move that file away.",
};

/** A message with a capital and a full stop. A path at its start keeps its case. @param {string} text */
export const sentence = (text) =>
  text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()) + (/[.?!]$/.test(text) ? "" : ".");

/** @param {Failure} failure @param {Advice} [advice] */
export function failureText({ message, way_out }, advice) {
  const wayOut = way_out && { ...ADVICE, ...advice }[way_out];
  return wayOut ? `${message}. ${wayOut}` : message;
}

/** @param {unknown} error @param {Advice} [advice] */
export function errorText(error, advice) {
  if (error instanceof Refusal) return failureText(error.failure, advice);
  return error instanceof Error ? error.message : String(error);
}

/** @param {unknown} error @param {WayOut} wayOut @returns {error is Refusal} */
export const hasWayOut = (error, wayOut) => error instanceof Refusal && error.failure.way_out === wayOut;

/** A message that stands in place of a screen's contents. @param {string} title @param {Child[]} body */
export const notice = (title, ...body) =>
  el("div", { class: "notice", role: "status" }, el("h2", {}, title), ...body);

/** @param {string} title @param {unknown} error @param {Advice} [advice] */
export const failureNotice = (title, error, advice) =>
  el(
    "div",
    { class: "notice error", role: "alert" },
    el("h2", {}, title),
    el("p", {}, sentence(errorText(error, advice))),
  );

/**
 * A message in the corner. It goes away by itself, but not while the pointer or the focus is on it.
 * @param {string} text @param {"done" | "warning" | "error"} [kind] @param {HTMLElement} [action] A button.
 */
export function toast(text, kind = "done", action) {
  const close = button("×", () => element.remove(), { "aria-label": "Dismiss" });
  const element = el("div", { class: `toast ${kind}` }, el("span", {}, text), action, close);
  action?.addEventListener("click", () => element.remove());
  const toasts = byId("toasts");
  for (const older of [...toasts.children]) if (older.textContent === element.textContent) older.remove();
  toasts.append(element);
  if (toasts.children.length > MOST_TOASTS)
    (toasts.querySelector(".done") ?? toasts.firstElementChild)?.remove();
  const timer = setInterval(() => {
    if (element.matches(":hover, :focus-within")) return;
    clearInterval(timer);
    element.remove();
  }, TOAST_MILLISECONDS[kind]);
}

/** Shows that `work` is under way, and for how long. @template T @param {string} text @param {Promise<T>} work */
export async function working(text, work) {
  const start = performance.now();
  const seconds = el("span", { class: "muted", "aria-hidden": "true" });
  const element = el(
    "div",
    { class: "toast busy" },
    `${text}…`,
    el("progress", { "aria-label": text }),
    seconds,
  );
  const timer = setInterval(() => {
    seconds.textContent = `${Math.round((performance.now() - start) / 1000)} s`;
    if (!element.isConnected) byId("toasts").append(element);
  }, PATIENCE);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    element.remove();
  }
}

/** Does `work`, and reports its failure. @param {() => Promise<unknown>} work */
export async function attempt(work) {
  await work().catch((error) => toast(errorText(error), "error"));
}

/**
 * Gives the key of the answer, or nothing if the user declines.
 * @template {string} Answer
 * @param {string} title @param {Child} body @param {Record<Answer, string>} answers @param {string} [decline]
 * @returns {Promise<Answer | undefined>}
 */
export function ask(title, body, answers, decline = "Cancel") {
  const keys = /** @type {Answer[]} */ (Object.keys(answers));
  const buttons = keys.map((key) => button(answers[key], () => dialog.close(key), { class: "primary" }));
  const actions = el(
    "div",
    { class: "row" },
    ...buttons,
    button(decline, () => dialog.close()),
  );
  /** @type {HTMLDialogElement} */
  const dialog = el("dialog", { "aria-label": title }, el("h2", {}, title), body, actions);
  document.body.append(dialog);
  dialog.showModal();
  dialog.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    dialog.close(keys[0]);
  });
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(keys.find((key) => key === dialog.returnValue));
    });
  });
}
