// Taking a file from the user.

import { button } from "./controls.js";
import { el } from "./dom.js";
import { toast } from "./messages.js";

/** @param {HTMLElement} target @param {(file: File) => unknown} take @param {AbortSignal} [signal] */
export function onDrop(target, take, signal) {
  /** @param {boolean} isOver */
  const mark = (isOver) => target.classList.toggle("drop-target", isOver);
  target.addEventListener("dragover", (event) => mark(event.dataTransfer?.types.includes("Files") ?? false), {
    signal,
  });
  target.addEventListener("dragleave", () => mark(false), { signal });
  /** @param {DragEvent} event */
  const drop = (event) => {
    mark(false);
    const files = event.dataTransfer?.files ?? [];
    if (files.length > 1) toast("Drop one picture at a time.", "error");
    else if (files.length) take(files[0]);
  };
  target.addEventListener("drop", drop, { signal });
}

/** @param {string} text @param {(file: File) => unknown} take */
export function fileButton(text, take) {
  const input = el("input", { type: "file", hidden: true, "aria-label": text });
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    // Otherwise choosing the same file again would fire no event.
    input.value = "";
    if (file) take(file);
  });
  return el(
    "span",
    {},
    input,
    button(text, () => input.click()),
  );
}
