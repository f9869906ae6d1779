// One photo's drawing, its history, and keeping the server's copy up to date.
import {ask} from "./api.js";

export class Editor {
  /**
   * @param {number} index
   * @param {import("./api.js").Opened} opened
   * @param {() => void} changed Called whenever there is something new to show.
   */
  constructor(index, opened, changed) {
    this.index = index;
    this.drawing = opened.drawing;
    this.result = opened.result;
    this.changed = changed;
    /** @type {import("./api.js").Action[]} */
    this.undone = [];
    this.failure = "";
    this.unsent = false;
    /** @type {Promise<void> | null} */
    this.sending = null;
  }

  /** @param {import("./api.js").Action} action */
  add(action) {
    this.drawing.actions.push(action);
    this.undone = [];
    this.send();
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
    this.send();
  }

  /** One request is under way at a time, and the next carries all that has happened since. */
  send() {
    this.unsent = true;
    if (!this.sending) this.sending = this.sendAll();
    this.changed();
  }

  async sendAll() {
    try {
      while (this.unsent) {
        this.unsent = false;
        const answer = await ask("PUT", `photos/${this.index}`, this.drawing);
        this.drawing.revision = answer.revision;
        this.result = answer.result;
        this.failure = "";
        if (this.unsent) this.changed();
      }
    } catch (error) {
      this.failure = `Your last change is not saved: ${/** @type {Error} */ (error).message}.`;
    }
    this.sending = null;
    this.changed();
  }
}
