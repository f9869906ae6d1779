// One photo's drawing, its history, and keeping the server's copy up to date.
import {merged} from "./actions.js";
import {ask, Refusal, STALE} from "./api.js";
import {keep, newKey} from "./unsent.js";

const RETRY_MS = 2000;

export class Editor {
  /**
   * @param {number} index
   * @param {import("./api.js").Overview} overview
   * @param {import("./api.js").Opened} opened
   * @param {() => void} changed Called whenever there is something new to show.
   */
  constructor(index, overview, opened, changed) {
    this.index = index;
    this.overview = overview;
    this.changed = changed;
    this.width = opened.width;
    this.height = opened.height;
    this.hash = opened.photo.xxh128;
    this.drawing = opened.drawing;
    this.result = opened.result;
    /** The actions as the server last had them. */
    this.base = [...opened.drawing.actions];
    /** @type {import("./api.js").Action[]} */
    this.undone = [];
    this.failure = "";
    this.unsent = false;
    this.key = newKey();
    this.kept = true;
    this.retry = 0;
    /** @type {Promise<void> | null} */
    this.sending = null;
  }

  get saved() {
    return !this.unsent && !this.sending;
  }

  /** @param {import("./api.js").Action[]} actions */
  add(...actions) {
    this.drawing.actions.push(...actions);
    this.undone = [];
    this.send(false);
  }

  undo() {
    this.move(this.drawing.actions, this.undone);
  }

  redo() {
    this.move(this.undone, this.drawing.actions);
  }

  /**
   * @param {import("./api.js").Action[]} from
   * @param {import("./api.js").Action[]} to
   */
  move(from, to) {
    if (from.length === 0) return;
    to.push(...from.splice(-1));
    this.send(false);
  }

  /**
   * Takes up what an earlier page could not send.
   * @param {string} key
   * @param {import("./unsent.js").Unsent} unsent
   */
  async recover(key, {base, actions}) {
    this.drawing.actions = merged(base, actions, this.drawing.actions);
    await this.send(false);
    if (this.saved || this.kept) keep(key, null);
  }

  /** Shows what the server has now, unless something was drawn meanwhile. */
  async refresh() {
    const {revision} = this.drawing;
    /** @type {import("./api.js").Opened} */
    const opened = await ask("GET", `photos/${this.index}?upgraded`);
    if (!this.saved || this.drawing.revision !== revision) return;
    Object.assign(this, {drawing: opened.drawing, result: opened.result, base: [...opened.drawing.actions]});
    this.changed();
  }

  /**
   * One request is under way at a time, and the next carries all that has happened since.
   * @param {boolean} done Whether the photo is accepted as it is.
   */
  send(done) {
    this.drawing.done = done;
    this.unsent = true;
    this.keepUnsent();
    if (!this.sending) this.sending = this.sendAll();
    this.changed();
    return this.sending;
  }

  keepUnsent() {
    const {base, hash, overview, drawing} = this;
    const unsent = {folder: overview.path, stem: overview.photos[this.index].stem, hash, base, actions: drawing.actions};
    this.kept = keep(this.key, this.unsent ? unsent : null);
  }

  async sendAll() {
    clearTimeout(this.retry);
    try {
      while (this.unsent) await this.sendOnce();
      this.failure = "";
    } catch (error) {
      this.unsent = true;
      this.failure = /** @type {Error} */ (error).message;
      this.retry = setTimeout(() => this.send(Boolean(this.drawing.done)), RETRY_MS);
    }
    this.sending = null;
    this.changed();
  }

  async sendOnce() {
    const sent = [...this.drawing.actions];
    this.unsent = false;
    try {
      const {revision, result, entry} = await ask("PUT", `photos/${this.index}`, this.drawing);
      this.drawing.revision = revision;
      Object.assign(this, {result, base: sent});
      Object.assign(this.overview.photos[this.index], {confidence: undefined}, entry);
      if (!this.unsent) this.drawing.done = entry.status === "done";
    } catch (error) {
      if (!(error instanceof Refusal) || error.status !== STALE) throw error;
      // What was accepted here is not what is stored now, so it needs another look.
      const {drawing} = await ask("GET", `photos/${this.index}?upgraded`);
      this.drawing = {...drawing, done: false, actions: merged(this.base, this.drawing.actions, drawing.actions)};
      Object.assign(this, {base: drawing.actions, unsent: true});
    }
    this.keepUnsent();
    if (this.unsent) this.changed();
  }
}
