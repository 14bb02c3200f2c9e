// The network at one minute of a scene.
import { frameAt } from "../api/scene.js";
import { between, distance } from "./network.js";

/** @import { Fault, MapFrame, MapScene, Waypoint } from "../api/types.js" */
/** @import { Bus, Crew, Line, Network, Point, Thing } from "./network.js" */

/**
 * @typedef {object} State
 * @property {MapScene} scene
 * @property {MapFrame} frame
 * @property {string} key
 * @property {Set<number>} unchecked Line indices.
 * @property {Map<Thing | undefined, Fault & { mended: boolean }>} faults By line.
 * @property {{ choice: string, text: string, on: Thing | undefined }[]} choices
 * @property {Set<number>} open Switch indices.
 * @property {Set<number>} shed Bus indices.
 */

/**
 * Returns `last` itself if nothing but the crews has moved since.
 * @type {(network: Network, scene: MapScene, minute: number, last: State | null) => State}
 */
export function stateAt(network, scene, minute, last) {
  const frame = frameAt(scene, minute);
  const checks = scene.checks.filter(({ until }) => until === null || until > minute);
  const faults = scene.faults
    .filter((fault) => fault.reported <= minute)
    .map((fault) => ({ ...fault, mended: fault.repaired !== null && fault.repaired <= minute }));
  const choices = [...scene.choices, ...scene.lifted].filter(
    ({ since, until }) => since <= minute && (until === null || minute < until),
  );
  const key = String([checks.length, faults.map((f) => f.mended), choices.map((c) => c.text)]);
  if (last?.frame === frame && last.key === key) return last;
  return {
    scene,
    frame,
    key,
    unchecked: new Set(checks.flatMap((check) => check.lines)),
    faults: new Map(faults.map((fault) => [network.find(fault.line, "line"), fault])),
    choices: choices.map((each) => ({ ...each, on: network.find(each.id, each.thing) })),
    open: new Set(frame.open),
    shed: new Set(frame.shed),
  };
}

/** @type {(state: State, line: Line) => "faulted" | "unchecked" | "dead" | "unfed" | "live"} */
export function lineState(state, line) {
  if (state.faults.get(line)?.mended === false) return "faulted";
  if (state.unchecked.has(line.index)) return "unchecked";
  return supplyOf(state, line);
}

/**
 * What is unfed has supply on none of its phases. It is not dead: no switch parts it from its
 * source, and loads between phases can feed voltage back to it.
 * @type {(state: State, thing: Bus | Line) => "dead" | "unfed" | "live"}
 */
function supplyOf({ frame }, { kind, id, zone }) {
  if (frame.supply[zone] < 0) return "dead";
  return livePhases(frame, kind, id) === "" ? "unfed" : "live";
}

/**
 * Undefined unless it lacks a phase. An id may be any text, even "constructor".
 * @type {(frame: MapFrame, kind: "bus" | "line", id: string) => string | undefined}
 */
export const livePhases = ({ phases }, kind, id) =>
  Object.hasOwn(phases[kind], id) ? phases[kind][id] : undefined;

/**
 * The stylesheet's classes for its supply.
 * @type {(state: State, thing: Bus | Line) => string}
 */
export function supplyLook(state, thing) {
  const [look, { supply, colours }] = [supplyOf(state, thing), state.frame];
  return look === "dead" ? look : `${look} island${colours[supply[thing.zone]]}`;
}

/** @type {(state: State, thing: Thing) => boolean} */
export const isLost = (state, thing) =>
  state.choices.some(({ choice, on }) => on === thing && choice === "lose");

/**
 * Sets each crew's place, the leg that it is on, and whether it is driving.
 * @type {(network: Network, scene: MapScene, minute: number) => void}
 */
export function moveCrews(network, scene, minute) {
  /** @type {(km: number[]) => Point} */
  const site = ([x, y]) => ({ x: x * network.scale, y: -y * network.scale });
  for (const crew of network.crews) {
    if (crew.patrol) {
      moveTeam(network, crew, crew.patrol, minute);
      continue;
    }
    /** @type {Point} */
    let at = crew.depot;
    Object.assign(crew, { leg: null, driving: false });
    for (const leg of scene.tracks[crew.index].filter(({ depart }) => depart <= minute)) {
      const target = network.find(leg.target) ?? crew.depot;
      // A trip that was given up ends part of the way there.
      const whole = distance(site(leg.from), siteOf(target));
      const goal = between(at, target, whole ? distance(site(leg.from), site(leg.to)) / whole : 1);
      const driving = minute < leg.arrive;
      at = driving ? between(at, goal, (minute - leg.depart) / (leg.arrive - leg.depart)) : goal;
      Object.assign(crew, { driving, goal, leg: minute < leg.end ? leg : null });
    }
    Object.assign(crew, { x: at.x, y: at.y });
  }
}

/** @type {(network: Network, team: Crew, way: Waypoint[], minute: number) => void} */
function moveTeam(network, team, way, minute) {
  const next = way.findIndex(([at]) => at > minute);
  const [left, from] = way[(next < 0 ? way.length : next) - 1] ?? [minute, -1];
  const [due, to, line] = way[next] ?? [Infinity, from, -1];
  const [origin, goal] = [from, to].map((bus) => network.buses[bus] ?? team.depot);
  const { x, y } = between(origin, goal, Math.max(0, minute - left) / (due - left));
  const patrolling = network.lines[line] ?? null;
  Object.assign(team, { x, y, goal, patrolling, driving: !patrolling && origin !== goal });
}

/** @type {(thing: Thing) => Point} */
function siteOf(thing) {
  if (thing.kind === "line") return between(thing.ends[0].site, thing.ends[1].site, 0.5);
  return "site" in thing ? thing.site : siteOf(thing.kind === "crew" ? thing.depot : thing.bus);
}
