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
    /** @type {import("./api.js").Label[]} */
    this.labels = [];
    /** @type {import("./api.js").Action | null} Under way. */
    this.draft = null;
    /** @type {(Place & {size: number}) | null} */
    this.cursor = null;
    /** @type {{result: import("./api.js").Result, look: string, picture: HTMLCanvasElement, cuts: boolean} | null} */
    this.overlay = null;
    this.waiting = false;
    /** Whether the user has zoomed or panned since the photo was fitted. */
    this.moved = false;
    this.frame = {width: 0, height: 0};
    new ResizeObserver(() => this.resize()).observe(canvas);
    this.watchPixelRatio();
  }

  watchPixelRatio() {
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", () => this.watchPixelRatio(), {once: true});
    this.redraw();
  }

  /**
   * @param {ImageBitmap | null} photo It may have fewer pixels than the file.
   * @param {number} width
   * @param {number} height
   */
  showPhoto(photo, width, height) {
    Object.assign(this, {photo, width, height, overlay: null, actions: []});
    this.scaledFor = "";
    this.fit();
  }

  /**
   * @param {import("./api.js").Result} result
   * @param {string} view
   * @param {number} current The object that is being worked on.
   */
  showResult(result, view, current) {
    const look = [view, current, ...this.labels.map((label) => label.color)].join();
    if (!result.layers.some((layer) => layer.area)) {
      this.overlay = null;
    } else if (!this.overlay || this.overlay.result !== result || this.overlay.look !== look) {
      this.overlay = {result, look, picture: maskLayer(result, view, this.labels, current), cuts: view === "cutout"};
    }
    this.redraw();
  }

  /** A view that the user has chosen keeps its scale and its centre, and none moves under a stroke. */
  resize() {
    const {clientWidth: width, clientHeight: height} = this.canvas;
    this.fitted = 0.95 * Math.min(width / this.width, height / this.height);
    if (!this.moved && !this.draft) this.scale = this.fitted;
    if (!this.draft) {
      this.left = this.moved ? this.left + (width - this.frame.width) / 2 : (width - this.scale * this.width) / 2;
      this.top = this.moved ? this.top + (height - this.frame.height) / 2 : (height - this.scale * this.height) / 2;
    }
    this.frame = {width, height};
    this.redraw();
  }

  fit() {
    this.moved = false;
    this.resize();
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
    this.moved = true;
    this.left += across;
    this.top += down;
    this.redraw();
  }

  /**
   * In the photo's pixels; it may lie outside.
   * @param {Place} place
   */
  pixelAt({x, y}) {
    return [Math.floor((x - this.left) / this.scale), Math.floor((y - this.top) / this.scale)];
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
    const [width, height] = [this.frame.width, this.frame.height].map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
    if (this.canvas.width !== width || this.canvas.height !== height) {
      for (const canvas of [this.canvas, marks.canvas, this.scaled.canvas]) Object.assign(canvas, {width, height});
      this.scaledFor = "";
    }
    const zoom = this.scale * devicePixelRatio;
    for (const layer of [screen, marks]) {
      layer.resetTransform();
      layer.clearRect(0, 0, this.canvas.width, this.canvas.height);
      layer.setTransform(zoom, 0, 0, zoom, this.left * devicePixelRatio, this.top * devicePixelRatio);
    }
    if (!this.photo) return;
    this.paintPhoto(this.photo);
    if (overlay) {
      screen.globalCompositeOperation = overlay.cuts ? "destination-out" : "source-over";
      screen.drawImage(overlay.picture, 0, 0, this.width, this.height);
    }
    if (overlay && overlay.cuts) this.paintChecks();
    screen.globalCompositeOperation = "source-over";
    screen.resetTransform();
    const shown = [...(overlay && overlay.cuts ? [] : this.actions), ...(this.draft ? [this.draft] : [])];
    marks.save();
    marks.beginPath();
    marks.rect(0, 0, this.width, this.height);
    marks.clip();
    drawActions(marks, shown, this.labels, 1 / this.scale);
    marks.restore();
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
