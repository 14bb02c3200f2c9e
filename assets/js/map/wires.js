// Lines and buses, which Cytoscape draws. Only those whose look changed are touched.
import { COLOUR, ISLANDS } from "./palette.js";
import { lineState } from "./state.js";

const LARGE = 1500; // lines
const SIZE_STEP = 1.15;
const SPAN_FOR_BUSES = 14; // pixels that a typical line must take

export class Wires {
  constructor(cy, network) {
    Object.assign(this, { cy, network, looks: new Map(), large: network.lines.length > LARGE });
    cy.style().fromJson(stylesheet()).update();
    cy.renderer().textureOnViewport = this.large; // move a snapshot while the user pans or zooms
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

  // Cytoscape scales widths with the zoom, and this sets them back. Restyling is slow, so a
  // large map has it done only in and around the view.
  resize({ zoom, size, span, width, height, toScreen }) {
    const { buses, lines } = this.network;
    const pixel = SIZE_STEP ** Math.round(Math.log(size / zoom) / Math.log(SIZE_STEP));
    const dot = span > SPAN_FOR_BUSES ? pixel : 0;
    const near = (ends) => {
      const [xs, ys] = ["x", "y"].map((axis) => ends.map((end) => toScreen(end)[axis]));
      const meets = (values, room) => Math.max(...values) > -room / 2 && Math.min(...values) < 1.5 * room;
      return !this.large || (meets(xs, width) && meets(ys, height));
    };
    const fit = (element, value, ends) => {
      if (element.data("pixel") !== value && near(ends)) element.data("pixel", value);
    };
    this.cy.batch(() => {
      for (const line of lines) fit(this.edges[line.index], pixel, line.ends);
      for (const bus of buses) fit(this.nodes[bus.index], dot, [bus]);
    });
  }
}

function stylesheet() {
  const px = (length) => (element) => length * (element.data("pixel") || 1);
  const dot = (size) => ({ width: px(size), height: px(size) });
  const rules = {
    core: { "active-bg-opacity": 0, "selection-box-opacity": 0 },
    node: { ...dot(5), "background-color": COLOUR.dead, "background-opacity": 0, events: "no" },
    "node[?pixel]": { "background-opacity": 1 },
    "node.live": dot(7),
    edge: { width: px(1.7), "line-color": COLOUR.dead, "curve-style": "haystack", events: "no" },
    "edge.live": { width: px(3.4) },
    "edge.faulted": { width: px(3), "line-color": COLOUR.fault },
    "edge.unchecked": {
      width: px(2.2),
      "line-color": COLOUR.unchecked,
      "line-style": "dashed",
      "line-dash-pattern": (edge) => [px(6)(edge), px(4)(edge)],
    },
  };
  ISLANDS.forEach((colour, n) => {
    rules[`.island${n}`] = { "line-color": colour, "background-color": colour, "border-color": colour };
  });
  rules["node.shed[?pixel]"] = { "background-color": COLOUR.ground, "border-width": px(1.3) };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}
