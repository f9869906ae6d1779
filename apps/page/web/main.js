// Joins the parts of the page.
import {freeObject, lastOf, liveActions} from "./actions.js";
import {ask, fetched, Refusal, REGIONS} from "./api.js";
import {element, elements, make} from "./dom.js";
import {follow, isRunning} from "./jobs.js";
import {watchKeys} from "./keys.js";
import {valueAt} from "./layers.js";
import {describe, listLabels, listObjects, quote} from "./panels.js";
import {PhotoList} from "./photos.js";
import {watchPointers} from "./pointer.js";
import {Session} from "./session.js";
import {Stage} from "./stage.js";

const AREA_SLACK = 0.03;

const stage = new Stage(/** @type {HTMLCanvasElement} */ (document.querySelector("#stage")));
/** @type {import("./pointer.js").Tool} */
const tool = {name: "object", size: 8, panning: false, object: 1, label: 1};
let view = "dimmed";
/** @type {Session} */
let session;
/** @type {PhotoList} */
let photos;
/** @type {import("./editor.js").Editor | undefined} Of the photo in view; none if that cannot be opened. */
let editor;
let shown = -1;  // The photo in view,
let wanted = -1;  // and the one that is being opened.
let warning = "";
let notice = "";  // It takes the status line until something is drawn.

function showSaving() {
  const failed = session.unsaved.find((own) => own.failure);
  element("save").textContent = failed ? "Not saved" : session.unsaved.length > 0 ? "Saving\u2026" : "Saved";
  const trouble = failed && `Your last changes to ${session.overview.photos[failed.index].name} are not saved: ${failed.failure}. ` +
    (failed.kept ? "This browser keeps them, and saves them as soon as it can, or when sdcut draw next opens this folder."
                 : "Keep this tab open; it tries again.");
  element("alert-text").textContent = trouble || warning || (editor && editor.result.warning) || "";
  element("alert").hidden = !element("alert-text").textContent;
  element("dismiss").hidden = Boolean(trouble) || !warning;
}

/** @param {import("./editor.js").Editor} open */
function showDrawing({drawing, result, undone, saved}) {
  const {labels} = session;
  const actions = liveActions(drawing.actions, tool.object);
  const own = result.layers.find((layer) => layer.object === tool.object);
  // The server widens a box that a mark lies outside of.
  Object.assign(stage, {labels, actions: own && own.box && saved ? [...actions, {kind: "box", points: own.box}] : actions});
  stage.showResult(result, view, tool.object);
  listObjects(own ? result.layers : [...result.layers, {object: tool.object, label: tool.label, message: ""}], labels, tool.object,
              chooseObject, relabel);
  const {extent = "whole"} = lastOf(actions, "extent");
  const others = (own && own.extents) || [];
  element("extents").hidden = others.length === 0;
  for (const button of elements("[data-extent]")) {
    button.hidden = ![extent, ...others].includes(button.dataset.extent || "");
    button.setAttribute("aria-pressed", String(button.dataset.extent === extent));
  }
  const {range = []} = lastOf(actions, "area");
  const area = Math.round(100 * (range.length > 0 ? (range[0] + range[1]) / 2 : (own && own.area) || 0.3));
  element("area").value = String(area);
  element("area-value").textContent = range.length > 0 ? `${area}%` : "free";
  element("free-area").hidden = range.length === 0;
  const unused = liveActions(drawing.actions).some((action) => action.unused) ? " Its box, links and area do not apply to regions." : "";
  element("status").textContent = notice || describe(result, tool.object) + unused;
  element("status").classList.toggle("trouble", !notice && result.layers.length > 0 && Boolean(result.message));
  element("command").value = result.command ? quote([...result.command, "-o", `${session.overview.folder}/by-command`]) : "";
  const hasMask = result.layers.some((layer) => layer.area);
  const usable = {undo: drawing.actions.length, redo: undone.length, remove: actions.length, download: hasMask, copy: hasMask};
  for (const [id, able] of Object.entries(usable)) element(id).disabled = !able;
}

function show() {
  if (shown < 0) return;
  if (!session.labels.some((label) => label.value === tool.label)) tool.label = session.labels[0].value;
  photos.show(shown);
  listLabels(session.labels, tool.label, chooseLabel, (value, change) => editLabels("PUT", `labels/${value}`, change));
  stage.canvas.classList.toggle("pan", tool.name === "pan" || tool.panning);
  for (const button of elements("[data-tool], [data-view]")) {
    button.setAttribute("aria-pressed", String(button.dataset.tool === tool.name || button.dataset.view === view));
  }
  element("regions").setAttribute("aria-pressed", String(tool.object === REGIONS));
  for (const control of elements(".of-object")) control.disabled = tool.object === REGIONS;
  element("size-value").textContent = String(tool.size);
  const done = session.overview.photos[shown].status === "done";
  element("accept").classList.toggle("done", done);
  /** @type {Text} */ (element("accept").firstChild).data = done ? "Done " : "Accept ";
  element("previous").disabled = photos.beside(wanted, -1) === undefined;
  element("next").disabled = photos.beside(wanted, 1) === undefined;
  element("suggest").disabled = isRunning() || photos.count("done", "unfinished") === 0 || photos.count("new", "suggested") === 0;
  element("export").disabled = isRunning();
  if (editor) showDrawing(editor);
  for (const id of ["objects", "status"]) element(id).hidden = !editor;
  element("command").hidden = !editor || !editor.result.command;
  showSaving();
}

/**
 * Shows what went wrong, if anything does.
 * @param {() => Promise<unknown>} task
 */
async function attempt(task) {
  try {
    warning = "";
    await task();
  } catch (error) {
    warning = `${/** @type {Error} */ (error).message}.`;
  }
  if (shown >= 0) return show();
  element("status").textContent = warning;
}

/** @param {Partial<import("./pointer.js").Tool>} change */
function choose(change) {
  Object.assign(tool, change);
  if (tool.object === REGIONS && ["box", "join", "part"].includes(tool.name)) tool.name = "object";
  notice = "";
  show();
}

/** @param {number} object */
function chooseObject(object) {
  const labelled = editor && object !== REGIONS && liveActions(editor.drawing.actions, object).filter((own) => own.label).pop();
  choose({object, label: (labelled && labelled.label) || tool.label});
}

/** The last object that the photo has, or else a new one. */
function chooseLastObject() {
  if (!editor) return;
  const {actions} = editor.drawing;
  const last = editor.result.layers.filter((layer) => liveActions(actions, layer.object).length > 0).pop();
  return last ? chooseObject(last.object) : beginObject(tool.label);
}

/** @param {number} label */
function beginObject(label) {
  const known = editor ? [...editor.drawing.actions, ...editor.undone] : [];
  choose({object: freeObject(known), label, name: tool.name === "box" ? "box" : "object"});
}

/** @param {number} label */
function chooseLabel(label) {
  return tool.object === REGIONS ? choose({label, name: "object"}) : label === tool.label ? undefined : beginObject(label);
}

/**
 * @param {number} object
 * @param {number} label
 */
function relabel(object, label) {
  if (editor && liveActions(editor.drawing.actions, object).length > 0) editor.add({kind: "label", object, label});
  choose({object, label});
}

/** @param {import("./api.js").Action[]} actions They are for the current object. */
function add(...actions) {
  if (!editor || actions.length === 0) return;
  notice = "";
  editor.add(...actions.map((action) => ({object: tool.object, label: tool.label, ...action})));
}

/** @param {import("./api.js").Action[]} actions */
function finishDrag(actions) {
  if (!editor || actions.length === 0 || actions[0].kind !== "select") return add(...actions);
  const [x, y] = actions[0].points || [];
  const layer = editor.result.layers[valueAt(editor.result.objects, x / editor.width, y / editor.height) - 1];
  if (layer) chooseObject(layer.object);
  if (layer) choose({name: "object"});
}

/** @param {(open: import("./editor.js").Editor) => void} step Undoes or redoes. */
function travel(step) {
  if (!editor) return;
  step(editor);
  const last = liveActions(editor.drawing.actions).pop();
  chooseObject(last && last.object !== undefined ? last.object : tool.object);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} change
 */
function editLabels(method, path, change) {
  return attempt(async () => {
    const before = session.labels.map((label) => label.value);
    session.overview.labels = await ask(method, path, change);
    const added = session.labels.find((label) => !before.includes(label.value));
    if (editor && session.labels.length !== before.length) await editor.refresh();
    if (added) chooseLabel(added.value);
    else if (session.labels.length !== before.length) chooseLastObject();
  });
}

/**
 * The photo in view stays until the next is ready and the pen is lifted, so a stroke always lands on what it was drawn on.
 * @param {number | undefined} index
 */
function go(index) {
  if (index === undefined) return Promise.resolve();
  wanted = index;
  notice = "Opening\u2026";
  show();
  return attempt(async () => {
    const opened = await session.open(index).catch((/** @type {Error} */ error) => error);
    while (stage.draft) await new Promise((resolve) => setTimeout(resolve, 20));
    if (wanted !== index) return;
    notice = "";
    if (opened instanceof Refusal && opened.status === 0) {
      wanted = shown;
      throw opened;
    }
    shown = index;
    const {name} = session.overview.photos[index];
    history.replaceState(null, "", `#${index + 1}`);
    document.title = `${name} \u2013 SDCut`;
    element("name").textContent = name;
    editor = opened instanceof Error ? undefined : opened[0];
    if (opened instanceof Error) {
      stage.showPhoto(null, 1, 1);
      throw opened;
    }
    stage.showPhoto(opened[1], opened[0].width, opened[0].height);
    chooseLastObject();
    for (const next of new Set([photos.neediest(), photos.beside(index, 1)])) {
      if (next !== undefined) await ask("POST", `photos/${next}/prepare`);
    }
  });
}

async function accept() {
  const own = editor;
  if (!own || wanted !== shown) return;
  await own.send(true);
  if (own.failure) return;
  if (!own.drawing.done) throw new Error(`This photo is not done. ${own.result.message || "It has changed meanwhile"}`.replace(/\.$/, ""));
  if (own === editor && wanted === shown) await go(photos.neediest());
}

/** @param {import("./api.js").Job} begun */
async function runJob(begun) {
  const {kind, state, message} = await follow(begun, show);
  if (state === "failed") throw new Error(message);
  if (kind !== "suggest") return;
  await session.refresh();
  photos.passed.clear();
  const before = editor && editor.drawing.revision;
  if (editor && editor.saved && session.overview.photos[shown].status === "suggested") await editor.refresh();
  if (editor && editor.saved && editor.drawing.revision !== before) chooseLastObject();
}

/**
 * @param {string} kind
 * @param {object} [wish]
 */
async function startJob(kind, wish) {
  await session.flush();
  await runJob(await ask("POST", `job/${kind}`, wish));
}

async function cutout() {
  const index = shown;
  if (editor) await editor.sending;
  return (await fetched(`photos/${index}/cutout.png`)).blob();
}

/** @type {Record<string, () => unknown>} */
const commands = {
  "undo": () => travel((own) => own.undo()),
  "redo": () => travel((own) => own.redo()),
  "new-object": () => beginObject(tool.label),
  "regions": () => (tool.object === REGIONS ? beginObject(tool.label) : choose({object: REGIONS, name: "object"})),
  "remove": () => [add({kind: "remove"}), chooseLastObject()],
  "clear": () => editor && editor.add({kind: "clear"}),
  "free-area": () => add({kind: "area", range: []}),
  "zoom-in": () => stage.zoom(1.4),
  "zoom-out": () => stage.zoom(1 / 1.4),
  "fit": () => stage.fit(),
  "previous": () => go(photos.beside(wanted, -1)),
  "next": () => go(photos.beside(wanted, 1)),
  "neediest": () => go(photos.neediest()),
  "accept": () => attempt(accept),
  "dismiss": () => attempt(async () => undefined),
  "suggest": () => attempt(() => startJob("suggest")),
  "export": () => attempt(() => startJob("export", {format: element("format").value, all: element("export-all").checked})),
  "cancel": () => attempt(() => ask("POST", "job/cancel")),
  "save": () => attempt(async () => {
    await session.flush();
    notice = `Everything is saved in ${session.overview.folder}.`;
  }),
  "download": () => attempt(async () => {
    const download = `${session.overview.photos[shown].stem}.cutout.png`;
    const href = URL.createObjectURL(await cutout());
    make("a", {href, download}).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }),
  "copy": () => attempt(async () => {
    await navigator.clipboard.write([new ClipboardItem({"image/png": cutout()})]);
    notice = "The cut-out is on the clipboard.";
  }),
};

function listen() {
  for (const [id, command] of Object.entries(commands)) element(id).onclick = () => void command();
  for (const button of elements("[data-tool]")) button.onclick = () => choose({name: button.dataset.tool});
  for (const button of elements("[data-extent]")) button.onclick = () => add({kind: "extent", extent: button.dataset.extent});
  for (const button of elements("[data-view]")) {
    button.onclick = () => {
      view = button.dataset.view || view;
      show();
    };
  }
  element("size").onchange = element("size").oninput = () => choose({size: element("size").valueAsNumber});
  element("area").onchange = () => {
    const share = element("area").valueAsNumber / 100;
    add({kind: "area", range: [1 - AREA_SLACK, 1 + AREA_SLACK].map((factor) => Number(Math.min(share * factor, 1).toFixed(4)))});
  };
  element("add-label").onsubmit = (event) => {
    event.preventDefault();
    editLabels("POST", "labels", {name: element("new-label").value});
    element("new-label").value = "";
    element("new-label").blur();
  };
  element("command").onfocus = () => element("command").select();
  addEventListener("beforeunload", (event) => session.unsaved.length > 0 && event.preventDefault());
  watchKeys((panning) => {
    tool.panning = panning;
    show();
  });
  watchPointers(stage, tool, finishDrag);
}

attempt(async () => {
  element("status").textContent = "Opening\u2026";
  session = new Session(await ask("GET", "photos"), show);
  photos = new PhotoList(session.overview, go);
  for (const part of elements(".many-photos")) part.hidden = photos.order.length < 2;
  const recovered = await session.recover();
  listen();
  const asked = parseInt(location.hash.slice(1), 10) - 1;
  await go(photos.order.includes(asked) ? asked : photos.order[0]);
  if (recovered.length > 0) notice = `The strokes that this browser had kept for ${recovered.join(", ")} are back.`;
  const job = await ask("GET", "job");
  if (job.state === "running") await runJob(job);
});
