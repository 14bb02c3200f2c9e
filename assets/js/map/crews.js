// What lies over the network: crews and their trips, what-if badges, and highlights.
import { edge, node, segment } from "./graph.js";
import { textWidth } from "./labels.js";
import { symbolOf } from "./symbols.js";

/** @import { Element } from "./graph.js" */
/** @import { Crew, Network, Point, Thing } from "./network.js" */
/** @import { View } from "./network_map.js" */
/** @import { State } from "./state.js" */
/** @typedef {Point & { w: number, h: number }} Tag With half its width and height. */

export const CREW_PX = { text: 11, height: 18, icon: 24 };
export const BADGE_PX = 15;

/** @type {(view: View, network: Network, state: State, minute: number) => Element[]} */
export function crewsAndBadges(view, network, state, minute) {
  /** @type {Map<Thing | undefined, Tag>} */
  const tags = new Map();
  const px = view.badge / view.zoom;
  const crews = network.crews.flatMap((crew) => {
    if (crew.since > minute) return [];
    const width = textWidth(crew.id, CREW_PX.text) + CREW_PX.icon + 4;
    const wish = {
      x: crew.x,
      y: crew.y - 24 * px,
      w: (width / 2) * px,
      h: (CREW_PX.height / 2) * px,
    };
    const tag = freeSpot(wish, [...tags.values()], 2 * px, view.schematic && !crew.leg ? 9 : 3);
    tags.set(crew, tag);
    return crewElements(crew, tag, width);
  });
  const clearances = [
    ...state.frame.tags.map((id) => network.find(id, "switch")),
    ...state.frame.lockouts.map((id) => network.find(id, "unit")),
  ].map((on) => ({ choice: "tag", on }));
  const marks = [...state.choices.filter(({ choice }) => choice !== "lose"), ...clearances];
  const badges = [...Map.groupBy(marks, ({ on }) => on)].flatMap(([on, own]) => {
    if (!on) return [];
    const [tag, [spot, radius]] = [tags.get(on), symbolOf(view, on)];
    const [{ x, y }, reach] = tag ? [tag, tag.w] : [spot, radius / view.zoom];
    return own.map(({ choice }, n) => {
      const side = choice === "tag" ? 1 : -1; // a tag hangs below, clear of the name
      const at = { x: x + reach + BADGE_PX * px * (n + 0.25), y: y + side * 0.6 * BADGE_PX * px };
      return node(`badge:${choice}:${on.kind}:${on.id}`, "badge", at, { data: { icon: choice } });
    });
  });
  return [...crews, ...badges];
}

/** @type {(crew: Crew, at: Point, width: number) => Element[]} */
function crewElements(crew, at, width) {
  const { id, leg, driving, patrolling } = crew;
  const busy = leg || driving || patrolling;
  const look = `${busy ? (driving ? "driving" : "working") : "standing-by"}${crew.patrol ? " team" : ""}`;
  const tag = node(`crew:${id}`, `crew ${look}`, at, { thing: crew, data: { text: id, width } });
  if (!busy) return [tag];
  const spot = node(`spot:${id}`, driving || patrolling ? "truck" : "joint", crew);
  const goal = node(`goal:${id}`, "joint", crew.goal);
  const trip = driving ? [goal, edge(`trip:${id}`, "trip", [spot, goal])] : [];
  return [tag, spot, edge(`pole:${id}`, "pole", [spot, tag]), ...trip];
}

/**
 * A tag flies above its crew. Tags that would overlap stand abreast, then above each other.
 * @type {(wish: Tag, others: Tag[], gap: number, abreast: number) => Tag}
 */
function freeSpot({ x, y, w, h }, others, gap, abreast) {
  for (let n = 0; ; n++) {
    const [place, row] = [n % abreast, Math.floor(n / abreast)];
    const aside = place % 2 ? (place + 1) / 2 : -place / 2;
    const at = { x: x + aside * (2 * w + gap), y: y - row * (2 * h + gap), w, h };
    const clear = others.every(
      (o) => Math.abs(o.x - at.x) >= w + o.w || Math.abs(o.y - at.y) >= 2 * h,
    );
    if (clear) return at;
  }
}

/** @type {(view: View, group: string, things: Thing[]) => Element[]} */
export const highlights = (view, group, things) =>
  things.flatMap((thing) => {
    const [id, look] = [`lit:${group}:${thing.kind}:${thing.id}`, `lit lit-${group}`];
    if (thing.kind === "line") return view.crosses(thing.tips) ? segment(id, look, thing.tips) : [];
    const [at, radius] = symbolOf(view, thing);
    return view.shows(at) ? node(id, look, at, { data: { width: 2 * (radius + 7) } }) : [];
  });
