// The words and lists around the canvas. Names only ever become text.

/** @param {string} id */
export const element = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {string} selector */
export const elements = (selector) => /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);

/**
 * @param {string} tag
 * @param {object} properties
 * @param {HTMLElement[]} children
 */
function make(tag, properties, ...children) {
  const made = /** @type {HTMLInputElement} */ (Object.assign(document.createElement(tag), properties));
  made.append(...children);
  return made;
}

/**
 * @param {import("./api.js").Pen[]} pens
 * @param {(pen: number) => void} choose
 * @param {() => void} edited
 */
export function listPens(pens, choose, edited) {
  element("pens").replaceChildren(...pens.map((pen, k) => {
    const color = make("input", {type: "color", value: pen.color, title: "Its colour"});
    const name = make("input", {value: pen.name, maxLength: 40, readOnly: true, title: "Double-click to rename"});
    name.ondblclick = () => (name.readOnly = false);
    name.onblur = () => (name.readOnly = true);
    const row = make("div", {className: "pen", onclick: () => choose(k + 1)}, color, name);
    if (k < 9) row.append(make("kbd", {textContent: k + 1}));
    row.onchange = () => {
      Object.assign(pen, {color: color.value, name: name.value});
      name.blur();
      edited();
    };
    return row;
  }));
}

/**
 * @param {import("./api.js").Overview} overview
 * @param {number} current
 * @param {(index: number) => void} open
 */
export function listPhotos({photos}, current, open) {
  const count = (/** @type {string} */ state) => photos.filter((photo) => photo.state === state).length;
  element("progress").textContent = `${count("marked")} of ${photos.length} marked`;
  element("suggest").disabled = count("marked") === 0 || count("marked") === photos.length;
  element("previous").disabled = current === 0;
  element("next").disabled = current === photos.length - 1;
  element("photos").replaceChildren(...photos.map(({name, state, confidence}, k) => {
    const word = state === "suggested" && confidence !== undefined ? `${Math.round(100 * confidence)}% sure` : state;
    const row = make("button", {onclick: () => open(k), title: name},
                     make("span", {textContent: name}), make("small", {textContent: word, className: state}));
    row.setAttribute("aria-pressed", String(k === current));
    return row;
  }));
}

/** @param {import("./api.js").Result} result */
export function describe({mask, many, message, status, gap = 0, area = 0, confidence}) {
  if (!mask) return message;
  const sureness = confidence === undefined ? "" : `, with confidence ${confidence.toFixed(2)}`;
  const what = many ? "Every pixel has a label." : `The object covers ${(100 * area).toFixed(1)}% of the photo${sureness}.`;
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
