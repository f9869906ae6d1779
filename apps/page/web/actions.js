// Reading and merging lists of actions.

/** @typedef {import("./api.js").Action} Action */

/**
 * Those that still count: since the drawing was last cleared, and since their object was last removed.
 * @param {Action[]} actions
 * @param {number} [object] Only this one's.
 */
export function liveActions(actions, object) {
  /** @type {Action[]} */
  let live = [];
  for (const action of actions) {
    if (action.kind === "clear") live = [];
    else if (action.kind === "remove") live = live.filter((own) => own.object !== action.object);
    else if (action.kind === "unlink") live = live.filter((own) => own.kind !== "link" || !sameEnds(own, action));
    else live.push(action);
  }
  return live.filter((action) => object === undefined || (action.object === object && !action.unused));
}

/**
 * @param {Action} link
 * @param {Action} other
 */
const sameEnds = (link, other) => link.object === other.object && String(link.points) === String(other.points);

/**
 * @param {Action[]} actions
 * @param {string} kind
 * @returns {Partial<Action>}
 */
export const lastOf = (actions, kind) => actions.filter((action) => action.kind === kind).pop() || {};

/**
 * A number that no object has had.
 * @param {Action[]} actions
 */
export const freeObject = (actions) => actions.reduce((most, action) => Math.max(most, action.object || 0), 0) + 1;

/**
 * The stored actions, with what was added and undone here since `base`. A suggestion that came meanwhile gives way to a person's marks.
 * @param {Action[]} base
 * @param {Action[]} mine
 * @param {Action[]} stored
 */
export function merged(base, mine, stored) {
  const key = (/** @type {Action} */ action) => JSON.stringify(action, Object.keys(action).sort());
  /** @type {(some: Action[], others: Action[]) => Action[]} */
  const without = (some, others) => {
    const keys = others.map(key);
    return some.filter((action) => {
      const at = keys.indexOf(key(action));
      if (at >= 0) keys.splice(at, 1);
      return at < 0;
    });
  };
  const theirs = without(stored, base);
  if (theirs.every((action) => action.kind === "suggestion") && theirs.length > 0) return mine;
  // What is stored already reached the server before its answer was lost.
  const added = without(without(mine, base), theirs);
  const shared = [...base, ...without(mine, added)].map((action) => action.object);
  const clashing = theirs.map((action) => action.object).filter((object) => object && !shared.includes(object));
  const shift = freeObject([...stored, ...mine]);
  const apart = added.map((own) => (clashing.includes(own.object) ? {...own, object: Number(own.object) + shift} : own));
  return [...without(stored, without(base, mine)), ...apart];
}
