// @ts-nocheck
// The network at one minute of a scene.
import { frameAt } from "../api/scene.js";

// Returns `last` itself if nothing but the crews has moved since.
export function stateAt(network, scene, minute, last) {
  const frame = frameAt(scene, minute);
  const checks = scene.checks.filter(({ until }) => until === null || until > minute);
  const faults = scene.faults
    .filter((fault) => fault.reported <= minute)
    .map((fault) => ({ ...fault, mended: fault.repaired !== null && fault.repaired <= minute }));
  const key = `${checks.length} ${faults.map((fault) => fault.mended)}`;
  if (last?.frame === frame && last.key === key) return last;
  return {
    scene,
    frame,
    key,
    unchecked: new Set(checks.flatMap((check) => check.lines)),
    faults: new Map(faults.map((fault) => [network.find(fault.line, "line"), fault])),
    choices: scene.choices.map((each) => ({ ...each, on: network.find(each.id, each.thing) })),
    open: new Set(frame.open),
    shed: new Set(frame.shed),
  };
}

export function lineState(state, line) {
  if (state.faults.get(line)?.mended === false) return "faulted";
  if (state.unchecked.has(line.index)) return "unchecked";
  return state.frame.supply[line.zone] < 0 ? "dead" : "live";
}

// Sets each crew's place, the leg that it is on, and whether it is driving.
export function moveCrews(network, scene, minute) {
  network.crews.forEach((crew, n) => {
    const leg = scene.tracks[n].findLast(({ depart }) => depart <= minute);
    const [from, to] = leg
      ? [network.fromKm(leg.from), network.fromKm(leg.to)]
      : [crew.depot, crew.depot];
    const driving = Boolean(leg) && minute < leg.arrive;
    const share = driving ? (minute - leg.depart) / (leg.arrive - leg.depart) : 1;
    crew.x = from.x + share * (to.x - from.x);
    crew.y = from.y + share * (to.y - from.y);
    Object.assign(crew, { driving, goal: to, leg: leg && minute < leg.end ? leg : null });
  });
}
