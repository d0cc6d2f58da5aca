// Labelled controls, and keys.

import { el } from "./dom.js";

/** @param {string} text @param {() => unknown} act @param {Parameters<typeof el>[1]} [attributes] */
export function button(text, act, attributes = {}) {
  const element = el("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", async () => {
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      await act();
    } finally {
      element.ariaBusy = null;
    }
  });
  return element;
}

/**
 * A button that a double click presses once, even if another has taken its place by the second click.
 * @param {Parameters<typeof button>} args
 */
export function singleButton(...args) {
  const element = button(...args);
  element.addEventListener("click", (event) => event.detail > 1 && event.stopImmediatePropagation(), {
    capture: true,
  });
  return element;
}

/** @param {string} text @param {HTMLElement} control */
export function labelled(text, control) {
  control.ariaLabel = text;
  return el("label", { class: "field" }, el("span", {}, text), control);
}

/** @typedef {Record<string, string> | [value: string, text: string][]} Options */

/** @param {HTMLSelectElement} control @param {Options} options @param {string} value */
export function setOptions(control, options, value) {
  const pairs = Array.isArray(options) ? options : Object.entries(options);
  control.replaceChildren(
    ...pairs.map(([own, text]) => el("option", { value: own, selected: own === value }, text)),
  );
}

/** @param {string} label @param {Options} options @param {string} value @param {(value: string) => unknown} change */
export function select(label, options, value, change) {
  const control = el("select");
  setOptions(control, options, value);
  // After a choice with the pointer, the arrow keys belong to the page again.
  let isPointed = false;
  for (const name of ["pointerdown", "keydown"])
    control.addEventListener(name, () => {
      isPointed = name === "pointerdown";
    });
  control.addEventListener("change", () => {
    if (isPointed) control.blur();
    change(control.value);
  });
  return Object.assign(labelled(label, control), { select: control });
}

/** @param {string} label @param {boolean} checked @param {(checked: boolean) => unknown} change */
export function checkbox(label, checked, change) {
  const input = el("input", { type: "checkbox", checked });
  input.addEventListener("change", () => change(input.checked));
  return Object.assign(el("label", { class: "check" }, input, label), { input });
}

/**
 * A row of buttons of which one is pressed.
 * @template {string} Choice
 * @param {string} label @param {Record<Choice, string>} options @param {(value: Choice) => unknown} change
 */
export function segments(label, options, change) {
  const values = /** @type {Choice[]} */ (Object.keys(options));
  const buttons = values.map((value) => button(options[value], () => void change(value)));
  /** @param {Choice} chosen */
  const press = (chosen) => {
    for (const [at, own] of buttons.entries()) own.ariaPressed = String(values[at] === chosen);
  };
  return Object.assign(el("div", { class: "segments", role: "group", "aria-label": label }, ...buttons), {
    press,
  });
}

/** @param {string} label @param {{ min: number, max: number, step?: number }} range @param {(value: number) => unknown} change */
export function slider(label, range, change) {
  const input = el("input", { type: "range", ...range });
  const output = el("span", { class: "reading" });
  input.addEventListener("input", () => change(input.valueAsNumber));
  const field = labelled(label, input);
  field.append(output);
  /** @param {number} value @param {string} text */
  const show = (value, text) => {
    input.valueAsNumber = value;
    input.ariaValueText = text;
    output.textContent = text;
  };
  return Object.assign(field, { input, show });
}

/**
 * Acts on keys anywhere on the page, unless the control that has the focus needs them.
 * @param {Record<string, () => unknown>} actions By `KeyboardEvent.key`. An arrow may have `Shift+` before it.
 * @param {AbortSignal} [signal]
 */
export function onKeys(actions, signal) {
  /** @param {KeyboardEvent} event */
  const listen = (event) => {
    const isArrow = event.key.startsWith("Arrow");
    const name = isArrow && event.shiftKey ? `Shift+${event.key}` : event.key;
    const moves = isArrow || ["Home", "End", "PageUp", "PageDown"].includes(event.key);
    const takers = `dialog, [type=search], [type=number], [type=text]${moves ? ", select, [type=range]" : ""}`;
    const isTaken = event.target instanceof Element && event.target.closest(takers);
    // Some layouts type brackets with AltGr, which Windows reports as Ctrl and Alt.
    const isShortcut =
      (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    if (isTaken || isShortcut || event.defaultPrevented || !Object.hasOwn(actions, name)) return;
    event.preventDefault();
    actions[name]();
  };
  addEventListener("keydown", listen, { signal });
}
