// Small helpers for the page.

const TOAST_MS = 7000;

/**
 * For an element that the layout always has. Throws if it is missing or of another type.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) throw new TypeError(`No such element: #${id}`);
  return /** @type {T} */ (found);
}

/** @type {(selector: string, root?: ParentNode) => HTMLElement[]} */
export const all = (selector, root = document) => Array.from(root.querySelectorAll(selector));

/**
 * Like `byId`, for a selector.
 * @type {(selector: string, root?: ParentNode) => HTMLElement}
 */
export function one(selector, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new TypeError(`No such element: ${selector}`);
  return found;
}

/** @type {(target: EventTarget | null, selector: string) => HTMLElement | null} */
export const closest = (target, selector) =>
  target instanceof Element ? target.closest(selector) : null;

/**
 * Parses the JSON in a `data-` attribute. Null if there is none.
 * @param {HTMLElement | null} node
 * @param {string} name
 */
export const jsonData = (node, name) => JSON.parse(node?.dataset[name] || "null");

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [props]
 * @param {ParentNode} [parent]
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, props, parent) {
  const made = Object.assign(document.createElement(tag), props);
  parent?.append(made);
  return made;
}

/**
 * Skips text that is there already, since writing it again would still cost a layout.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent === text) return;
  if (node.firstChild) node.firstChild.nodeValue = text;
  else node.textContent = text;
}

/**
 * Calls back now, and whenever nodes under `root` come or go.
 * @param {() => void} callback
 * @param {Node} [root]
 */
export function onRender(callback, root = document.body) {
  new MutationObserver(callback).observe(root, { childList: true, subtree: true });
  callback();
}

/**
 * Listens on elements that Dash may draw later.
 * @template {keyof DocumentEventMap} Type
 * @param {Type} type
 * @param {string} selector
 * @param {(target: HTMLElement, event: DocumentEventMap[Type]) => void} handler
 */
export function delegate(type, selector, handler) {
  document.addEventListener(type, (event) => {
    const target = closest(event.target, selector);
    if (target) handler(target, event);
  });
}

/** @param {() => void} handler */
export function onEscape(handler) {
  document.addEventListener("keydown", (event) => event.key === "Escape" && handler());
}

/** @param {() => void} work */
export const afterPaint = (work) => requestAnimationFrame(() => setTimeout(work));

export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

/**
 * An input named "needs.A" goes into the field `needs`, under the key "A", unless it is blank.
 * @param {HTMLElement} form
 */
export function formFields(form) {
  /** @type {Record<string, string | Record<string, string>>} */
  const fields = {};
  for (const [name, value] of new FormData(/** @type {HTMLFormElement} */ (form))) {
    const [field, key] = name.split(/\.(.*)/s);
    const text = String(value).trim();
    if (key === undefined) fields[field] = text;
    else if (text) fields[field] = Object.assign({}, fields[field], { [key]: text });
  }
  return fields;
}

let toastTimer = 0;

/** @param {string} text Empty to hide the last one. */
export function toast(text) {
  const box = byId("toast");
  box.textContent = text;
  box.hidden = !text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => {
    box.hidden = true;
  }, TOAST_MS);
}
