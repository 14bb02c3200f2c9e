// Lines and buses, which Cytoscape draws. Only those whose look changed are touched.
import { COLOUR, ISLANDS } from "./palette.js";
import { lineState } from "./state.js";

export class Wires {
  constructor(cy, network) {
    Object.assign(this, { cy, network, looks: new Map(), sizedFor: null });
    this.edges = network.lines.map((line) => cy.getElementById(`l${line.index}`));
    this.nodes = network.buses.map((bus) => cy.getElementById(`b${bus.index}`));
  }

  paint(state) {
    const island = ({ zone }) => {
      const leader = state.frame.supply[zone];
      return leader < 0 ? "dead" : `live island${leader % ISLANDS.length}`;
    };
    const dress = (element, look) => {
      if (this.looks.get(element) === look) return;
      this.looks.set(element, look);
      element.classes(look);
    };
    this.cy.batch(() => {
      for (const line of this.network.lines) {
        const look = lineState(state, line);
        dress(this.edges[line.index], look === "live" ? island(line) : look);
      }
      for (const bus of this.network.buses) {
        dress(this.nodes[bus.index], island(bus) + (state.shed.has(bus.index) ? " shed" : ""));
      }
    });
  }

  // Cytoscape scales widths with the zoom. This sets them back, once it has changed enough.
  resize({ zoom, size, span }) {
    const pixel = size / zoom;
    if (this.sizedFor && Math.abs(Math.log(pixel / this.sizedFor)) < 0.15) return;
    this.sizedFor = pixel;
    this.cy.style().fromJson(stylesheet(pixel, span > 9)).update();
  }
}

function stylesheet(pixel, busesShown) {
  const dot = (size) => ({ width: size * pixel, height: size * pixel });
  const dashes = (...lengths) => ({
    "line-style": "dashed",
    "line-dash-pattern": lengths.map((length) => length * pixel),
  });
  const rules = {
    core: { "active-bg-opacity": 0, "selection-box-opacity": 0 },
    node: { ...dot(5), "background-color": COLOUR.dead, events: "no", "background-opacity": Number(busesShown) },
    edge: { width: 1.7 * pixel, "line-color": COLOUR.dead, "curve-style": "haystack", events: "no" },
    "node.live": dot(7),
    "edge.live": { width: 3.4 * pixel },
    "edge.unchecked": { width: 2.2 * pixel, "line-color": COLOUR.unchecked, ...dashes(6, 4) },
    "edge.faulted": { width: 3 * pixel, "line-color": COLOUR.fault },
  };
  ISLANDS.forEach((colour, n) => {
    rules[`.island${n}`] = { "line-color": colour, "background-color": colour, "border-color": colour };
  });
  rules["node.shed"] = { "background-color": COLOUR.ground, "border-width": 1.3 * pixel };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}
