// Joins the parts of the page.
import {ask, liveActions} from "./api.js";
import {Editor} from "./editor.js";
import {describe, element, elements, listPens, listPhotos, quote} from "./panels.js";
import {watchPointers} from "./pointer.js";
import {Stage} from "./stage.js";

const MOST_PENS = 64;
const PEN_COLORS = ["#22c55e", "#f59e0b", "#a855f7", "#06b6d4", "#ec4899", "#a3e635", "#92400e", "#f5f5f4"];
const AREA_SLACK = 0.03;

const stage = new Stage(/** @type {HTMLCanvasElement} */ (document.querySelector("canvas")));
/** @type {import("./pointer.js").Tool} */
const tool = {name: "pen", pen: 1, size: 8, panning: false};
let view = "dimmed";
/** @type {import("./api.js").Overview} */
let overview;
/** @type {Editor} */
let editor;
let busy = false;

/** @param {string} message Empty for none. */
function warn(message) {
  element("alert-text").textContent = message;
  element("alert").hidden = !message;
}

function show() {
  const {drawing, result} = editor;
  const actions = liveActions(drawing);
  Object.assign(stage, {actions, pens: drawing.pens});
  stage.showResult(result, view);
  stage.canvas.classList.toggle("pan", tool.name === "pan" || tool.panning);
  for (const button of elements("[data-tool], [data-view]")) {
    button.setAttribute("aria-pressed", String(button.dataset.tool === tool.name || button.dataset.view === view));
  }
  elements(".pen").forEach((row, k) => row.classList.toggle("chosen", tool.name === "pen" && tool.pen === k + 1));
  for (const control of elements(".two-sided")) control.disabled = result.many;
  const extent = actions.reduce((last, action) => (action.kind === "extent" ? action.extent : last), "whole");
  const others = result.extents || [];
  element("extents").hidden = others.length === 0;
  for (const button of elements("[data-extent]")) {
    const own = button.dataset.extent || "";
    button.hidden = own !== extent && !others.includes(own);
    button.setAttribute("aria-pressed", String(own === extent));
  }
  const range = actions.reduce((last, action) => (action.kind === "area" ? action.range : last), /** @type {number[]} */ ([]));
  const area = Math.round(100 * (range.length > 0 ? (range[0] + range[1]) / 2 : result.area || 0.3));
  element("area").value = String(area);
  element("area-value").textContent = range.length > 0 ? `${area}%` : "free";
  element("free-area").disabled = result.many || range.length === 0;
  element("size-value").textContent = String(tool.size);
  element("undo").disabled = drawing.actions.length === 0;
  element("redo").disabled = editor.undone.length === 0;
  element("add-pen").disabled = drawing.pens.length >= MOST_PENS;
  element("status").textContent = describe(result);
  element("command").value = result.command ? quote([...result.command, "-o", "out"]) : "";
  element("command").hidden = !result.command;
  element("save").textContent = editor.failure ? "Not saved" : editor.sending ? "Saving\u2026" : "Saved";
  warn(editor.failure);
  const last = actions[actions.length - 1];
  const state = !last ? "new" : last.kind === "suggestion" ? "suggested" : "marked";
  if (overview.photos[editor.index].state === state) return;
  overview.photos[editor.index].state = state;
  listPhotos(overview, editor.index, go);
}

/** @param {Partial<import("./pointer.js").Tool>} change */
function choose(change) {
  Object.assign(tool, change);
  show();
}

function showPens() {
  listPens(editor.drawing.pens, (pen) => choose({name: "pen", pen}), () => editor.send());
}

/** @param {number} index */
async function load(index) {
  const opened = await ask("GET", `photos/${index}`);
  const picture = await createImageBitmap(await (await fetch(`photos/${index}.png`)).blob());
  editor = new Editor(index, opened, show);
  history.replaceState(null, "", `#${index + 1}`);
  document.title = `${overview.photos[index].name} \u2013 SDCut`;
  element("name").textContent = overview.photos[index].name;
  stage.showPhoto(picture, opened.width, opened.height);
  listPhotos(overview, index, go);
  showPens();
  choose({pen: Math.min(tool.pen, editor.drawing.pens.length)});
}

/**
 * Runs one long task at a time, once all is saved, and shows what went wrong.
 * @param {string} doing
 * @param {() => Promise<void>} task
 */
async function perform(doing, task) {
  if (busy) return;
  busy = true;
  element("status").textContent = doing;
  try {
    if (editor) await editor.sending;
    if (!editor || !editor.failure) await task();
  } catch (error) {
    warn(`${/** @type {Error} */ (error).message}.`);
  }
  busy = false;
}

/** @param {number} index */
function go(index) {
  perform("Opening\u2026", () => load(index));
}

/** @type {Record<string, () => void>} */
const commands = {
  "undo": () => editor.undo(),
  "redo": () => editor.redo(),
  "clear": () => editor.add({kind: "clear"}),
  "free-area": () => editor.add({kind: "area", range: []}),
  "zoom-in": () => stage.zoom(1.4),
  "zoom-out": () => stage.zoom(1 / 1.4),
  "fit": () => stage.fit(),
  "previous": () => go(editor.index - 1),
  "next": () => go(editor.index + 1),
  "reload": () => location.reload(),
  "add-pen": () => {
    const {pens} = editor.drawing;
    const shade = `#${((pens.length * 0x9e3779) % 0x1000000).toString(16).padStart(6, "0")}`;
    pens.push({name: `Label ${pens.length + 1}`, color: PEN_COLORS[pens.length - 2] || shade});
    showPens();
    choose({name: "pen", pen: pens.length});
    editor.send();
  },
  "save": () => {
    if (editor.failure) editor.send();
    perform("Saving\u2026", async () => {
      await ask("POST", "flush");
      element("status").textContent = `Everything is saved in ${overview.folder}.`;
    });
  },
  "suggest": () => perform("Looking for the object in the other photos\u2026", async () => {
    overview = await ask("POST", "suggest");
    await load(editor.index);
  }),
};
for (const [id, command] of Object.entries(commands)) element(id).onclick = command;
for (const button of elements("[data-tool]")) button.onclick = () => choose({name: button.dataset.tool});
for (const button of elements("[data-extent]")) button.onclick = () => editor.add({kind: "extent", extent: button.dataset.extent || ""});
for (const button of elements("[data-view]")) {
  button.onclick = () => {
    view = button.dataset.view || view;
    show();
  };
}
element("size").onchange = element("size").oninput = () => choose({size: element("size").valueAsNumber});
element("area").onchange = () => {
  const share = element("area").valueAsNumber / 100;
  editor.add({kind: "area", range: [1 - AREA_SLACK, 1 + AREA_SLACK].map((factor) => Number(Math.min(share * factor, 1).toFixed(4)))});
};
element("command").onfocus = () => element("command").select();

/** @type {Record<string, [string, number]>} */
const nudges = {"[": ["size", -2], "]": ["size", 2], ",": ["area", -2], ".": ["area", 2]};
addEventListener("keydown", (event) => {
  const target = /** @type {HTMLInputElement} */ (event.target);
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const control = event.ctrlKey || event.metaKey;
  if (!editor || event.altKey || (control && !"zys".includes(key)) || (target.type === "text" && !target.readOnly)) return;
  if (target.type === "range" && key.startsWith("Arrow")) return;
  const wanted = key === "z" && event.shiftKey ? "y" : key === "=" ? "+" : key;
  const button = elements("[data-key]").find((own) => own.dataset.key === wanted && !own.hidden);
  if (button) {
    button.click();
  } else if (key === "m" && !element("extents").hidden) {
    const offered = elements("[data-extent]").filter((own) => !own.hidden);
    offered[(offered.findIndex((own) => own.getAttribute("aria-pressed") === "true") + 1) % offered.length].click();
  } else if (key === " " && target.tagName !== "BUTTON") {
    choose({panning: true});
  } else if (Number(key) >= 1 && Number(key) <= editor.drawing.pens.length) {
    choose({name: "pen", pen: Number(key)});
  } else if (key in nudges && !element(nudges[key][0]).disabled) {
    element(nudges[key][0]).valueAsNumber += nudges[key][1];
    element(nudges[key][0]).dispatchEvent(new Event("change"));
  } else {
    return;
  }
  event.preventDefault();
});
addEventListener("keyup", () => tool.panning && choose({panning: false}));
addEventListener("beforeunload", (event) => editor && editor.sending && editor.unsent && event.preventDefault());
watchPointers(stage, tool, (action) => editor && editor.add(action));

perform("Opening\u2026", async () => {
  overview = await ask("GET", "photos");
  for (const part of elements(".many-photos")) part.hidden = overview.photos.length < 2;
  const index = Math.min(Math.max(parseInt(location.hash.slice(1), 10) || 1, 1), overview.photos.length) - 1;
  listPhotos(overview, index, go);
  await load(index);
});
