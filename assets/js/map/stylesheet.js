// Cytoscape's stylesheet. It is made anew for each zoom, so that symbols keep their size on screen.
import { element } from "../ui/dom.js";
import { BADGE_PX, CREW_PX } from "./crews.js";
import { LABEL_PX } from "./labels.js";
import { radii } from "./symbols.js";

/** @import cytoscape from "cytoscape" */
/** @import { Geometry, Kind } from "../api/types.js" */
/** @import { View } from "./network_map.js" */
/** @typedef {Record<string, Record<string, unknown>>} Rules Styles by selector. The last wins. */
/** @typedef {(name: string) => string} Palette The theme's colours, as named in theme.css. */

export const ISLANDS = 8;
export const RAMP_STEPS = 6;
const ICON_PX = 16;
const FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif';
/** @type {Record<Kind, string>} */
const PICKED_BY = {
  line: ".line, .fault, .repaired, .regulator",
  bus: ".bus, .riser, .shed, .critical, .capacitor",
  switch: ".switch",
  unit: ".unit",
  depot: ".depot",
  crew: ".crew",
};

/** @type {(count: number, rulesOf: (n: number) => Rules) => Rules} */
const each = (count, rulesOf) =>
  Object.assign({}, ...Array.from({ length: count }, (_, n) => rulesOf(n)));

/**
 * Only the `clickable` kinds of thing take the pointer.
 * @type {(view: View, colour: Palette, icons: Geometry["icons"], clickable: Kind[]) => cytoscape.Stylesheet[]}
 */
export function stylesheet(view, colour, icons, clickable) {
  const px = 1 / view.zoom;
  const pen = { view, colour, px, size: view.size * px, badge: view.badge * px, icon };

  /** @type {(name: string, tint: string, share?: number) => Record<string, unknown>} */
  function icon(name, tint, share = 60) {
    return {
      "background-image": picture(
        icons[name],
        colour(tint),
        Math.ceil(view.text * devicePixelRatio),
      ),
      "background-width": `${share}%`,
      "background-height": `${share}%`,
      "background-clip": "none",
    };
  }

  const plain = { "z-index-compare": "manual", "overlay-opacity": 0, events: "no" };
  // With the default of "none", Cytoscape restyles a node twice each time that it draws it.
  const noImage = { "background-image": [] };
  const groups = [
    {
      core: { "active-bg-opacity": 0 },
      node: {
        ...plain,
        ...noImage,
        label: "",
        "font-family": FONT,
        "text-valign": "center",
        "z-index": 20,
      },
      edge: { ...plain, "curve-style": "haystack", "haystack-radius": 0, "z-index": 2 },
      ".joint": { visibility: "hidden", width: 1, height: 1 },
    },
    ...[wires, symbols, labels, crews].map((rulesOf) => rulesOf(pen)),
    Object.fromEntries(clickable.map((kind) => [PICKED_BY[kind], { events: "yes" }])),
  ];
  const rules = groups.flatMap(Object.entries).map(([selector, style]) => ({ selector, style }));
  return /** @type {cytoscape.Stylesheet[]} */ (rules);
}

/** @type {Map<string, string>} */
const pictures = new Map();

/**
 * An icon as a PNG's address. An SVG would be traced anew in every frame.
 * @type {(outline: [width: number, path: string], tint: string, scale: number) => string}
 */
function picture([width, path], tint, scale) {
  const [key, side] = [`${tint} ${scale} ${path}`, Math.max(width, 512)];
  const known = pictures.get(key);
  if (known) return known;
  const pixels = ICON_PX * scale;
  const canvas = element("canvas", { width: pixels, height: pixels });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(pixels / side, pixels / side);
  pen.translate((side - width) / 2, (side - 512) / 2);
  pen.fillStyle = tint;
  pen.fill(new Path2D(path));
  const address = canvas.toDataURL();
  pictures.set(key, address);
  return address;
}

/**
 * `px`, `size` and `badge` are one pixel in the graph's units: as it is, and scaled as in `View`.
 * @typedef {object} Pen
 * @property {View} view
 * @property {Palette} colour
 * @property {number} px
 * @property {number} size
 * @property {number} badge
 * @property {(name: string, tint: string, share?: number) => Record<string, unknown>} icon
 */

/** @type {(radius: number) => Record<string, number>} */
const round = (radius) => ({ width: 2 * radius, height: 2 * radius });

/** @type {(...lengths: number[]) => Record<string, unknown>} */
const dashed = (...lengths) => ({ "line-style": "dashed", "line-dash-pattern": lengths });

/** @type {(pen: Pen) => Rules} */
function wires({ colour, px, size }) {
  /** @type {(tint: string, width: number, z: number) => Record<string, unknown>} */
  const wire = (tint, width, z) => ({
    "line-color": colour(tint),
    width: width * size,
    "z-index": z,
  });
  return {
    ".band": {
      shape: "rectangle",
      width: "data(width)",
      height: "data(height)",
      "background-color": colour("band"),
      "z-index": 0,
    },
    ".band.some-out": { "background-color": colour("band-some-out") },
    ".band.all-out": { "background-color": colour("band-all-out") },
    "edge.dead": wire("dead", 1.7, 3),
    "edge.unchecked": { ...wire("unchecked", 2.2, 4), ...dashed(6 * size, 4 * size) },
    "edge.live": { width: 3.4 * size, "z-index": 5 },
    "edge.live.lateral": { width: 2.1 * size },
    "edge.dead.lateral": { width: 1.1 * size },
    "edge.unfed": { width: 2.1 * size, ...dashed(2.1 * size, 3.5 * size), "z-index": 4 },
    "edge.faulted": wire("fault", 3, 6),
    ".bus": { ...round(2.5 * size), "background-color": colour("dead"), "z-index": 10 },
    ".bus.live": round(3.5 * size),
    ...each(ISLANDS, (n) => ({
      [`edge.island${n}`]: { "line-color": colour(`island-${n}`) },
      [`node.island${n}`]: { "background-color": colour(`island-${n}`) },
      [`.area${n}`]: {
        "underlay-color": colour(`island-${n}`),
        "underlay-opacity": 0.5,
        "underlay-padding": 4.5 * size,
      },
    })),
    ".tie": { width: px, "line-color": colour("tie"), "z-index": 1 },
    ".no-flow": { ...wire("ink", 1.2, 4), ...dashed(2 * px, 5 * px) },
    ".unrated": wire("muted", 1.9, 5),
    ...each(RAMP_STEPS, (n) => ({ [`.strain${n}`]: wire(`ramp-${n}`, 2.6 + 0.7 * n, 5) })),
    ".beyond": wire("fault", 2.6 + 0.7 * RAMP_STEPS, 6),
  };
}

/** @type {(pen: Pen) => Rules} */
function symbols({ view, colour, px, size, icon }) {
  const sizes = radii(view);
  /** @type {(fill: string, rim: string, width?: number) => Record<string, unknown>} */
  const body = (fill, rim, width = 1.5 * px) => ({
    "background-color": colour(fill),
    "border-color": colour(rim),
    "border-width": width,
  });
  const kinds = ["substation", "generator", "pv", "storage"];
  return {
    ".critical": {
      ...round(sizes.critical * px),
      ...body("ground", "chosen", 1.6 * size),
      "background-opacity": 0,
      "z-index": 11,
    },
    ".shed": { ...round(sizes.shed * px), ...body("shed", "ground", px), shape: "vee" },
    ".breach": { ...round(5.2 * size), ...body("fault", "ink", 1.2 * px), shape: "diamond" },
    ".switch": { ...round(sizes.switch * px), ...body("ink", "ink", 1.4 * size), "z-index": 22 },
    ".switch.breaker": { shape: "rectangle" },
    ".switch.manual": { ...round(1.3 * sizes.switch * px), shape: "diamond" },
    ".switch.open": { "background-color": colour("ground") },
    ".lead": { width: 1.5 * px },
    ".lead.idle, .lead.lost": { "line-color": colour("muted") },
    ".unit": { ...round(sizes.unit * px), "z-index": 21 },
    ".unit.substation": { ...round(sizes.substation * px), shape: "round-rectangle" },
    ".unit.idle": body("ground", "muted"),
    ...each(kinds.length, (n) => ({
      [`.${kinds[n]}.live`]: icon(kinds[n], "ground"),
      [`.${kinds[n]}.idle`]: icon(kinds[n], "muted"),
    })),
    ".unit.lost": { ...body("ground", "fault"), ...icon("lose", "fault", 75) },
    ".depot": {
      ...round(sizes.depot * px),
      ...body("raised", "muted"),
      ...icon("depot", "ink"),
      shape: "round-rectangle",
      "z-index": 21,
    },
    ".equipment": { ...round(sizes.equipment * px), ...body("ground", "muted", px), "z-index": 19 },
    ".regulator": icon("regulator", "ink", 70),
    ".capacitor": { ...icon("capacitor", "ink", 70), shape: "round-rectangle" },
    ".repaired": {
      ...round(sizes.repaired * px),
      ...body("ground", "good"),
      ...icon("repaired", "good"),
      "z-index": 23,
    },
    ".fault": {
      ...round(sizes.fault * px),
      ...body("fault", "fault", 7 * size),
      ...icon("fault", "on-fault", 80),
      "border-opacity": 0.33,
      "z-index": 24,
    },
  };
}

/** @type {(pen: Pen) => Rules} */
const labels = ({ view, colour, px }) => ({
  ".label": {
    ...round(px),
    "background-opacity": 0,
    label: "data(text)",
    color: colour("ink"),
    "font-size": LABEL_PX * view.text * px,
    "text-outline-color": colour("ground"),
    "text-outline-width": 1.5 * px,
    "z-index": 30,
  },
  ".label.bold, .label.alarm": { "font-weight": 700 },
  ".label.minor": { "text-outline-width": 0 }, // they are many, and a rim is slow to draw
  ".label.minor, .label.idle": { color: colour("muted") },
  ".label.alarm, .label.lost": { color: colour("alarm") },
  ".label.of-phases": { "font-style": "italic", "font-weight": 700 },
  ".label.of-shed": { color: colour("shed") },
  ".label.of-critical": { color: colour("chosen") },
  ...each(ISLANDS, (n) => ({ [`.label.island${n}`]: { color: colour(`island-${n}`) } })),
});

/** @type {(pen: Pen) => Rules} */
function crews({ colour, px, size, badge, icon }) {
  /** @type {(unit: number) => (node: cytoscape.NodeSingular) => number} */
  const width = (unit) => (node) => node.data("width") * unit;
  /** @type {(fill: string, ink: string, symbol: string) => Record<string, unknown>} */
  const tag = (fill, ink, symbol) => ({
    ...icon(symbol, ink),
    "background-color": colour(fill),
    "background-width": 12 * badge,
    "background-height": 12 * badge,
    "background-position-x": 5 * badge,
    color: colour(ink),
  });
  /** @param {string} tint */
  const lit = (tint) => ({
    "line-color": colour(tint),
    "background-color": colour(tint),
    "border-color": colour(tint),
  });
  return {
    ".lit": { ...lit("ink"), "z-index": 1 },
    "edge.lit": { width: 12 * size, "line-opacity": 0.4 },
    "node.lit": {
      width: width(px),
      height: width(px),
      "background-opacity": 0.13,
      "border-width": 2 * px,
    },
    ".lit-due": lit("unchecked"),
    ".lit-gained": lit("good"),
    ".lit-lost": { ...lit("fault"), shape: "rectangle" },
    ".trip": { "line-color": colour("ink"), width: 1.8 * px, ...dashed(2 * px, 5 * px) },
    ".pole": { "line-color": colour("ink"), width: 1.2 * px },
    ".truck": { ...round(2.5 * badge), "background-color": colour("ink") },
    ".crew": {
      shape: "round-rectangle",
      width: width(badge),
      height: CREW_PX.height * badge,
      "border-color": colour("ground"),
      "border-width": 1.5 * px,
      label: "data(text)",
      "font-size": CREW_PX.text * badge,
      "font-weight": 700,
      "text-margin-x": 7 * badge,
      "z-index": 25,
    },
    ".crew.driving": tag("ink", "ground", "crew"),
    ".crew.working": tag("ink", "ground", "working"),
    ".crew.standing-by": tag("idle", "ink", "standing_by"),
    ".crew.team": tag("unchecked", "ground", "team"),
    ".crew.team.standing-by": tag("idle", "ink", "team"),
    ".badge": {
      ...round((BADGE_PX / 2) * badge),
      ...icon("tag", "ground"),
      "background-image": (/** @type {cytoscape.NodeSingular} */ node) =>
        icon(node.data("icon"), "ground")["background-image"],
      "background-color": colour("chosen"),
      "border-color": colour("ground"),
      "border-width": 1.5 * px,
      "z-index": 26,
    },
  };
}
