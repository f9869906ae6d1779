// The pictures that lie over the photo.

const PENS = ["#000", "#eb1e1e", "#285aff"];

/**
 * @param {number} width
 * @param {number} height
 */
export function newLayer(width, height) {
  const canvas = Object.assign(document.createElement("canvas"), {width, height});
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

/**
 * As four bytes in memory.
 * @param {string} color #RRGGBB
 * @param {number} alpha
 */
function pixel(color, alpha) {
  const bytes = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.from([...bytes, alpha]).buffer)[0];
}

/**
 * @param {import("./api.js").Label[]} labels
 * @param {number | undefined} value
 */
export const colorOf = (labels, value) => (labels.find((label) => label.value === value) || {color: "#9aa3b2"}).color;

/**
 * A tint with outlines; or, for the cut-out, what is to be removed.
 * @param {import("./api.js").Result} result
 * @param {string} view
 * @param {import("./api.js").Label[]} labels
 * @param {number} current The object that is being worked on.
 */
export function maskLayer({objects, regions, layers}, view, labels, current) {
  const {width, height} = objects;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  // A region has its label's value, and an object 256 and its place from 1, so an outline takes the higher one's colour.
  const values = new Uint16Array(width * height);
  const [tints, lines] = [new Uint32Array(512), new Uint32Array(512)];
  const alone = layers.length === 1 && !regions;
  tints[0] = pixel("#0c0e12", view === "outline" ? 0 : view === "dimmed" ? 150 : 255);
  for (const {value, color} of labels) {
    tints[value] = view === "dimmed" ? pixel(color, 105) : 0;
    lines[value] = pixel(color, 255);
  }
  layers.forEach(({object, label}, k) => {
    tints[257 + k] = view === "dimmed" && !alone ? pixel(colorOf(labels, label), object === current ? 40 : 80) : 0;
    lines[257 + k] = pixel(object === current ? "#ffd21f" : colorOf(labels, label), 255);
  });
  pixels.fill(tints[0]);
  const edges = [];
  for (const [runs, offset] of /** @type {[number[], number][]} */ ([[regions ? regions.runs : [], 0], [objects.runs, 256]])) {
    for (let k = 0, at = 0; k < runs.length; at += runs[k + 1], k += 2) {
      if (at % width > 0) edges.push(at);
      if (runs[k] === 0) continue;
      values.fill(offset + runs[k], at, at + runs[k + 1]);
      pixels.fill(tints[offset + runs[k]], at, at + runs[k + 1]);
    }
  }
  if (view !== "cutout") {
    const thick = Math.max(width, height) > 900 ? 1 : 0;
    const outline = (/** @type {number} */ at, /** @type {number} */ step) => {
      pixels[at] = pixels[at - thick * step] = lines[Math.max(values[at], values[at - step])];
    };
    for (const at of edges) if (values[at] !== values[at - 1]) outline(at, 1);
    for (let at = width; at < values.length; ++at) if (values[at] !== values[at - width]) outline(at, width);
  }
  const layer = newLayer(width, height);
  layer.putImageData(image, 0, 0);
  return layer.canvas;
}

/**
 * The value at a place, given as shares of the width and the height.
 * @param {import("./api.js").Runs} image
 * @param {number} across
 * @param {number} down
 */
export function valueAt({width, height, runs}, across, down) {
  let left = Math.floor(down * height) * width + Math.floor(across * width);
  let k = 0;
  for (; left >= runs[k + 1]; k += 2) left -= runs[k + 1];
  return runs[k];
}

/**
 * @param {CanvasRenderingContext2D} layer
 * @param {number[]} points
 */
function trace(layer, points) {
  layer.beginPath();
  layer.moveTo(points[0] + 0.49, points[1] + 0.5);
  for (let k = 0; k < points.length; k += 2) layer.lineTo(points[k] + 0.5, points[k + 1] + 0.5);
  layer.stroke();
}

/**
 * Strokes first, since the eraser removes only those; then the links and the box.
 * @param {CanvasRenderingContext2D} layer In the photo's pixels.
 * @param {import("./api.js").Action[]} actions
 * @param {import("./api.js").Label[]} labels
 * @param {number} hair The length of one pixel of the screen.
 */
export function drawActions(layer, actions, labels, hair) {
  layer.lineCap = layer.lineJoin = "round";
  /** @type {number[]} */
  let box = [];
  for (const {kind, object, label, pen = 0, size = 1, exact, points = []} of actions) {
    if (kind === "box") box = points;
    if (kind !== "stroke") continue;
    layer.globalCompositeOperation = pen === 0 ? "destination-out" : "source-over";
    layer.strokeStyle = object === 0 && pen === 1 ? colorOf(labels, label) : PENS[pen];
    layer.lineWidth = exact || size < 2 ? size : 2 * Math.ceil(size / 2) + 1;  // The first version's strokes are that wide.
    trace(layer, points);
  }
  layer.globalCompositeOperation = "source-over";
  for (const {kind, joins, points = []} of actions) {
    if (kind !== "link") continue;
    for (const rim of [2, 0]) {
      layer.strokeStyle = rim > 0 ? "#fff" : joins ? "#00aa46" : "#dc1e78";
      layer.lineWidth = (2 + rim) * hair;
      layer.setLineDash(joins ? [] : [6 * hair, 7 * hair]);
      trace(layer, points);
      layer.setLineDash([]);
      layer.lineWidth = (9 + rim) * hair;
      for (const end of [0, 2]) trace(layer, points.slice(end, end + 2));
    }
  }
  layer.strokeStyle = "#00e6e6";
  layer.lineWidth = 2 * hair;
  if (box.length === 4) layer.strokeRect(box[0] + 0.5, box[1] + 0.5, box[2] - box[0], box[3] - box[1]);
}
