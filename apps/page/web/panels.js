// The labels, the objects and the words around the canvas.
import {REGIONS} from "./api.js";
import {elements, fill, make, percent} from "./dom.js";
import {colorOf} from "./layers.js";

export const FIRST_LABEL_KEY = 3;

/**
 * @param {import("./api.js").Label[]} labels
 * @param {number} chosen
 * @param {(value: number) => void} choose
 * @param {(value: number, change: object) => void} edit
 */
export function listLabels(labels, chosen, choose, edit) {
  fill("labels", labels, () => labels.map(({value, name, color}, k) => {
    const paint = make("input", {type: "color", value: color, title: "Its colour", onchange: () => edit(value, {color: paint.value})});
    const rename = () => {
      const field = make("input", {value: name, maxLength: 60});
      field.onkeydown = ({key}) => {
        if (key === "Escape") field.value = name;
        if (key === "Escape" || key === "Enter") field.blur();
      };
      field.onblur = () => {
        field.replaceWith(button);
        if (field.value !== name) edit(value, {name: field.value});
      };
      button.replaceWith(field);
      field.focus();
      field.select();
    };
    const remove = () => {
      const question = `Remove the label "${name}"? Its objects leave every photo and export. Adding that name again brings them back.`;
      if (confirm(question)) edit(value, {removed: true});
    };
    const button = make("button", {className: "wide", title: `${name}: value ${value}`, onclick: () => choose(value), ondblclick: rename},
                        make("span", {className: "clipped", textContent: name}));
    if (k + FIRST_LABEL_KEY < 10) button.append(make("kbd", {textContent: k + FIRST_LABEL_KEY}));
    return make("div", {className: "item"}, paint, button,
                make("button", {className: "icon", textContent: "\u270e", title: "Rename", ariaLabel: `Rename ${name}`, onclick: rename}),
                make("button", {className: "icon", textContent: "\u00d7", title: "Remove", ariaLabel: `Remove ${name}`, onclick: remove}));
  }));
  elements("#labels .item").forEach((row, k) => row.classList.toggle("chosen", labels[k].value === chosen));
}

/**
 * @param {import("./api.js").Layer[]} layers
 * @param {import("./api.js").Label[]} labels
 * @param {number} current
 * @param {(object: number) => void} choose
 * @param {(object: number, label: number) => void} relabel
 */
export function listObjects(layers, labels, current, choose, relabel) {
  const rows = layers.map(({object, label, message, area, confidence}) => {
    const note = message ? "no mask" : area === undefined ? "new" : area === 0 ? "empty" : confidence ? `${percent(confidence)} sure` : "";
    return {object, label, note, trouble: Boolean(message)};
  });
  fill("objects", [rows, labels], () => rows.map(({object, label, note, trouble}, k) => {
    const swatch = make("span", {className: "swatch"});
    swatch.style.background = colorOf(labels, object === REGIONS ? undefined : label);
    const button = make("button", {className: "wide", onclick: () => choose(object)},
                        make("span", {textContent: object === REGIONS ? "Regions" : k + 1}),
                        make("small", {textContent: note, className: trouble ? "trouble" : ""}));
    if (object === REGIONS) return make("div", {className: "item"}, swatch, button);
    const menu = make("select", {title: "Its label", onchange: () => relabel(object, Number(menu.value))},
                      ...labels.map(({value, name}) => make("option", {value, textContent: name, selected: value === label})));
    return make("div", {className: "item"}, swatch, button, menu);
  }));
  elements("#objects .item").forEach((row, k) => row.classList.toggle("chosen", rows[k].object === current));
}

/**
 * Another object's trouble is told too, since it keeps the photo from being accepted.
 * @param {import("./api.js").Result} result
 * @param {number} current
 */
export function describe({layers, first_step: firstStep}, current) {
  const own = layers.find((layer) => layer.object === current);
  if (own && own.message) return own.message;
  const other = layers.findIndex((layer) => layer.message);
  if (other >= 0) return `${layers[other].object === REGIONS ? "The regions" : `Object ${other + 1}`}: ${layers[other].message}`;
  if (!own || own.area === undefined) {
    return current === REGIONS ? "Choose a label and draw on its regions. Strokes of two labels fill the whole photo." : firstStep;
  }
  const {area, confidence, status, gap = 0, suggested} = own;
  if (suggested && area === 0) return "Nothing was found in this photo. Accept that, or mark the object.";
  const sureness = confidence === undefined ? "" : `, with confidence ${confidence.toFixed(2)}`;
  const what = `The ${current === REGIONS ? "regions cover" : "object covers"} ${(100 * area).toFixed(1)}% of the photo${sureness}.`;
  if (suggested) return `${what} It was suggested; a click corrects it.`;
  const closeness = status === "optimal" ? "the best" : `within ${Math.max(100 * gap, 0.01).toFixed(2)}% of the best`;
  return `${what} For these marks, it is proved to be ${closeness} by the model's measure.`;
}

/**
 * As a shell would need it.
 * @param {string[]} words
 */
export function quote(words) {
  return words.map((word) => (/^[\w./:,=+-]+$/.test(word) ? word : `'${word.replace(/'/g, "'\\''")}'`)).join(" ");
}
