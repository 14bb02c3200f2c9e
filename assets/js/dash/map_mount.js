// Finds each pair of Cytoscape graphs that Dash draws, and hands their map to whoever asked for it.
import { NetworkMap } from "../map/network_map.js";
import { addTools, firstLayout } from "../map/tools.js";
import { jsonData, onRender } from "../ui/dom.js";
import { drawDirectly, nest } from "./renderer.js";

/** @import cytoscape from "cytoscape" */
/** @import { Geometry } from "../api/types.js" */
/** @typedef {Element & { _cyreg?: { cy?: cytoscape.Core } }} GraphContainer */

// On each of these dash-cytoscape would copy elements into its props, and have Dash redraw it.
const DASH_EVENTS = "tap mouseover mouseout select unselect add remove dragfree resize viewport";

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
    for (const root of roots) if (root instanceof HTMLElement && !("map" in root)) mount(root);
  });
}

/** @param {HTMLElement & { map?: NetworkMap }} root */
function mount(root) {
  /** @type {(GraphContainer | null)[]} */
  const [under, over] = [root.querySelector(".graph"), root.querySelector(".crews-graph")];
  const [cy, crewsCy] = [under?._cyreg?.cy, over?._cyreg?.cy];
  if (!(cy && crewsCy)) return;
  for (const each of [cy, crewsCy]) {
    each.off(DASH_EVENTS);
    drawDirectly(each);
  }
  nest(crewsCy, cy);
  const geometry = geometryOf(root, cy);
  root.map = new NetworkMap(root, cy, crewsCy, geometry, firstLayout(root, geometry));
  addTools(root.map);
  for (const { name, callback } of waiting) if (name === root.dataset.name) callback(root.map);
}

/** @type {(root: HTMLElement, cy: cytoscape.Core) => Geometry} */
function geometryOf(root, cy) {
  const found = cy.elements().map((each) => each.data());
  const [buses, lines, switches, units, depots] = ["bus", "line", "switch", "unit", "depot"].map(
    (kind) => found.filter((data) => data.kind === kind).map((data) => data.row),
  );
  return { ...jsonData(root, "network"), buses, lines, switches, units, depots };
}
