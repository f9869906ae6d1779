// What the page and the server say to each other. docs/draw.md describes the drawing.

/**
 * @typedef {{value: number, name: string, color: string, removed: boolean}} Label
 * @typedef {{kind: string, object?: number, label?: number, pen?: number, size?: number, exact?: boolean, points?: number[],
 *            joins?: boolean, range?: number[], extent?: string, unused?: boolean}} Action
 * @typedef {{version: number, revision: number, done?: boolean, actions: Action[]}} Drawing
 * @typedef {{width: number, height: number, runs: number[]}} Runs
 * @typedef {{object: number, label: number, message: string, area?: number, box?: number[], confidence?: number,
 *            extents?: string[], suggested?: boolean, status?: string, gap?: number}} Layer
 * @typedef {{message: string, first_step: string, warning?: string, layers: Layer[], objects: Runs, regions?: Runs,
 *            command?: string[]}} Result
 * @typedef {{width: number, height: number, photo: {xxh128: string}, drawing: Drawing, labels: Label[], result: Result}} Opened
 * @typedef {{name: string, stem: string, status: string, confidence?: number}} Photo
 * @typedef {{photos: Photo[], labels: Label[], folder: string, path: string}} Overview
 * @typedef {{kind?: string, state: string, progress: number, seconds: number, message?: string}} Job
 */

export const REGIONS = 0;
export const STALE = 409;

/** Its message can be shown. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status 0 if this page's server is gone.
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} path
 * @param {RequestInit} [request]
 */
export async function fetched(path, request) {
  const response = await fetch(path, request).catch(() => null);
  if (!response || response.status === 403) throw new Refusal("the sdcut draw of this tab is no longer running", 0);
  if (!response.ok) throw new Refusal((await response.json()).error, response.status);
  return response;
}

/**
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 */
export async function ask(method, path, body) {
  const request = method === "GET" ? {} : {method, body: JSON.stringify(body || {}), headers: {"Content-Type": "application/json"}};
  return (await fetched(path, request)).json();
}

/** @param {string} path */
export const picture = async (path) => createImageBitmap(await (await fetched(path)).blob());
