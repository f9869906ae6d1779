// The keyboard. A button names its own key, in data-key.
import {element, elements} from "./dom.js";
import {FIRST_LABEL_KEY} from "./panels.js";

/** @type {Record<string, [string, number]>} */
const NUDGES = {"[": ["size", -2], "]": ["size", 2], ",": ["area", -2], ".": ["area", 2]};

/**
 * Whether the key is for the control that has the focus.
 * @param {HTMLInputElement} target
 * @param {string} key
 */
function isTaken(target, key) {
  if ((target.type === "text" && !target.readOnly) || target.tagName === "SELECT") return true;
  if (target.type === "range") return key.startsWith("Arrow");
  if (key === "Delete") return Boolean(target.closest("#label-panel"));
  return ["BUTTON", "INPUT"].includes(target.tagName) && (key === " " || key === "Enter");
}

/**
 * False if the key does nothing.
 * @param {string} key
 * @param {(panning: boolean) => void} pan
 */
function press(key, pan) {
  const offered = elements("#extents:not([hidden]) [data-extent]:not([hidden])");
  const nextExtent = offered[(offered.findIndex((own) => own.getAttribute("aria-pressed") === "true") + 1) % offered.length];
  const button = elements("[data-key]").find((own) => own.dataset.key === key) ||
                 (key === "m" ? nextExtent : elements("#labels .wide")[Number(key) - FIRST_LABEL_KEY]);
  if (button) {
    button.click();
  } else if (key === " ") {
    pan(true);
  } else if (key in NUDGES && !element(NUDGES[key][0]).disabled) {
    element(NUDGES[key][0]).valueAsNumber += NUDGES[key][1];
    element(NUDGES[key][0]).dispatchEvent(new Event("change"));
  } else {
    return false;
  }
  return true;
}

/** @param {(panning: boolean) => void} pan */
export function watchKeys(pan) {
  addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const control = event.ctrlKey || event.metaKey;
    if (event.altKey || (control && !["z", "y", "s"].includes(key)) || isTaken(/** @type {HTMLInputElement} */ (event.target), key)) return;
    if (key === "Enter" && event.repeat) return;  // Held down, it would accept photos unseen.
    if (press(key === "z" && event.shiftKey ? "y" : key === "=" ? "+" : key, pan)) event.preventDefault();
  });
  addEventListener("keyup", ({key}) => key === " " && pan(false));
  addEventListener("blur", () => pan(false));
  // A control that was used with the pointer gives the keys back.
  const release = () => /** @type {HTMLElement} */ (document.activeElement || document.body).blur();
  addEventListener("click", ({detail}) => detail > 0 && document.querySelector("button:focus, [type=checkbox]:focus") && release());
  addEventListener("change", ({target}) => target instanceof HTMLSelectElement && release());
  element("stage").addEventListener("pointerdown", release);
}
