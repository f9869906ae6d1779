// What the server has not confirmed is kept in the browser, where the next page of the same folder finds it.

/**
 * @typedef {import("./api.js").Action} Action
 * @typedef {{folder: string, stem: string, hash: string, base: Action[], actions: Action[]}} Unsent
 */

const PREFIX = "sdcut-unsent-";

export const newKey = () => PREFIX + Math.random().toString(36).slice(2);

/**
 * False if the browser has no room for it.
 * @param {string} key
 * @param {Unsent | null} unsent Null once it is saved.
 */
export function keep(key, unsent) {
  try {
    if (unsent) localStorage.setItem(key, JSON.stringify(unsent));
    else localStorage.removeItem(key);
    return true;
  } catch (error) {
    return false;
  }
}

/**
 * @param {string} folder
 * @returns {[string, Unsent][]}
 */
export function keptFor(folder) {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    const all = keys.map((key) => /** @type {[string, Unsent]} */ ([key, JSON.parse(localStorage[key])]));
    return all.filter(([, own]) => own.folder === folder);
  } catch (error) {
    return [];
  }
}
