// The list of photos: their order, their thumbnails, and which most needs a look.
import {picture} from "./api.js";
import {element, make, percent} from "./dom.js";

const URGENCY = ["suggested", "unfinished", "new"];

export class PhotoList {
  /**
   * @param {import("./api.js").Overview} overview
   * @param {(index: number) => void} open
   */
  constructor(overview, open) {
    this.overview = overview;
    const {compare} = new Intl.Collator("en", {numeric: true});
    this.order = [...overview.photos.keys()].sort((a, b) => compare(overview.photos[a].name, overview.photos[b].name));
    this.current = -1;
    /** @type {Set<number>} Those that were looked at and left as they were. */
    this.passed = new Set();
    /** @type {Set<number>} The rows in view that have no thumbnail yet. */
    this.wanted = new Set();
    this.fetching = false;
    this.rows = overview.photos.map(({name}, index) => make(
      "button", {title: name, value: index, onclick: () => open(index)}, make("canvas", {width: 112, height: 84}),
      make("div", {}, make("span", {className: "clipped", textContent: name}), make("small", {}))));
    element("photos").replaceChildren(...this.order.map((index) => this.rows[index]));
    this.watcher = new IntersectionObserver((entries) => {
      for (const {target, isIntersecting} of entries) {
        this.wanted[isIntersecting ? "add" : "delete"](Number(/** @type {HTMLButtonElement} */ (target).value));
      }
      this.fetchThumbnails();
    });
    for (const row of this.rows) this.watcher.observe(row);
  }

  /** One at a time, so that a stroke never waits for a connection. */
  async fetchThumbnails() {
    if (this.fetching) return;
    this.fetching = true;
    for (const index of this.wanted) {
      this.wanted.delete(index);
      this.watcher.unobserve(this.rows[index]);
      const small = await picture(`photos/${index}/thumbnail.png`).catch(() => null);
      const canvas = /** @type {HTMLCanvasElement} */ (this.rows[index].firstChild);
      if (!small) continue;
      const [width, height] = [small.width, small.height].map((side) => side * Math.max(112 / small.width, 84 / small.height));
      const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
      context.drawImage(small, (112 - width) / 2, (84 - height) / 2, width, height);
    }
    this.fetching = false;
  }

  /** @param {string[]} statuses */
  count(...statuses) {
    return this.overview.photos.filter((photo) => statuses.includes(photo.status)).length;
  }

  /**
   * @param {number} index
   * @param {number} step
   * @returns {number | undefined}
   */
  beside(index, step) {
    return this.order[this.order.indexOf(index) + step];
  }

  /** @returns {number | undefined} The least sure suggestion, or else what is unfinished or new; but each has its turn. */
  neediest() {
    const {photos} = this.overview;
    /** @param {number} k */
    const rank = (k) => (this.passed.has(k) ? 10 : 0) + 2 * URGENCY.indexOf(photos[k].status) + (photos[k].confidence || 0);
    const open = this.order.filter((k) => k !== this.current && URGENCY.includes(photos[k].status));
    if (open.every((k) => this.passed.has(k))) this.passed.clear();
    return open.sort((a, b) => rank(a) - rank(b))[0];
  }

  /** @param {number} current */
  show(current) {
    this.overview.photos.forEach(({status, confidence}, k) => {
      const note = /** @type {HTMLElement} */ (this.rows[k].querySelector("small"));
      const words = status === "suggested" && confidence !== undefined ? `suggested, ${percent(confidence)} sure` : status;
      if (note.textContent !== words) Object.assign(note, {textContent: words, className: status});
    });
    element("progress").textContent = `${this.count("done")} of ${this.rows.length} done`;
    if (current === this.current) return;
    if (this.current >= 0) this.rows[this.current].removeAttribute("aria-pressed");
    this.passed.add(this.current = current);
    const [row, list] = [this.rows[current], element("photos")];
    row.setAttribute("aria-pressed", "true");
    // Only the list scrolls: on a phone, the photo stays in view.
    const [own, frame] = [row.getBoundingClientRect(), list.getBoundingClientRect()];
    list.scrollTop += Math.min(own.top - frame.top, 0) + Math.max(own.bottom - frame.bottom, 0);
  }
}
