// Keeping the keyboard's place when a part of the page is made anew.

/** @param {Element} element */
const nameOf = (element) => element.ariaLabel ?? element.textContent;

/**
 * Runs `refill`, which replaces what `root` holds. If a button in it had the focus, the new button of that name
 * gets it, or else the labelled group that it was in, or else `root`.
 * @param {HTMLElement} root @param {() => void} refill
 */
export function keepingFocus(root, refill) {
  const old = document.activeElement;
  const hadFocus = old && old !== root && root.contains(old);
  const group = old?.closest("section, [role=group]")?.ariaLabel;
  refill();
  if (!hadFocus || root.contains(document.activeElement)) return;
  const twin = [
    .../** @type {NodeListOf<HTMLButtonElement>} */ (root.querySelectorAll("button, select")),
  ].find((own) => !own.disabled && nameOf(own) === nameOf(old));
  if (twin) return twin.focus();
  const groups = /** @type {NodeListOf<HTMLElement>} */ (root.querySelectorAll("section, [role=group]"));
  const holder = [...groups].find((own) => own.ariaLabel === group) ?? root;
  holder.tabIndex = -1;
  holder.focus({ preventScroll: true });
}
