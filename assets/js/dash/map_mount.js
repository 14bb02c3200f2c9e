// Finds each Cytoscape graph that Dash draws, and hands its map to whoever asked for it by name.
import { NetworkMap } from "../map/network_map.js";
import { onRender } from "../ui/dom.js";

/** @typedef {Element & { _cyreg?: { cy?: { off(event: string): void } } }} GraphContainer */

/** @type {{ name: string, callback: (map: NetworkMap) => void }[]} */
const waiting = [];

/**
 * Calls back for every map drawn under this name: there is a new one for each case.
 * @type {(name: string, callback: (map: NetworkMap) => void) => void}
 */
export function whenMapped(name, callback) {
  waiting.push({ name, callback });
}

export function startMaps() {
  const roots = document.getElementsByClassName("network-map");
  onRender(() => {
    for (const root of roots) if (root instanceof HTMLElement) mount(root);
  });
}

/** @param {HTMLElement & { map?: NetworkMap }} root */
function mount(root) {
  /** @type {GraphContainer | null} */
  const container = root.querySelector(".graph");
  const cy = container?._cyreg?.cy;
  if (!cy || root.map) return;
  cy.off("viewport"); // dash-cytoscape would have Dash redraw the component on every move
  root.map = new NetworkMap(root, cy);
  for (const { name, callback } of waiting) if (name === root.dataset.name) callback(root.map);
}
