// Gives each thing its place in the graph, so that the whole network fills a box.
import { between, distance, median } from "./network.js";

/** @import { Bus, Network, Point } from "./network.js" */

/** @typedef {"geographic" | "schematic"} Layout */
/** @typedef {{ left: number, top: number, right: number, bottom: number }} Box In pixels. */
/**
 * @typedef {object} Placement
 * @property {Layout} layout
 * @property {Box} box
 * @property {number} zoom At which the network fills the box, with no pan.
 * @property {number} span A typical line's length.
 * @property {(at: Point) => Point} fromLayout From map units, or a schematic's columns and rows.
 * @property {(at: Point) => Point} toLayout
 */

const MOST_STRETCH = 2.5; // of a geographic map, along one axis
const LONGEST_PX = { geographic: 200, schematic: 90 }; // of a typical line, or of a row
const DEPOTS_REM = 3; // the strip for them under a schematic
// Cytoscape's labels and caches work best when a typical line is about this many of its units.
const SPAN = 64;

/** @type {(network: Network, layout: Layout, box: Box, rem: number) => Placement} */
export function place(network, layout, box, rem) {
  const { buses, depots, feeders, lines } = network;
  const schematic = layout === "schematic";
  const given = buses.map((bus) => inLayout(bus, layout));
  const others = schematic
    ? feeders.flatMap(({ box }) => [0, 2].map((n) => ({ x: box[n], y: box[n + 1] })))
    : depots.map(({ site }) => site);
  const bottom = box.bottom - (schematic && depots.length ? DEPOTS_REM * rem : 0);
  const [xs, ys] = [extent([...given, ...others], "x"), extent([...given, ...others], "y")];
  /** @type {(kx: number, ky: number) => number} */
  const typical = (kx, ky) => {
    const pairs = lines.map(({ ends }) => ends.map(({ index }) => given[index]));
    const lengths = pairs.map(([a, b]) => Math.hypot(kx * (a.x - b.x), ky * (a.y - b.y)));
    return median(lengths.filter(Boolean)) ?? Math.max(kx, ky);
  };

  // Pixels to a unit of the layout, along each axis.
  const most = LONGEST_PX[layout] / (schematic ? 1 : typical(1, 1));
  let kx = Math.min(most, Math.max(1, box.right - box.left) / xs.size);
  let ky = Math.min(most, Math.max(1, bottom - box.top) / ys.size);
  if (!schematic) [kx, ky] = [Math.min(kx, MOST_STRETCH * ky), Math.min(ky, MOST_STRETCH * kx)];
  const pixels = typical(kx, schematic ? 0 : ky);
  const zoom = 2 ** Math.round(Math.log2(pixels / SPAN));
  const centre = { x: (box.left + box.right) / 2, y: (box.top + bottom) / 2 };
  /** @type {Placement} */
  const placement = {
    layout,
    box,
    zoom,
    span: pixels / zoom,
    fromLayout: ({ x, y }) => ({
      x: (centre.x + kx * (x - xs.middle)) / zoom,
      y: (centre.y + ky * (y - ys.middle)) / zoom,
    }),
    toLayout: ({ x, y }) => ({
      x: xs.middle + (x * zoom - centre.x) / kx,
      y: ys.middle + (y * zoom - centre.y) / ky,
    }),
  };
  locate(network, placement);
  return placement;
}

/** @type {(network: Network, placement: Placement) => void} */
export function locate(network, { layout, box, zoom, fromLayout }) {
  const { buses, depots } = network;
  for (const bus of buses) Object.assign(bus, fromLayout(inLayout(bus, layout)));
  for (const depot of depots) {
    const x = box.left + ((box.right - box.left) * (depot.index + 0.5)) / depots.length;
    const below = { x: x / zoom, y: box.bottom / zoom };
    Object.assign(depot, layout === "schematic" ? below : fromLayout(depot.site));
  }
  followBuses(network, layout === "schematic");
}

/** @type {(bus: Bus, layout: Layout) => Point} */
const inLayout = ({ site, slot: [x, y] }, layout) => (layout === "schematic" ? { x, y } : site);

/** @type {(points: Point[], axis: "x" | "y") => { middle: number, size: number }} */
function extent(points, axis) {
  const low = points.reduce((least, at) => Math.min(least, at[axis]), Infinity);
  const high = points.reduce((most, at) => Math.max(most, at[axis]), -Infinity);
  return { middle: (low + high) / 2, size: high - low };
}

/** @type {(network: Network, schematic: boolean) => void} */
function followBuses({ buses, lines, runs, switches, units }, schematic) {
  /** @type {number[][]} By bus, the directions that are taken. */
  const taken = buses.map(() => []);
  for (const line of lines) line.tips = line.ends;
  for (const run of schematic ? runs : []) {
    const [[from, to], [line]] = [run.buses, run.lines];
    const tap = { x: from.x, y: to.y };
    if (!run.tie && from.y !== to.y) line.tips = line.ends.map((bus) => (bus === from ? tap : bus));
  }
  for (const line of lines) {
    Object.assign(line, between(line.tips[0], line.tips[1], 0.5));
    line.ends.forEach((bus, n) => {
      const to = line.tips[line.tips[n] === bus ? 1 - n : n];
      if (distance(bus, to)) taken[bus.index].push(Math.atan2(to.y - bus.y, to.x - bus.x));
    });
  }
  for (const row of switches) {
    const { x, y } = row.line.tips[row.line.ends.indexOf(row.bus)];
    Object.assign(row, { x, y });
  }
  for (const unit of units) {
    const { x, y, index } = unit.bus;
    Object.assign(unit, { x, y, bearing: widestGap(taken[index]) });
    taken[index].push(unit.bearing);
  }
  for (const bus of buses) bus.bearing = widestGap(taken[bus.index]);
}

/** @param {number[]} bearings */
function widestGap(bearings) {
  const sorted = bearings.toSorted((a, b) => a - b);
  let [best, width] = [-Math.PI / 2, 0];
  sorted.forEach((from, n) => {
    const gap = (sorted[n + 1] ?? sorted[0] + 2 * Math.PI) - from;
    if (gap > width + 0.01) [best, width] = [from + gap / 2, gap];
  });
  return best;
}
