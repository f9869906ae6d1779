// What the page and the server say to each other.

/**
 * @typedef {{name: string, color: string}} Pen
 * @typedef {{kind: "stroke", pen: number, size: number, points: number[]}} Stroke
 * @typedef {{kind: "box", points: number[]} | {kind: "link", joins: boolean, points: number[]}} Drag
 * @typedef {Stroke | Drag | {kind: "area", range: number[]} | {kind: "extent", extent: string} | {kind: "clear" | "suggestion"}} Action
 * @typedef {{version: number, revision: number, pens: Pen[], actions: Action[]}} Drawing
 * @typedef {{width: number, height: number, runs: number[]}} Mask
 * @typedef {{many: boolean, message: string, mask?: Mask, status?: string, gap?: number, area?: number, command?: string[],
 *            model: string, confidence?: number, extents?: string[]}} Result
 * @typedef {{width: number, height: number, drawing: Drawing, result: Result}} Opened
 * @typedef {{photos: {name: string, state: string, confidence?: number}[], folder: string}} Overview
 */

/**
 * Throws an Error whose message can be shown.
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 */
export async function ask(method, path, body) {
  const request = method === "GET" ? {} : {method, body: JSON.stringify(body || {}), headers: {"Content-Type": "application/json"}};
  const response = await fetch(path, request).catch(() => {
    throw new Error("sdcut draw is no longer running");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/**
 * The actions since the drawing was last cleared.
 * @param {Drawing} drawing
 */
export function liveActions(drawing) {
  return drawing.actions.slice(drawing.actions.map((action) => action.kind).lastIndexOf("clear") + 1);
}
