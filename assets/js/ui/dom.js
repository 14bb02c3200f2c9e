// Small helpers for the page.

export const byId = (id) => document.getElementById(id);

export function element(tag, props = {}, parent = null) {
  const made = Object.assign(document.createElement(tag), props);
  parent?.append(made);
  return made;
}

// Writing the same text again would still cost a layout.
export function setText(node, text) {
  if (node.textContent === text) return;
  if (node.firstChild) node.firstChild.data = text;
  else node.textContent = text;
}

// Calls back now, and whenever nodes under `root` come or go.
export function onRender(callback, root = document.body) {
  new MutationObserver(callback).observe(root, { childList: true, subtree: true });
  callback();
}

// Listens on elements that Dash may draw later.
export function delegate(type, selector, handler) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handler(target, event);
  });
}

export const afterPaint = (work) => requestAnimationFrame(() => setTimeout(work));

export const setStore = (id, data) => window.dash_clientside.set_props(id, { data });

export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

let toastTimer;
export function toast(text) {
  const box = byId("toast");
  box.textContent = text;
  box.hidden = !text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), 7000);
}
