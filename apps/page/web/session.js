// The project as this tab has it: the photo in view, and those whose drawings are still on their way.
import {ask, picture, Refusal} from "./api.js";
import {Editor} from "./editor.js";
import {keptFor} from "./unsent.js";

export class Session {
  /**
   * @param {import("./api.js").Overview} overview
   * @param {() => void} changed
   */
  constructor(overview, changed) {
    this.overview = overview;
    this.changed = changed;
    /** @type {Map<number, Editor>} Each keeps its photo's redo list, and what it has yet to send. */
    this.editors = new Map();
  }

  get labels() {
    return this.overview.labels.filter((label) => !label.removed);
  }

  get unsaved() {
    return [...this.editors.values()].filter((editor) => !editor.saved);
  }

  /** @param {number} index */
  async editorFor(index) {
    const known = this.editors.get(index);
    if (known) {
      if (known.saved) await known.refresh();
      return known;
    }
    /** @type {import("./api.js").Opened} */
    const opened = await ask("GET", `photos/${index}?upgraded`);
    this.overview.labels = opened.labels;
    const editor = this.editors.get(index) || new Editor(index, this.overview, opened, this.changed);
    this.editors.set(index, editor);
    return editor;
  }

  /**
   * A photo that cannot be opened is listed as damaged.
   * @param {number} index
   */
  async open(index) {
    try {
      return await Promise.all([this.editorFor(index), picture(`photos/${index}.png`)]);
    } catch (error) {
      if (error instanceof Refusal && error.status > 0) this.overview.photos[index].status = "damaged";
      throw error;
    }
  }

  /** Sends what an earlier page could not, and returns the names of those photos. */
  async recover() {
    const names = new Set();
    for (const [key, unsent] of keptFor(this.overview.path)) {
      const index = this.overview.photos.findIndex((photo) => photo.stem === unsent.stem);
      const editor = index < 0 ? null : await this.editorFor(index).catch(() => null);
      if (!editor || editor.hash !== unsent.hash) continue;
      await editor.recover(key, unsent);
      names.add(this.overview.photos[index].name);
    }
    return [...names];
  }

  /** Throws unless every drawing and picture is then saved. */
  async flush() {
    await Promise.all(this.unsaved.map((editor) => editor.sending || editor.send(Boolean(editor.drawing.done))));
    const failed = this.unsaved.find((editor) => editor.failure);
    if (failed) throw new Error(failed.failure);
    await ask("POST", "flush");
  }

  async refresh() {
    Object.assign(this.overview, await ask("GET", "photos"));
  }
}
