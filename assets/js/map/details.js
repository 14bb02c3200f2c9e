// What the pointer's tip says of each kind of thing: a title, then plain lines.
import { whole } from "../ui/format.js";
import { isLost, lineState, livePhases } from "./state.js";

/** @import { Bus, Line, Network, Thing } from "./network.js" */
/** @import { State } from "./state.js" */

const NOUNS = {
  line: "Line",
  bus: "Bus",
  depot: "Depot",
  crew: "Crew",
  breaker: "Breaker",
  remote: "Remote switch",
  manual: "Manual switch",
  substation: "Substation",
  generator: "Generator",
  pv: "Solar plant",
  storage: "Battery",
};

/** @param {Thing} thing */
export function titleOf(thing) {
  if (thing.kind === "crew" && thing.patrol) return `Team ${thing.id}`;
  return `${NOUNS["type" in thing ? thing.type : thing.kind]} ${thing.id}`;
}

/** @type {(thing: Thing, network: Network, state: State) => string[]} */
export const detailsOf = (thing, network, state) => [
  ...facts(thing, network, state).filter((fact) => typeof fact === "string"),
  ...state.choices.filter(({ on }) => on === thing).map(({ text }) => text),
];

/** @type {(thing: Thing, network: Network, state: State) => unknown[]} Only text is shown. */
function facts(thing, network, state) {
  /** @param {Bus | Line} place */
  const supply = ({ kind, id, zone }) => {
    const source = network.leaders[state.frame.supply[zone]];
    const phases = livePhases(state.frame, kind, id);
    if (!source) return "Dead";
    if (phases === "") return `No supply: none of its phases reaches it from ${source}`;
    return `Live from ${source}${phases ? ` on phase ${phases} only` : ""}`;
  };
  /** @param {Bus | Line} place */
  const caution = ({ kind, id }) =>
    livePhases(state.frame, kind, id) !== undefined && "Not isolated: treat every phase as live";
  switch (thing.kind) {
    case "line": {
      const [fault, [from, to]] = [state.faults.get(thing), thing.ends];
      /** @type {Record<string, string>} */
      const known = { faulted: `Damaged: ${fault?.work}`, unchecked: "Unchecked, so kept dead" };
      return [
        known[lineState(state, thing)] ?? supply(thing),
        caution(thing),
        fault?.done && `${fault.mended ? "Repaired at" : "Repair due by"} ${fault.done}`,
        thing.phases && `Wired for phase ${thing.phases} only`,
        thing.regulated && "It has a regulator",
        `Bus ${from.id} to bus ${to.id}${thing.area ? `, patrol area ${thing.area}` : ""}`,
      ];
    }
    case "bus": {
      const customers = `${state.scene.estimated ? "about " : ""}${whole(thing.customers)}`;
      const priority = thing.critical ? "Critical load, priority" : "Priority";
      const off = caution(thing) ? ". Its load is off" : ", but its load is shed";
      return [
        supply(thing) + (state.shed.has(thing.index) ? off : ""),
        caution(thing),
        thing.kw &&
          `${whole(thing.kw)} kW, ${customers} customer${thing.customers === 1 ? "" : "s"}`,
        thing.kvar && `Capacitors: ${whole(thing.kvar)} kvar`,
        thing.kw && (thing.critical || thing.priority !== 1) && `${priority} ${thing.priority}`,
      ];
    }
    case "switch":
      return [
        `${state.open.has(thing.index) ? "Open" : "Closed"}, normally ${thing.normal ? "closed" : "open"}`,
        `On ${thing.line.id} at bus ${thing.bus.id}`,
      ];
    case "unit": {
      const kw = state.frame.output[thing.id] ?? 0;
      const output = `${kw < 0 ? "Charging at" : "Giving"} ${whole(Math.abs(kw))} of ${whole(thing.kw)} kW`;
      return [
        !isLost(state, thing) && (state.frame.metered ? output : `Rated ${whole(thing.kw)} kW`),
        `Bus ${thing.bus.id}: ${supply(thing.bus)}`,
      ];
    }
    case "depot": {
      const crews = network.crews.filter((crew) => crew.depot === thing).map((crew) => crew.id);
      return [`Crews: ${crews.join(", ") || "none"}`];
    }
    case "crew": {
      const { leg, driving, patrolling } = thing;
      if (patrolling) return [`Patrolling ${patrolling.id}`];
      if (!leg) return [driving ? "Driving to its next line" : "Standing by"];
      return driving
        ? [`On the way to ${leg.job}`, `There at ${leg.there}`]
        : [`On site to ${leg.job}`, `Done at ${leg.done}`];
    }
  }
}
