// @ts-nocheck
// What the pointer's tip says of each kind of thing: a title, then plain lines.
import { clock, whole } from "../ui/format.js";
import { lineState } from "./state.js";

const TYPES = {
  breaker: "Breaker",
  remote: "Remote switch",
  manual: "Manual switch",
  substation: "Substation",
  generator: "Generator",
  pv: "PV",
  storage: "Storage",
};

export const titleOf = (thing) => `${TYPES[thing.type] ?? capital(thing.kind)} ${thing.id}`;

export const detailsOf = (thing, network, state) => [
  ...DETAILS[thing.kind](thing, state, network).filter(Boolean),
  ...state.choices.filter(({ on }) => on === thing).map(({ text }) => text),
];

const capital = (text) => text[0].toUpperCase() + text.slice(1);

function supply({ zone }, state, network) {
  const leader = state.frame.supply[zone];
  return leader < 0 ? "Dead" : `Live from ${network.leaders[leader]}`;
}

const DETAILS = {
  line(line, state, network) {
    const fault = state.faults.get(line);
    const known = { faulted: `Damaged: ${fault?.work}`, unchecked: "Unchecked, so kept dead" };
    const repair = fault?.repaired && clock(state.scene, fault.repaired);
    return [
      known[lineState(state, line)] ?? supply(line, state, network),
      repair && (fault.mended ? `Repaired at ${repair}` : `Repair due by ${repair}`),
      `Bus ${line.ends[0].id} to bus ${line.ends[1].id}${line.area ? `, area ${line.area}` : ""}`,
    ];
  },
  bus: (bus, state, network) => [
    supply(bus, state, network) + (state.shed.has(bus.index) ? ", load shed" : ""),
    bus.kw &&
      `${whole(bus.kw)} kW, ${state.scene.estimated ? "about " : ""}${whole(bus.customers)} customers`,
    bus.critical
      ? `Critical load, priority ${bus.priority}`
      : bus.kw && bus.priority !== 1 && `Priority ${bus.priority}`,
  ],
  switch: (row, state) => [
    `${state.open.has(row.index) ? "Open" : "Closed"}, normally ${row.normal ? "closed" : "open"}`,
    `On ${row.line.id} at bus ${row.bus.id}`,
  ],
  unit(unit, state, network) {
    const kw = state.frame.output[unit.id] ?? 0;
    const output = `${kw < 0 ? "Taking" : "Giving"} ${whole(Math.abs(kw))} of ${whole(unit.kw)} kW`;
    return [output, `Bus ${unit.bus.id}: ${supply(unit.bus, state, network)}`];
  },
  depot: (depot, _state, network) => [
    `Crews: ${
      network.crews
        .filter((crew) => crew.depot === depot)
        .map((crew) => crew.id)
        .join(", ") || "none"
    }`,
  ],
  crew: ({ leg, driving }, { scene }) => [
    leg ? `${driving ? "On the way" : "On site"}: ${leg.job}` : "Standing by",
    leg && `Until ${clock(scene, driving ? leg.arrive : leg.end)}`,
  ],
};
