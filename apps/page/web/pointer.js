// Turns the mouse, a pen and fingers into actions, panning and zooming.

/** @typedef {{name: string, pen: number, size: number, panning: boolean}} Tool Its size is in pixels of the screen. */

/**
 * @param {Tool} tool
 * @param {PointerEvent} event
 * @param {import("./stage.js").Stage} stage
 * @param {number[]} at
 * @returns {import("./api.js").Action | null}
 */
function begin(tool, event, stage, at) {
  if (tool.name === "pan" || tool.panning || event.button === 1) return null;
  if (tool.name === "box") return {kind: "box", points: [...at, ...at]};
  if (tool.name === "join" || tool.name === "part") return {kind: "link", joins: tool.name === "join", points: [...at, ...at]};
  // A pen's other end erases, and the right button draws with the background's pen.
  const pen = tool.name === "eraser" || event.button === 5 ? 0 : event.button === 2 ? 2 : tool.pen;
  return {kind: "stroke", pen, size: Math.min(Math.max(1, Math.round(tool.size / stage.scale)), 2000), points: at};
}

/**
 * @param {import("./stage.js").Stage} stage
 * @param {Tool} tool
 * @param {(action: import("./api.js").Action) => void} finished
 */
export function watchPointers(stage, tool, finished) {
  const {canvas} = stage;
  /** @type {Map<number, import("./stage.js").Place>} */
  const pressed = new Map();
  const placeOf = (/** @type {MouseEvent} */ event) => {
    const frame = canvas.getBoundingClientRect();
    return {x: event.clientX - frame.left, y: event.clientY - frame.top};
  };

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, placeOf(event));
    stage.draft = pressed.size === 1 ? begin(tool, event, stage, stage.pixelAt(placeOf(event))) : null;
    stage.redraw();
  });

  canvas.addEventListener("pointermove", (event) => {
    const place = placeOf(event);
    const before = pressed.get(event.pointerId);
    const {draft} = stage;
    stage.cursor = ["pen", "eraser"].includes(tool.name) && event.pointerType !== "touch" ? {...place, size: tool.size} : null;
    stage.redraw();
    if (!before) return;
    pressed.set(event.pointerId, place);
    if (draft && "points" in draft) {
      const at = stage.pixelAt(place);
      if (draft.kind !== "stroke") draft.points.length = 2;
      if (draft.kind !== "stroke" || String(at) !== String(draft.points.slice(-2))) draft.points.push(...at);
      return;
    }
    stage.pan((place.x - before.x) / pressed.size, (place.y - before.y) / pressed.size);
    const other = [...pressed.values()].find((own) => own !== place);
    if (!other) return;
    const apart = (/** @type {import("./stage.js").Place} */ own) => Math.hypot(own.x - other.x, own.y - other.y) + 1;
    stage.zoom(apart(place) / apart(before), {x: (place.x + other.x) / 2, y: (place.y + other.y) / 2});
  });

  const release = (/** @type {PointerEvent} */ event) => {
    const {draft} = stage;
    pressed.delete(event.pointerId);
    stage.draft = null;
    stage.redraw();
    if (!draft || event.type === "pointercancel") return;
    const still = "points" in draft && Math.hypot(draft.points[2] - draft.points[0], draft.points[3] - draft.points[1]) * stage.scale < 4;
    if (draft.kind !== "link" || !still) finished(draft.kind === "box" && still ? {kind: "box", points: []} : draft);
  };
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("pointerleave", () => {
    stage.cursor = null;
    stage.redraw();
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    stage.zoom(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.06)), placeOf(event));
  }, {passive: false});
}
