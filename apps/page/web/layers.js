// The pictures that lie over the photo.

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
 * A tint with outlines; or, for the cut-out, what is to be removed.
 * @param {import("./api.js").Mask} mask
 * @param {string} view
 * @param {import("./api.js").Pen[] | null} pens Null for one object and its background.
 */
export function maskLayer({width, height, runs}, view, pens) {
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const values = new Uint8Array(width * height);
  const tints = pens ? [0, ...pens.map((pen) => pixel(pen.color, view === "outline" ? 0 : view === "dimmed" ? 105 : 255))]
                     : [pixel("#0c0e12", view === "outline" ? 0 : view === "dimmed" ? 165 : 255)];
  const starts = [];
  for (let k = 0, at = 0; k < runs.length; at += runs[k + 1], k += 2) {
    values.fill(runs[k], at, at + runs[k + 1]);
    pixels.fill(tints[runs[k]] || 0, at, at + runs[k + 1]);
    if (at % width > 0) starts.push(at);
  }
  if (view !== "cutout") {
    const line = pixel(pens ? "#ffffff" : "#ffd21f", 255);
    const thick = Math.max(width, height) > 900 ? 1 : 0;
    for (const at of starts) pixels[at] = pixels[at - thick] = line;
    for (let at = width; at < values.length; ++at) {
      if (values[at] !== values[at - width]) pixels[at] = pixels[at - thick * width] = line;
    }
  }
  const layer = newLayer(width, height);
  layer.putImageData(image, 0, 0);
  return layer.canvas;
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
 * Strokes first, since the eraser removes only those; then the links and the last box.
 * @param {CanvasRenderingContext2D} layer In the photo's pixels.
 * @param {import("./api.js").Action[]} actions
 * @param {import("./api.js").Pen[]} pens
 * @param {number} hair The length of one pixel of the screen.
 */
export function drawActions(layer, actions, pens, hair) {
  layer.lineCap = layer.lineJoin = "round";
  /** @type {number[]} */
  let box = [];
  for (const action of actions) {
    if (action.kind === "box") box = action.points;
    if (action.kind !== "stroke") continue;
    layer.globalCompositeOperation = action.pen === 0 ? "destination-out" : "source-over";
    layer.strokeStyle = pens[Math.max(action.pen - 1, 0)].color;
    layer.lineWidth = action.size;
    trace(layer, action.points);
  }
  layer.globalCompositeOperation = "source-over";
  for (const action of actions) {
    if (action.kind !== "link") continue;
    for (const rim of [2, 0]) {
      layer.strokeStyle = rim > 0 ? "#fff" : action.joins ? "#00aa46" : "#dc1e78";
      layer.lineWidth = (2 + rim) * hair;
      layer.setLineDash(action.joins ? [] : [6 * hair, 7 * hair]);
      trace(layer, action.points);
      layer.setLineDash([]);
      layer.lineWidth = (9 + rim) * hair;
      for (const end of [0, 2]) trace(layer, action.points.slice(end, end + 2));
    }
  }
  layer.strokeStyle = "#00e6e6";
  layer.lineWidth = 2 * hair;
  if (box.length === 4) layer.strokeRect(box[0] + 0.5, box[1] + 0.5, box[2] - box[0], box[3] - box[1]);
}
