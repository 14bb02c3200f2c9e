// One map: a Cytoscape graph of the network, and over it a second for the crews and highlights.
import { rem } from "../ui/dom.js";
import { on } from "../ui/events.js";
import { themeColour } from "../ui/theme.js";
import { crewsAndBadges, highlights } from "./crews.js";
import { feederBands } from "./feeders.js";
import { Graph } from "./graph.js";
import { Labels } from "./labels.js";
import { Network, nearest } from "./network.js";
import { locate, place } from "./placement.js";
import { moveCrews, stateAt } from "./state.js";
import { stylesheet } from "./stylesheet.js";
import { symbolOf, symbols } from "./symbols.js";
import { wires } from "./wires.js";

/** @import cytoscape from "cytoscape" */
/** @import { Geometry, Kind, MapScene } from "../api/types.js" */
/** @import { Element } from "./graph.js" */
/** @import { Line, Point, Thing } from "./network.js" */
/** @import { Box, Layout, Placement } from "./placement.js" */
/** @import { State } from "./state.js" */

/**
 * The zoom and the part of the graph that elements are made for.
 * @typedef {object} View
 * @property {number} zoom
 * @property {number} span A typical line's length, in pixels.
 * @property {number} text How much larger than usual text is.
 * @property {number} size The same for wires and switches, which shrink on a dense map.
 * @property {number} badge The same for sources and crews, which shrink less.
 * @property {boolean} schematic
 * @property {boolean} sections Whether lines are too many to show one by one.
 * @property {(at: Point, pixels: number) => boolean} inSight With so much room to each side.
 * @property {(at: Point) => boolean} shows Whether it is in sight, or nearly.
 * @property {(ends: Point[]) => boolean} crosses Whether a line between these may show.
 */

/**
 * More to show on the network.
 * @typedef {object} Overlay
 * @property {(line: Line, state: string) => string} look More classes for a line.
 * @property {(drawing: Drawing) => Element[]} marks It may also add labels.
 * @property {(thing: Thing) => string[]} [details] For the tip.
 */

/**
 * @typedef {{
 *   network: Network, placement: Placement, view: View, state: State, labels: Labels,
 *   overlay: Overlay | null,
 * }} Drawing
 */

const CLOSE_SPAN = 70; // pixels that a typical line takes after a search
const MOST_LINES = 260; // in sight, to be shown one by one
const BEYOND_EDGE = 0.3; // of the map's size: so much more is made, for panning into
const REST_MS = 200; // while the map moves Cytoscape scales it. Then it is sized anew

export class NetworkMap {
  /** @type {(thing: Thing | undefined, event?: cytoscape.EventObject) => void} */
  onPick = () => {};
  /** @type {(thing: Thing | undefined, pixel?: Point) => void} */
  onHover = () => {};
  /** @type {State | null} */
  state = null;
  /** @type {Overlay | null} */
  overlay = null;
  /** @type {Kind[]} */
  #clickable = [];
  /** @type {Map<string, Thing[]>} */
  #lit = new Map();
  #stale = { style: true, network: true, lit: new Set() };
  #minute = 0;
  #queued = false;
  #restTimer = 0;
  #fitted = true;

  /**
   * @param {HTMLElement} root
   * @param {cytoscape.Core} cy
   * @param {cytoscape.Core} crewsCy
   * @param {Geometry} geometry
   * @param {Layout} layout
   */
  constructor(root, cy, crewsCy, geometry, layout) {
    this.root = root;
    this.cy = cy;
    this.graph = new Graph(cy, "network");
    this.crewsGraph = new Graph(crewsCy, "crews");
    this.network = new Network(geometry);
    this.placement = place(this.network, layout, this.#box(layout), rem());
    this.view = this.#measure();
    cy.on("viewport", () => {
      crewsCy.viewport({ zoom: cy.zoom(), pan: cy.pan() });
      this.#fitted = false;
      clearTimeout(this.#restTimer);
      this.#restTimer = setTimeout(() => this.#resize(), REST_MS);
    });
    this.#listen(cy, crewsCy);
    const watcher = new ResizeObserver(() => {
      if (!root.isConnected) return watcher.disconnect();
      if (!root.clientWidth) return; // its view is hidden
      for (const each of [cy, crewsCy]) each.resize();
      if (this.#fitted) this.fit();
      else this.#resize();
    });
    watcher.observe(root);
    on("theme", () => root.isConnected && this.#redraw("style"));
    this.fit();
  }

  /** @type {(scene: MapScene, minute: number) => void} Draws a scene as it stands at a minute. */
  show(scene, minute) {
    if (scene.case !== this.network.case) return;
    if (scene !== this.state?.scene) this.network.setCrews(scene.crews);
    const before = this.state;
    this.state = stateAt(this.network, scene, minute, before);
    this.#minute = minute;
    moveCrews(this.network, scene, minute);
    this.#redraw(this.state === before ? undefined : "network");
  }

  /**
   * Takes other switches, sources and depots for the same buses and lines. `show` must follow.
   * @param {Geometry} geometry
   */
  refit(geometry) {
    this.network = new Network(geometry);
    locate(this.network, this.placement);
    this.state = null;
    for (const group of this.#lit.keys()) this.highlight(group, []);
  }

  /** @param {Kind[]} kinds Those that take the pointer. */
  setClickable(kinds) {
    if (String(kinds) === String(this.#clickable)) return;
    this.#clickable = kinds;
    this.#redraw("style");
  }

  /** @param {Overlay | null} overlay */
  setOverlay(overlay) {
    if (overlay === this.overlay) return;
    this.overlay = overlay;
    this.#redraw("network");
  }

  /** @type {(group: string, things: (Thing | undefined)[]) => void} A group replaces only itself. */
  highlight(group, things) {
    const [before, after] = [this.#lit.get(group) ?? [], things.filter((thing) => !!thing)];
    if (before.length === after.length && after.every((thing, n) => thing === before[n])) return;
    this.#lit.set(group, after);
    this.#stale.lit.add(group);
    this.#redraw();
  }

  /** @type {(at: Point | Thing) => Point} In pixels. For a thing, where its symbol is. */
  toScreen(at) {
    const [zoom, pan] = [this.cy.zoom(), this.cy.pan()];
    const { x, y } = "kind" in at ? symbolOf(this.view, at)[0] : at;
    return { x: x * zoom + pan.x, y: y * zoom + pan.y };
  }

  fit(layout = this.placement.layout) {
    const { cy, network, state } = this;
    this.placement = place(network, layout, this.#box(layout), rem());
    const { zoom, span } = this.placement;
    for (const each of [cy, this.crewsGraph.cy]) {
      each
        .minZoom(1e-9)
        .maxZoom(Math.max(4 * zoom, (6 * CLOSE_SPAN) / span))
        .minZoom(zoom / 2);
    }
    cy.viewport({ zoom, pan: { x: 0, y: 0 } });
    if (state) moveCrews(network, state.scene, this.#minute);
    this.#resize();
    this.#fitted = true;
  }

  /** @param {number} factor */
  zoomBy(factor) {
    const renderedPosition = { x: this.cy.width() / 2, y: this.cy.height() / 2 };
    this.cy.zoom({ level: this.cy.zoom() * factor, renderedPosition });
    this.#resize();
  }

  /** @type {(at: Point, zoom: number, pixel?: Point) => void} By default, to the map's middle. */
  moveTo(at, zoom, pixel = { x: this.cy.width() / 2, y: this.cy.height() / 2 }) {
    this.cy.viewport({ zoom, pan: { x: pixel.x - zoom * at.x, y: pixel.y - zoom * at.y } });
    this.#resize();
  }

  /** @param {Thing} thing To be seen close up, and picked as if by a click. */
  goTo(thing) {
    this.moveTo(thing, Math.max(this.cy.zoom(), CLOSE_SPAN / this.placement.span));
    this.onPick(this.#clickable.includes(thing.kind) ? thing : undefined);
    this.highlight("found", [thing]);
  }

  /**
   * Both graphs hear the pointer, the crews' first. A crew hides what is under it.
   * @type {(cy: cytoscape.Core, crewsCy: cytoscape.Core) => void}
   */
  #listen(cy, crewsCy) {
    /** @type {(graph: Graph, event: cytoscape.EventObject) => Thing | undefined} */
    const thingOf = (graph, { target, position }) => {
      const element = target === graph.cy ? undefined : graph.find(target.id());
      return element?.things ? nearest(element.things, position) : element?.thing;
    };
    /** @type {(Thing | undefined)[]} */
    const under = [];
    [this.crewsGraph, this.graph].forEach((graph, n) => {
      graph.cy.on("tapstart mousemove", (event) => {
        under[n] = thingOf(graph, event);
        const dragging = event.originalEvent?.buttons;
        this.onHover(dragging ? undefined : (under[0] ?? under[1]), event.renderedPosition);
      });
    });
    cy.on("tap", (event) => {
      this.highlight("found", []);
      this.onPick(under[0] ?? thingOf(this.graph, event), event);
    });
    crewsCy.userPanningEnabled(false).userZoomingEnabled(false);
  }

  /** @type {(layout: Layout) => Box} With room for the tools, and for sources at the edge. */
  #box(layout) {
    const [side, top, bottom] = (layout === "schematic" ? [2, 5.6, 1.4] : [6.3, 5, 3]).map(
      (size) => size * rem(),
    );
    const { clientWidth, clientHeight } = this.root;
    const headroom = rem() * Number(getComputedStyle(this.root).getPropertyValue("--headroom"));
    return {
      left: side,
      top: top + headroom,
      right: clientWidth - side,
      bottom: clientHeight - bottom,
    };
  }

  /** @returns {View} */
  #measure() {
    const [zoom, { x1, x2, y1, y2, w, h }] = [this.cy.zoom(), this.cy.extent()];
    const [span, text] = [zoom * this.placement.span, rem() / 13];
    const size = text * Math.max(0.55, Math.min(1.15, Math.sqrt(span / text / 45)));
    const [left, right] = [x1 - BEYOND_EDGE * w, x2 + BEYOND_EDGE * w];
    const [top, bottom] = [y1 - BEYOND_EDGE * h, y2 + BEYOND_EDGE * h];
    const { lines } = this.network;
    /** @type {View["inSight"]} */
    const inSight = ({ x, y }, pixels) =>
      x > x1 + pixels / zoom && x < x2 - pixels / zoom && y > y1 && y < y2;
    const whole = lines.length <= MOST_LINES;
    /** @type {View["crosses"]} */
    const crosses = ([a, b]) =>
      whole ||
      (Math.max(a.x, b.x) > left &&
        Math.min(a.x, b.x) < right &&
        Math.max(a.y, b.y) > top &&
        Math.min(a.y, b.y) < bottom);
    return {
      zoom,
      span,
      text,
      size,
      badge: Math.max(size, 0.85 * text),
      schematic: this.placement.layout === "schematic",
      sections: lines.filter((line) => inSight(line, 0)).length > MOST_LINES,
      inSight,
      shows: (at) => crosses([at, at]),
      crosses,
    };
  }

  #resize() {
    clearTimeout(this.#restTimer);
    const before = this.view;
    this.view = this.#measure();
    const { zoom, size, text } = this.view;
    if (zoom !== before.zoom || size !== before.size || text !== before.text) this.#redraw("style");
    for (const group of this.#lit.keys()) this.#stale.lit.add(group);
    this.#redraw("network");
  }

  /** @param {"style" | "network"} [stale] Besides the crews. */
  #redraw(stale) {
    if (stale) this.#stale[stale] = true;
    if (this.#queued) return;
    this.#queued = true;
    // Before Cytoscape's next frame, and once for all the changes of this moment.
    queueMicrotask(() => {
      this.#queued = false;
      if (this.state && this.root.clientWidth) this.#draw(this.state);
    });
  }

  /** @param {State} state */
  #draw(state) {
    const { graph, crewsGraph, network, placement, view, overlay } = this;
    const stale = this.#stale;
    this.#stale = { style: false, network: false, lit: new Set() };
    if (stale.network) {
      const drawing = { network, placement, view, state, overlay, labels: new Labels(view) };
      const parts = [feederBands, wires, overlay?.marks, symbols];
      const elements = parts.flatMap((elementsOf) => elementsOf?.(drawing) ?? []);
      graph.cy.batch(() => graph.set("network", [...elements, ...drawing.labels.elements()]));
    }
    crewsGraph.cy.batch(() => {
      for (const group of stale.lit) {
        crewsGraph.set(`lit ${group}`, highlights(view, group, this.#lit.get(group) ?? []));
      }
      crewsGraph.set("crews", crewsAndBadges(view, network, state, this.#minute));
    });
    if (stale.style) {
      const rules = stylesheet(view, themeColour, network.icons, this.#clickable);
      for (const { cy } of [graph, crewsGraph]) cy.style(rules).update();
    }
    this.root.classList.add("drawn");
  }
}
