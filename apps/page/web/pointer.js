// Turns the mouse, a pen and fingers into actions, panning and zooming.

/**
 * @typedef {import("./api.js").Action} Action
 * @typedef {{name: string, size: number, panning: boolean, object: number, label: number}} Tool Its size is in pixels of the screen.
 */

const CLICK = 4;  // The farthest that a click moves, in pixels of the screen.

/**
 * @param {Tool} tool
 * @param {PointerEvent} event
 * @param {import("./stage.js").Stage} stage
 * @param {number[]} at
 * @returns {Action | null}
 */
function begin({name, size, panning, object, label}, event, stage, at) {
  if (!stage.photo || name === "pan" || panning || event.button === 1) return null;
  if (name === "select") return {kind: "select", points: [...at, ...at]};
  if (name === "box") return {kind: "box", object, label, points: [...at, ...at]};
  if (name === "join" || name === "part") return {kind: "link", object, label, joins: name === "join", points: [...at, ...at]};
  // A pen's other end erases, and the right button marks the background. An odd width is centred on a pixel.
  const pen = name === "eraser" || event.button === 5 ? 0 : name === "background" || event.button === 2 ? 2 : 1;
  return {kind: "stroke", object, label, pen, size: Math.min(2 * Math.floor(size / stage.scale / 2) + 1, 1999), exact: true, points: at};
}

/**
 * The pieces of a line that lie within the photo, by Liang and Barsky's clipping.
 * @param {number[]} points
 * @param {number[]} last The photo's last column and row.
 */
function clipped(points, last) {
  /** @type {number[][]} */
  const pieces = [];
  for (let k = 0, joined = false; k < points.length; k += 2) {
    const from = points.slice(Math.max(k - 2, 0), Math.max(k, 2));
    const way = from.map((start, axis) => points[k + axis] - start);
    let [enter, leave] = [0, 1];
    from.forEach((start, axis) => {
      const ends = way[axis] !== 0 ? [-start / way[axis], (last[axis] - start) / way[axis]]
                                   : start >= 0 && start <= last[axis] ? [0, 1] : [2, 2];
      [enter, leave] = [Math.max(enter, Math.min(...ends)), Math.min(leave, Math.max(...ends))];
    });
    const at = (/** @type {number} */ share) => from.map((start, axis) => Math.abs(Math.round(start + share * way[axis])));
    if (enter <= leave && !joined) pieces.push(k > 0 ? at(enter) : []);
    if (enter <= leave) pieces[pieces.length - 1].push(...at(leave));
    joined = enter <= leave && leave === 1;
  }
  return pieces;
}

/**
 * What a finished drag adds to the drawing. In the margin, that is nothing.
 * @param {Action} draft
 * @param {import("./stage.js").Stage} stage
 * @returns {Action[]}
 */
function outcome(draft, stage) {
  const {kind, object, points = []} = draft;
  const last = [stage.width - 1, stage.height - 1];
  if (kind === "stroke") return clipped(points, last).map((piece) => ({...draft, points: piece}));
  const within = points.map((value, k) => Math.min(Math.max(value, 0), last[k % 2]));
  const inside = String(within) === String(points);
  const still = Math.hypot(points[2] - points[0], points[3] - points[1]) * stage.scale < CLICK;
  if (kind === "box" && still) return inside && stage.actions.some((own) => own.kind === "box") ? [{...draft, points: []}] : [];
  if (kind === "box") return within[0] !== within[2] && within[1] !== within[3] ? [{...draft, points: within}] : [];
  if (kind === "select" || !still) return inside ? [draft] : [];
  const link = stage.actions.find((own) => own.kind === "link" && distance(points, own.points || []) * stage.scale < 2 * CLICK);
  return link ? [{kind: "unlink", object, points: link.points}] : [];
}

/**
 * From a point to a segment.
 * @param {number[]} point
 * @param {number[]} segment
 */
function distance([x, y], [left, top, right, bottom]) {
  const [across, down] = [right - left, bottom - top];
  const share = Math.min(Math.max(((x - left) * across + (y - top) * down) / (across ** 2 + down ** 2 || 1), 0), 1);
  return Math.hypot(x - left - share * across, y - top - share * down);
}

/**
 * @param {import("./stage.js").Stage} stage
 * @param {Tool} tool
 * @param {(actions: Action[]) => void} finished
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
    const hasPen = ["object", "background", "eraser"].includes(tool.name);
    stage.cursor = hasPen && event.pointerType !== "touch" ? {...place, size: tool.size} : null;
    stage.redraw();
    if (!before) return;
    pressed.set(event.pointerId, place);
    if (draft && draft.points) {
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
    if (draft && event.type !== "pointercancel") finished(outcome(draft, stage));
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
