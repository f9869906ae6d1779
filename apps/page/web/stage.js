// The canvas: what it shows, and where.
import {drawActions, maskLayer, newLayer} from "./layers.js";

/** @typedef {{x: number, y: number}} Place On the canvas, in CSS pixels. */

export class Stage {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.screen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.marks = newLayer(1, 1);
    this.scaled = newLayer(1, 1);
    this.scaledFor = "";
    /** @type {ImageBitmap | null} */
    this.photo = null;
    this.width = this.height = this.scale = this.fitted = 1;
    this.left = this.top = 0;
    /** @type {import("./api.js").Action[]} */
    this.actions = [];
    /** @type {import("./api.js").Pen[]} */
    this.pens = [];
    /** @type {import("./api.js").Action | null} Under way. */
    this.draft = null;
    /** @type {(Place & {size: number}) | null} */
    this.cursor = null;
    /** @type {{mask: import("./api.js").Mask, look: string, picture: HTMLCanvasElement, cuts: boolean} | null} */
    this.overlay = null;
    this.waiting = false;
    new ResizeObserver(() => this.fit()).observe(canvas);
  }

  /**
   * @param {ImageBitmap} photo It may have fewer pixels than the file.
   * @param {number} width
   * @param {number} height
   */
  showPhoto(photo, width, height) {
    Object.assign(this, {photo, width, height});
    this.fit();
  }

  /**
   * @param {import("./api.js").Result} result
   * @param {string} view
   */
  showResult({mask, many}, view) {
    const look = view + this.pens.map((pen) => pen.color).join();
    if (!mask) {
      this.overlay = null;
    } else if (!this.overlay || this.overlay.mask !== mask || this.overlay.look !== look) {
      this.overlay = {mask, look, picture: maskLayer(mask, view, many ? this.pens : null), cuts: view === "cutout" && !many};
    }
    this.redraw();
  }

  fit() {
    const {clientWidth, clientHeight} = this.canvas;
    for (const canvas of [this.canvas, this.marks.canvas, this.scaled.canvas]) {
      canvas.width = Math.max(1, clientWidth * devicePixelRatio);
      canvas.height = Math.max(1, clientHeight * devicePixelRatio);
    }
    this.scaledFor = "";
    this.scale = this.fitted = 0.95 * Math.min(clientWidth / this.width, clientHeight / this.height);
    this.left = (clientWidth - this.scale * this.width) / 2;
    this.top = (clientHeight - this.scale * this.height) / 2;
    this.redraw();
  }

  /**
   * @param {number} factor
   * @param {Place} [around]
   */
  zoom(factor, around = {x: this.canvas.clientWidth / 2, y: this.canvas.clientHeight / 2}) {
    const change = Math.min(Math.max(this.scale * factor, this.fitted / 2), Math.max(24, this.fitted)) / this.scale;
    this.scale *= change;
    this.pan((around.x - this.left) * (1 - change), (around.y - this.top) * (1 - change));
  }

  /**
   * @param {number} across
   * @param {number} down
   */
  pan(across, down) {
    this.left += across;
    this.top += down;
    this.redraw();
  }

  /**
   * The photo's nearest pixel.
   * @param {Place} place
   */
  pixelAt({x, y}) {
    return [Math.min(Math.max(Math.floor((x - this.left) / this.scale), 0), this.width - 1),
            Math.min(Math.max(Math.floor((y - this.top) / this.scale), 0), this.height - 1)];
  }

  redraw() {
    if (this.waiting) return;
    this.waiting = true;
    requestAnimationFrame(() => {
      this.waiting = false;
      this.paint();
    });
  }

  paint() {
    const {screen, marks, overlay, cursor} = this;
    if (!this.photo) return;
    const zoom = this.scale * devicePixelRatio;
    for (const layer of [screen, marks]) {
      layer.resetTransform();
      layer.clearRect(0, 0, this.canvas.width, this.canvas.height);
      layer.setTransform(zoom, 0, 0, zoom, this.left * devicePixelRatio, this.top * devicePixelRatio);
    }
    this.paintPhoto(this.photo);
    if (overlay) {
      screen.globalCompositeOperation = overlay.cuts ? "destination-out" : "source-over";
      screen.drawImage(overlay.picture, 0, 0, this.width, this.height);
    }
    if (overlay && overlay.cuts) this.paintChecks();
    screen.globalCompositeOperation = "source-over";
    screen.resetTransform();
    drawActions(marks, [...(overlay && overlay.cuts ? [] : this.actions), ...(this.draft ? [this.draft] : [])], this.pens, 1 / this.scale);
    screen.drawImage(marks.canvas, 0, 0);
    if (!cursor) return;
    screen.strokeStyle = "#fff";
    screen.beginPath();
    screen.arc(cursor.x * devicePixelRatio, cursor.y * devicePixelRatio, cursor.size * devicePixelRatio / 2, 0, 2 * Math.PI);
    screen.stroke();
  }

  /**
   * Scaling a large photo is slow, so that is done only when the view changes.
   * @param {ImageBitmap} photo
   */
  paintPhoto(photo) {
    const {screen, scaled} = this;
    const view = screen.getTransform();
    if (this.scaledFor !== String(view)) {
      this.scaledFor = String(view);
      scaled.resetTransform();
      scaled.clearRect(0, 0, this.canvas.width, this.canvas.height);
      scaled.setTransform(view);
      scaled.drawImage(photo, 0, 0, this.width, this.height);
    }
    screen.resetTransform();
    screen.drawImage(scaled.canvas, 0, 0);
    screen.setTransform(view);
  }

  /** Behind what is left of the photo. */
  paintChecks() {
    const tile = newLayer(20, 20);
    tile.fillStyle = "#f4f4f4";
    tile.fillRect(0, 0, 20, 20);
    tile.fillStyle = "#d4d4d4";
    for (const corner of [0, 10]) tile.fillRect(corner, corner, 10, 10);
    const checks = /** @type {CanvasPattern} */ (this.screen.createPattern(tile.canvas, "repeat"));
    checks.setTransform(new DOMMatrix().scale(1 / this.scale));
    this.screen.globalCompositeOperation = "destination-over";
    this.screen.fillStyle = checks;
    this.screen.fillRect(0, 0, this.width, this.height);
  }
}
