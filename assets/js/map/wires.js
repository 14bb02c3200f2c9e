// Lines and buses. Close up each is an element. Far out, lines that look alike are one section.
import { edge, node } from "./graph.js";
import { distance } from "./network.js";
import { lineState, supplyLook } from "./state.js";
import { switchSpot } from "./symbols.js";

/** @import { Element } from "./graph.js" */
/** @import { Bus, Line, Point, Run } from "./network.js" */
/** @import { Drawing } from "./network_map.js" */

const SPAN_FOR_BUSES = 14; // pixels that a typical line must take
const BEND_PX = 2.5; // a section leaves out a bend that is smaller
const TWIG_PX = 9; // and a shorter lateral is left out, if it looks like what it hangs from

/** @type {(drawing: Drawing) => Element[]} */
export function wires(drawing) {
  const { network, view } = drawing;
  const runs = view.sections ? withoutTwigs(drawing) : network.runs;
  const elements = view.sections ? runs.flatMap((run) => sections(drawing, run)) : lines(drawing);
  return [...risers(drawing, runs), ...elements]; // so that a bus with a dot is not a mere joint
}

/** @type {(drawing: Drawing, line: Line, tie: boolean) => string} */
function lookOf({ state, overlay, view }, line, tie) {
  const look = lineState(state, line);
  const own = look === "live" || look === "unfed" ? supplyLook(state, line) : look;
  // Across a schematic, a tie that carries nothing would only hide the feeders.
  const idle = tie && view.schematic && look !== "faulted" && isOpen(state, line);
  return `line ${own}${idle ? " tie" : ""}${line.phases ? " lateral" : ""} ${overlay?.look(line, look) ?? ""}`;
}

/** @type {(state: Drawing["state"], line: Line) => boolean} */
const isOpen = (state, line) => line.switches.some(({ index }) => state.open.has(index));

/** @type {(drawing: Drawing) => Element[]} */
function lines(drawing) {
  const { network, state, view } = drawing;
  const dots = view.span > SPAN_FOR_BUSES;
  /** @type {(bus: Bus) => Element} */
  const dot = (bus) =>
    node(`bus:${bus.id}`, dots ? `bus ${supplyLook(state, bus)}` : "joint", bus, {
      thing: bus,
    });
  const elements = network.buses.filter(view.shows).map(dot);
  for (const { lines, tie } of network.runs) {
    for (const line of lines.filter(({ tips }) => view.crosses(tips))) {
      const ends = line.ends.map((bus, n) => {
        const tip = line.tips[n] === bus ? dot(bus) : node(`tap:${line.id}`, "joint", line.tips[n]);
        const gap = line.switches.find((row) => row.bus === bus && state.open.has(row.index));
        if (!gap) return tip;
        // Between an open switch and its bus, the wire is in the state of the bus.
        const end = node(`gap:${gap.id}`, "joint", switchSpot(view, gap));
        const look = `line ${supplyLook(state, bus)}`;
        elements.push(tip, edge(`stub:${gap.id}`, look, [tip, end], { thing: line }));
        return end;
      });
      const look = lookOf(drawing, line, tie);
      elements.push(...ends, edge(`line:${line.id}`, look, ends, { thing: line }));
    }
  }
  return elements;
}

/** @type {(run: Run) => Point[]} */
const pointsOf = ({ buses: [first, ...rest], lines: [line] }) => [
  line.tips[line.ends.indexOf(first)],
  ...rest,
];

/** @type {(run: Run, n: number) => Element} An unseen node at one of its points. */
function joint({ buses, lines: [line] }, n) {
  const at = n ? buses[n] : line.tips[line.ends.indexOf(buses[0])];
  return node(at === buses[n] ? `bus:${buses[n].id}` : `tap:${line.id}`, "joint", at);
}

/** @type {(drawing: Drawing) => Run[]} */
function withoutTwigs(drawing) {
  const { network, state, view } = drawing;
  /** @type {Map<Bus, string>} */
  const looks = new Map();
  return network.runs.filter((run) => {
    const [first, ...rest] = pointsOf(run);
    const own = run.lines.map((line) => lookOf(drawing, line, run.tie));
    const twig =
      own.every((look) => look === looks.get(run.buses[0])) &&
      rest.every((at) => distance(at, first) * view.zoom < TWIG_PX) &&
      !run.lines.some((line) => state.faults.has(line) || isOpen(state, line));
    // What hangs from a twig is left out with it, or else drawn from where it starts.
    if (!run.tie) for (const [n, look] of own.entries()) looks.set(run.buses[n + 1], look);
    return !twig;
  });
}

/** @type {(drawing: Drawing, run: Run) => Element[]} */
function sections(drawing, run) {
  const { view } = drawing;
  const [points, looks] = [pointsOf(run), run.lines.map((line) => lookOf(drawing, line, run.tie))];
  const elements = [];
  for (let from = 0, to = 1; from < looks.length; from = to, to += 1) {
    // Cutting at every zone too keeps the sections the same when a switch moves.
    const alike = () => looks[to] === looks[from] && run.lines[to].zone === run.lines[from].zone;
    while (alike() && isStraight(points, from, to + 1, BEND_PX / view.zoom)) to += 1;
    if (!view.crosses([points[from], points[to]])) continue;
    const [ends, things] = [[joint(run, from), joint(run, to)], run.lines.slice(from, to)];
    elements.push(...ends, edge(`line:${things[0].id}`, looks[from], ends, { things }));
  }
  return elements;
}

/** @type {(points: Point[], from: number, to: number, tolerance: number) => boolean} */
function isStraight(points, from, to, tolerance) {
  const [a, b] = [points[from], points[to]];
  const length = distance(a, b);
  return points.slice(from + 1, to).every((at) => {
    const off = Math.abs((b.x - a.x) * (at.y - a.y) - (b.y - a.y) * (at.x - a.x));
    return off <= tolerance * length && distance(a, at) <= length + tolerance;
  });
}

/**
 * On a schematic, a bus reaches up and down to the lines that leave it.
 * @type {(drawing: Drawing, runs: Run[]) => Element[]}
 */
function risers({ state, view }, runs) {
  const byBus = Map.groupBy(view.schematic ? runs : [], (run) => run.buses[0]);
  return [...byBus].flatMap(([bus, own]) => {
    const reach = [node(`bus:${bus.id}`, "joint", bus), ...own.map((run) => joint(run, 0))];
    reach.sort((a, b) => Number(a.at?.y) - Number(b.at?.y));
    const ends = [reach[0], reach[reach.length - 1]];
    const points = ends.map(({ at }) => at ?? bus);
    if (points[0].y === points[1].y || !view.crosses(points)) return [];
    const look = `riser ${supplyLook(state, bus)}`;
    return [...ends, edge(`riser:${bus.id}`, look, ends, { thing: bus })];
  });
}
