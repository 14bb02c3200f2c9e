// @ts-nocheck
// One map. An empty Cytoscape graph pans and zooms, and two canvases over it draw: restyling
// Cytoscape's own elements would stall a large feeder.
import { rem } from "../ui/dom.js";
import { drawChoices } from "./choices.js";
import { drawCrews } from "./crews.js";
import { Layer } from "./layer.js";
import { Network } from "./network.js";
import { pick } from "./picking.js";
import { lineState, moveCrews, stateAt } from "./state.js";
import { drawSymbols } from "./symbols.js";
import { addTools } from "./tools.js";

/** @import { Kind } from "../api/types.js" */
/** @import { Thing } from "./network.js" */

const CLOSE_SPAN = 70; // pixels that a typical line takes after a search
const TINTS = { gained: "#22c79a", lost: "#ff5449" }; // of highlights, by group

export class NetworkMap {
  /** @type {Kind[]} The kinds of thing that `onPick` takes. */
  clickable = [];
  /** @type {(thing?: Thing) => void} */
  onPick = () => {};
  state = null;
  extra = null; // see `overlay`
  #lit = new Map();
  #drawn = { symbols: [], crews: [] };
  #symbolsStale = true;
  #frame = null;
  #fitted = true;

  constructor(root, cy) {
    this.root = root;
    this.cy = cy;
    this.network = new Network(JSON.parse(root.dataset.network));
    const overlays = root.querySelector(".overlays");
    this.symbols = new Layer(overlays, this.network.icons);
    this.crews = new Layer(overlays, this.network.icons);

    cy.on("viewport", () => {
      this.#fitted = false;
      this.#measure();
    });
    cy.on("tap", (event) => this.#choose(this.clickTarget(this.pick(event.renderedPosition))));
    const watcher = new ResizeObserver(() => {
      if (!root.isConnected) return watcher.disconnect();
      if (!root.clientWidth) return; // its view is hidden
      cy.resize();
      if (this.#fitted) this.fit();
      else this.#measure();
    });
    watcher.observe(root);
    this.fit();
    addTools(this);
  }

  // Draw a scene as it stands at one minute.
  show(scene, minute) {
    if (scene.case !== this.network.case) return;
    if (scene !== this.state?.scene) this.network.setCrews(scene.crews);
    const state = stateAt(this.network, scene, minute, this.state);
    if (state !== this.state) {
      this.state = state;
      this.#symbolsStale = true;
      this.root.classList.add("drawn");
    }
    moveCrews(this.network, scene, minute);
    this.#redraw();
  }

  // Take other switches, sources and depots for the same buses and lines. `show` must follow.
  refit(data) {
    this.network = new Network(data);
    this.state = null;
    this.#lit.clear();
  }

  // More to show, or null: `draw(layer, view, state)` paints between the wires and the symbols,
  // and there may be `label(labels, view)` and, for the tip, `details(thing)`.
  overlay(extra) {
    if (extra === this.extra) return;
    this.extra = extra;
    this.#symbolsStale = true;
    this.#redraw();
  }

  // Light up things from `network.find`. Each named group replaces only itself.
  highlight(group, things) {
    if (!things.length && !this.#lit.get(group)?.length) return;
    this.#lit.set(group, things.filter(Boolean));
    this.#redraw();
  }

  pick(point) {
    return pick(this.view, this.network, Object.values(this.#drawn).flat(), point);
  }

  clickTarget(things) {
    return things.find((thing) => this.clickable.includes(thing.kind));
  }

  lookOf(line) {
    return lineState(this.state, line);
  }

  toScreen(thing) {
    return this.view.toScreen(thing);
  }

  fit() {
    const { cy, network, root } = this;
    const extent = (axis) =>
      [...network.buses, ...network.depots].reduce(
        ([low, high], thing) => [Math.min(low, thing[axis]), Math.max(high, thing[axis])],
        [Infinity, -Infinity],
      );
    const [[x0, x1], [y0, y1]] = [extent("x"), extent("y")];
    const [side, top, bottom] = [7 * rem(), 4.4 * rem(), 2.2 * rem()];
    const [width, height] = [root.clientWidth - 2 * side, root.clientHeight - top - bottom];
    const zoom = Math.max(1e-4, Math.min(width / (x1 - x0 || 1), height / (y1 - y0 || 1), 4));
    const pan = {
      x: side + (width - zoom * (x0 + x1)) / 2,
      y: top + (height - zoom * (y0 + y1)) / 2,
    };
    cy.zoomRange({ min: zoom / 2, max: 12 });
    cy.viewport({ zoom, pan });
    this.#measure();
    this.#fitted = true;
  }

  zoomBy(factor) {
    const renderedPosition = { x: this.view.width / 2, y: this.view.height / 2 };
    this.cy.zoom({ level: this.cy.zoom() * factor, renderedPosition });
  }

  goTo(thing) {
    const zoom = Math.max(this.cy.zoom(), CLOSE_SPAN / this.network.span);
    const pan = {
      x: this.view.width / 2 - zoom * thing.x,
      y: this.view.height / 2 - zoom * thing.y,
    };
    this.cy.viewport({ zoom, pan });
    this.#choose(this.clickTarget([thing]));
    this.highlight("found", [thing]);
  }

  #choose(thing) {
    this.highlight("found", []);
    this.onPick(thing);
  }

  #measure() {
    const [zoom, { x, y }] = [this.cy.zoom(), this.cy.pan()];
    const [width, height, text] = [this.root.clientWidth, this.root.clientHeight, rem() / 13];
    const span = zoom * this.network.span;
    const size = text * Math.max(0.55, Math.min(1.15, Math.sqrt(span / text / 45)));
    const badge = Math.max(size, 0.85 * text);
    const toScreen = (at) => ({ x: at.x * zoom + x, y: at.y * zoom + y });
    const shows = (at) => at.x > -40 && at.y > -40 && at.x < width + 40 && at.y < height + 40;
    this.view = { zoom, width, height, span, size, badge, text, toScreen, shows };
    this.#symbolsStale = true;
    this.#redraw();
  }

  #redraw() {
    this.#frame ??= requestAnimationFrame(() => {
      const { view, network, state } = this;
      this.#frame = null;
      if (!state) return;
      if (this.#symbolsStale)
        this.#drawn.symbols = drawSymbols(this.symbols, view, network, state, this.extra);
      this.crews.clear(view);
      for (const [group, things] of this.#lit) this.#drawHighlights(things, TINTS[group]);
      this.#drawn.crews = drawCrews(this.crews, view, network.crews);
      const tags = state.frame.tags.map((id) => ({
        choice: "tag",
        on: network.find(id, "switch"),
      }));
      drawChoices(this.crews, view, [...state.choices, ...tags], Object.values(this.#drawn).flat());
      this.#symbolsStale = false;
    });
  }

  #drawHighlights(things, colour = "#ffffff") {
    const { view, crews: layer } = this;
    const lines = things.filter((thing) => thing.kind === "line");
    layer.stroke(
      lines.map((line) => line.ends.map(view.toScreen)),
      `${colour}66`,
      12 * view.size,
    );
    for (const thing of things.filter(({ kind }) => kind !== "line")) {
      const at =
        this.#drawn.symbols.find((symbol) => symbol.thing === thing) ?? view.toScreen(thing);
      layer.shape("disc", at, (at.radius ?? 4) + 7, `${colour}22`, colour, 2);
    }
  }
}
