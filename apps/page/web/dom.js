// Finding and making elements. Names only ever become text.

/** @param {string} id */
export const element = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {string} selector */
export const elements = (selector) => /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);

/**
 * @param {string} tag
 * @param {object} properties
 * @param {HTMLElement[]} children
 */
export function make(tag, properties, ...children) {
  const made = /** @type {HTMLInputElement} */ (Object.assign(document.createElement(tag), properties));
  made.append(...children);
  return made;
}

/** @type {Map<string, string>} */
const shown = new Map();

/**
 * Makes a list anew only if what it shows has changed, so that a name being typed or an open menu stays.
 * @param {string} id
 * @param {unknown} content
 * @param {() => HTMLElement[]} rows
 */
export function fill(id, content, rows) {
  if (shown.get(id) === JSON.stringify(content)) return;
  shown.set(id, JSON.stringify(content));
  element(id).replaceChildren(...rows());
}

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;
