// What stands on the wires: switches, sources, depots, faults, and marks on loads.
import { node, segment } from "./graph.js";
import { between, distance } from "./network.js";
import { isLost, livePhases, supplyLook } from "./state.js";

/** @import { Element } from "./graph.js" */
/** @import { Line, Point, Switch, Thing } from "./network.js" */
/** @import { Drawing, View } from "./network_map.js" */
/** @import { State } from "./state.js" */

// How long a typical line must be on screen, in pixels, before each detail is shown.
const SPAN_FOR = { closedSwitches: 14, busLabels: 30, switchLabels: 70 };
const FEW = 12; // so many switches, critical loads or shed loads are named at any zoom
const PLANNED_NAMED = 6;
const SHED_APART_PX = 11; // marks that would lie closer are shown as one
const [UP, DOWN] = [-Math.PI / 2, Math.PI / 2];

/** @type {(view: View) => Record<string, number>} In pixels. */
export const radii = ({ size, badge, span }) => ({
  switch: 4.6 * size,
  substation: 13 * badge,
  unit: 10.5 * badge,
  depot: 12 * badge,
  fault: 9 * Math.max(size, 0.8 * badge),
  repaired: 7 * size,
  equipment: 7.5 * badge,
  shed: 7 * badge,
  critical: (span > SPAN_FOR.closedSwitches ? 7.5 : 4.5) * size,
});

/** @type {(view: View, row: Switch) => Point} */
export const switchSpot = (view, row) =>
  between(row, row.line, Math.min(0.6, (15 * view.size) / view.zoom / distance(row, row.line)));

/**
 * Where a thing's symbol stands, and its radius in pixels.
 * @type {(view: View, thing: Thing) => [at: Point, radius: number]}
 */
export function symbolOf(view, thing) {
  const sizes = radii(view);
  if (thing.kind === "switch") return [switchSpot(view, thing), sizes.switch];
  if (thing.kind !== "unit") return [thing, sizes[thing.kind] ?? 4];
  const radius = sizes[thing.type] ?? sizes.unit;
  const reach = (radius + 11 * view.badge) / view.zoom;
  const [dx, dy] = [Math.cos(thing.bearing), Math.sin(thing.bearing)];
  return [{ x: thing.x + reach * dx, y: thing.y + reach * dy }, radius];
}

/** @type {(drawing: Drawing) => Element[]} */
export const symbols = (drawing) =>
  [phases, loads, switches, units, depots, faults].flatMap((elementsOf) => elementsOf(drawing));

/**
 * Regulators, capacitors, and the phases of each lateral, or what is left of them, where it begins.
 * @type {(drawing: Drawing) => Element[]}
 */
function phases({ network, state, view, labels }) {
  /** @param {Line} line */
  function textOf({ id, phases }) {
    const live = livePhases(state.frame, "line", id);
    return live === undefined ? phases : live ? `${live} only` : "no supply";
  }
  const radius = radii(view).equipment;
  for (const { lines } of !view.sections && view.span > SPAN_FOR.busLabels ? network.runs : []) {
    const texts = lines.map(textOf);
    for (const [n, line] of lines.entries()) {
      const text = texts[n];
      if (text && text !== texts[n - 1] && view.shows(line)) {
        labels.add(text, line, 4 * view.size, { rank: 2, look: "of-phases", bearing: UP });
      }
    }
  }
  const regulators = network.lines.filter((line) => line.regulated && view.shows(line));
  const banks = network.buses.filter((bus) => bus.kvar && view.shows(bus));
  return [...regulators, ...banks].map((thing) => {
    const isBank = thing.kind === "bus";
    const at = { x: thing.x, y: thing.y + (isBank ? (radius + 5) / view.zoom : 0) };
    const kind = isBank ? "capacitor" : "regulator";
    labels.avoid(at, radius);
    return node(`${kind}:${thing.id}`, `equipment ${kind}`, at, { thing });
  });
}

/** @type {(drawing: Drawing) => Element[]} */
function loads({ network, state, view, labels }) {
  const sizes = radii(view);
  const named = !view.sections && view.span > SPAN_FOR.busLabels;
  const fewCritical = network.buses.filter((bus) => bus.critical).length <= FEW;
  const [elements, cells] = [/** @type {Element[]} */ ([]), new Set()];
  for (const bus of network.buses.filter(view.shows)) {
    const { id, bearing } = bus;
    if (bus.critical && (fewCritical || !view.sections)) {
      elements.push(node(`critical:${id}`, "critical", bus, { thing: bus }));
    }
    if (state.shed.has(bus.index)) {
      const cell = String([bus.x, bus.y].map((at) => Math.round((at * view.zoom) / SHED_APART_PX)));
      if (cells.has(cell) && view.sections) continue;
      cells.add(cell);
      elements.push(node(`shed:${id}`, "shed", bus, { thing: bus }));
      labels.avoid(bus, sizes.shed);
      const text = state.shed.size <= FEW ? `${id} shed` : named && id;
      if (text) labels.add(text, bus, sizes.shed, { rank: 1, look: "of-shed", bearing });
    } else if (bus.critical && (fewCritical || named)) {
      const text = fewCritical ? `${id} critical` : id;
      labels.add(text, bus, sizes.critical + 1, { rank: 2, look: "of-critical", bearing });
    } else if (named) labels.add(id, bus, 4 * view.size, { rank: 3, look: "minor", bearing });
  }
  return elements;
}

/** @type {(state: State) => Set<number>} The switches that the plan moves next, by index. */
function nextToMove({ scene, frame, open }) {
  const found = new Set();
  for (const later of scene.frames.filter(({ minute }) => minute > frame.minute)) {
    for (const index of open.symmetricDifference(new Set(later.open))) {
      if (found.add(index).size === PLANNED_NAMED) return found;
    }
  }
  return found;
}

/** @type {(drawing: Drawing) => Element[]} */
function switches({ network, state, view, labels }) {
  const all =
    (!view.sections && view.span > SPAN_FOR.switchLabels) || network.switches.length <= FEW;
  const planned = all || view.sections ? new Set() : nextToMove(state);
  const close = !view.sections && view.span >= SPAN_FOR.closedSwitches;
  return network.switches.flatMap((row) => {
    const [open, [at, radius]] = [state.open.has(row.index), symbolOf(view, row)];
    const named = all || planned.has(row.index);
    // Far out, a switch shows if it is out of its normal position or heads a schematic's feeder.
    const telling = open === row.normal || (view.schematic ? row.type === "breaker" : open);
    if (!view.shows(at) || !(close || named || telling)) return [];
    labels.avoid(at, radius + 1);
    const bearing = Math.abs(row.line.x - row.x) > Math.abs(row.line.y - row.y) ? UP : 0;
    const heads = view.schematic && network.feeders.some(({ name }) => name === row.id);
    if (named && !heads) labels.add(row.id, at, radius + 2, { rank: 2, bearing });
    const look = `switch ${row.type} ${open ? "open" : "closed"}`;
    return node(`switch:${row.id}`, look, at, { thing: row });
  });
}

/** @type {(drawing: Drawing) => Element[]} */
function units({ network, state, view, labels }) {
  return network.units.filter(view.shows).flatMap((unit) => {
    const [[at, radius], lost] = [symbolOf(view, unit), isLost(state, unit)];
    const leader = network.leaders[state.frame.supply[unit.bus.zone]];
    const running = !lost && leader && (leader === unit.id || state.frame.output[unit.id]);
    const look = running ? supplyLook(state, unit.bus) : lost ? "lost" : "idle";
    labels.avoid(at, radius);
    const text = lost ? `${unit.id} lost` : unit.id;
    labels.add(text, at, radius + 1, { rank: lost ? 0 : 1, look, bearing: unit.bearing });
    return [
      ...segment(`lead:${unit.id}`, `lead ${look}`, [unit, at]),
      node(`unit:${unit.id}`, `unit ${unit.type} ${look}`, at, { thing: unit }),
    ];
  });
}

/** @type {(drawing: Drawing) => Element[]} */
function depots({ network, view, labels }) {
  return network.depots.filter(view.shows).map((depot) => {
    const radius = radii(view).depot;
    labels.avoid(depot, radius);
    labels.add(depot.id, depot, radius + 1, { rank: 1, bearing: view.schematic ? 0 : DOWN });
    return node(`depot:${depot.id}`, "depot", depot, { thing: depot });
  });
}

/** @type {(drawing: Drawing) => Element[]} */
function faults({ state, view, labels }) {
  const named = !view.sections || state.faults.size <= FEW;
  return [...state.faults].flatMap(([line, { mended }]) => {
    if (line?.kind !== "line" || !view.shows(line)) return [];
    const look = mended ? "repaired" : "fault";
    const [radius, [a, b]] = [radii(view)[look], line.tips];
    labels.avoid(line, radius);
    const bearing = Math.abs(a.x - b.x) > Math.abs(a.y - b.y) ? DOWN : 0; // off the line
    if (named && !mended)
      labels.add(line.id, line, radius + 3, { rank: 0, look: "alarm", bearing });
    return node(`fault:${line.id}`, look, line, { thing: line });
  });
}
