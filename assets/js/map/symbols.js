// @ts-nocheck
// The wires, and on them switches, sources, depots and faults. They keep their size as the map zooms.
import { Labels } from "./labels.js";
import { COLOUR, supplyColour } from "./palette.js";
import { drawWires } from "./wires.js";

const FORMS = { breaker: "square", remote: "disc", manual: "diamond" };
// How long a typical line must be on screen, in pixels, before each detail is drawn.
const SPAN_FOR = { closedSwitches: 14, busLabels: 30, switchLabels: 70 };
const FEW = 12; // so many switches or critical loads are named at any zoom
const PLANNED_NAMED = 6;

// Returns what it drew and where, for picking.
export function drawSymbols(layer, view, network, state, extra) {
  layer.clear(view);
  drawWires(layer, view, network, state);
  const labels = new Labels(layer, view);
  extra?.draw(layer, view, state);
  extra?.label?.(labels, view);
  const drawn = [];
  const place = (thing, at, radius) => {
    if (!view.shows(at)) return false;
    drawn.push({ thing, ...at, radius });
    labels.avoid(at, radius);
    return true;
  };
  const scene = { layer, view, network, state, labels, place };
  drawCritical(scene);
  drawSwitches(scene);
  drawUnits(scene);
  drawDepots(scene);
  drawFaults(scene);
  if (view.span > SPAN_FOR.busLabels) {
    for (const bus of network.buses) {
      const at = view.toScreen(bus);
      if (view.shows(at) && !bus.critical)
        labels.add(bus.id, at, 4 * view.size, { rank: 3, bearing: bus.bearing });
    }
  }
  labels.draw();
  return drawn;
}

// A ring, so that the bus inside still shows its supply.
function drawCritical({ layer, view, network, labels }) {
  const radius = (view.span > SPAN_FOR.closedSwitches ? 7.5 : 4.5) * view.size;
  const few = network.critical.length <= FEW;
  for (const bus of network.critical) {
    const at = view.toScreen(bus);
    if (!view.shows(at)) continue;
    layer.shape("disc", at, radius, "#0000", COLOUR.chosen, 1.6 * view.size);
    if (!few && view.span <= SPAN_FOR.busLabels) continue;
    labels.add(few ? `${bus.id} critical` : bus.id, at, radius + 1, {
      rank: 2,
      colour: COLOUR.chosen,
      bearing: bus.bearing,
    });
  }
}

// The switches that the plan moves next, by index.
function nextToMove({ scene, frame, open }) {
  const found = new Set();
  for (const later of scene.frames ?? []) {
    if (later.minute <= frame.minute) continue;
    const then = new Set(later.open);
    for (const index of [...open, ...then]) {
      if (open.has(index) !== then.has(index)) found.add(index);
      if (found.size === PLANNED_NAMED) return found;
    }
  }
  return found;
}

function drawSwitches({ layer, view, network, state, labels, place }) {
  const all = view.span > SPAN_FOR.switchLabels || network.switches.length <= FEW;
  const planned = all ? new Set() : nextToMove(state);
  const radius = 4.6 * view.size;
  for (const row of network.switches) {
    const open = state.open.has(row.index);
    if (!open && !planned.has(row.index) && view.span < SPAN_FOR.closedSwitches) continue;
    const [bus, middle] = [view.toScreen(row.bus), view.toScreen(row.line)];
    const share = Math.min(0.6, (15 * view.size) / Math.hypot(middle.x - bus.x, middle.y - bus.y));
    const at = { x: bus.x + share * (middle.x - bus.x), y: bus.y + share * (middle.y - bus.y) };
    if (!place(row, at, radius + 1)) continue;
    if (open) drawStub(layer, view, bus, at, state.frame.supply[row.bus.zone]);
    layer.shape(
      FORMS[row.type],
      at,
      radius,
      open ? COLOUR.ground : COLOUR.ink,
      COLOUR.ink,
      1.4 * view.size,
    );
    const bearing = Math.abs(middle.x - bus.x) > Math.abs(middle.y - bus.y) ? -Math.PI / 2 : 0; // off the line
    if (all || planned.has(row.index))
      labels.add(row.id, at, radius + 2, { rank: 2, colour: COLOUR.ink, bearing });
  }
}

// Between an open switch and its bus, the wire is in the state of the bus and not of the line.
function drawStub(layer, { size }, bus, at, leader) {
  const length = Math.hypot(at.x - bus.x, at.y - bus.y);
  const share = (4 * size) / length;
  if (!(share < 1)) return;
  const stub = [[{ x: bus.x + share * (at.x - bus.x), y: bus.y + share * (at.y - bus.y) }, at]];
  layer.stroke(stub, COLOUR.ground, 4.2 * size);
  layer.stroke([[bus, at]], supplyColour(leader), (leader < 0 ? 1.7 : 3.4) * size);
}

function drawUnits({ layer, view, network, state, labels, place }) {
  for (const unit of network.units) {
    const radius = (unit.type === "substation" ? 13 : 10.5) * view.badge;
    const [bus, reach] = [view.toScreen(unit), radius + 11 * view.badge];
    const at = {
      x: bus.x + reach * Math.cos(unit.bearing),
      y: bus.y + reach * Math.sin(unit.bearing),
    };
    if (!place(unit, at, radius)) continue;
    const leader = state.frame.supply[unit.bus.zone];
    const colour = leader < 0 ? COLOUR.muted : supplyColour(leader);
    const running = leader >= 0 && (unit.type === "substation" || state.frame.output[unit.id]);
    layer.stroke([[bus, at]], colour, 1.5);
    layer.shape(
      unit.type === "substation" ? "tile" : "disc",
      at,
      radius,
      running ? colour : COLOUR.ground,
      colour,
    );
    layer.icon(unit.type, at, 1.2 * radius, running ? COLOUR.ground : colour);
    labels.add(unit.id, at, radius + 1, { rank: 1, colour, bearing: unit.bearing });
  }
}

function drawDepots({ layer, view, network, labels, place }) {
  const radius = 12 * view.badge;
  for (const depot of network.depots) {
    const at = view.toScreen(depot);
    if (!place(depot, at, radius)) continue;
    layer.shape("tile", at, radius, "#243246", COLOUR.muted);
    layer.icon("depot", at, 1.25 * radius, COLOUR.ink);
    labels.add(depot.id, at, radius + 1, { rank: 1, colour: COLOUR.ink, bearing: Math.PI / 2 });
  }
}

function drawFaults({ layer, view, state, labels, place }) {
  for (const [line, { mended }] of state.faults) {
    const [at, radius] = [view.toScreen(line), (mended ? 7 : 9) * view.size];
    if (!place(line, at, radius)) continue;
    if (mended) {
      layer.shape("disc", at, radius, COLOUR.ground, COLOUR.repaired);
      layer.icon("repaired", at, 1.25 * radius, COLOUR.repaired);
    } else {
      layer.shape("disc", at, radius, COLOUR.fault, "#ff544955", 7 * view.size);
      layer.icon("fault", at, 1.6 * radius, "#fff");
      const [a, b] = line.ends;
      const bearing = Math.abs(a.x - b.x) > Math.abs(a.y - b.y) ? Math.PI / 2 : 0; // off the line
      labels.add(line.id, at, radius + 3, { rank: 0, colour: "#ff9a92", bearing });
    }
  }
}
