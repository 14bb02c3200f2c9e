// AC voltages or loadings on the wires. Width, marks and figures say what the colours say.
import { whole } from "../ui/format.js";
import { node } from "./graph.js";
import { RAMP_STEPS } from "./stylesheet.js";

/** @import { AcValues } from "../api/types.js" */
/** @import { Bus, Line, Network } from "./network.js" */
/** @import { Overlay } from "./network_map.js" */
/** @typedef {"voltage" | "loading"} Mode */
/**
 * The ramp runs from `calm` to `tight`. `breaks` allows the same tolerance as the AC check.
 * @typedef {object} Scale
 * @property {number} calm
 * @property {number} tight
 * @property {(value: number) => boolean} breaks
 * @property {(value: number) => string} text
 * @property {string} beyond
 */

const SPAN_FOR_FIGURES = 75; // pixels that a typical line must take

/** @type {Record<Mode, (values: AcValues) => Scale>} */
export const SCALES = {
  voltage: ({ limits: [low, high] }) => ({
    calm: high,
    tight: low,
    breaks: (pu) => pu < low - 2e-4 || pu > high + 2e-4,
    text: (pu) => `${pu.toFixed(3)} pu`,
    beyond: "Outside the limits",
  }),
  loading: () => ({
    calm: 0,
    tight: 1,
    breaks: (share) => share > 1,
    text: (share) => `${(100 * share).toFixed(share > 1 && share < 1.01 ? 1 : 0)}%`,
    beyond: "Over the rating",
  }),
};

/** @type {(network: Network, values: AcValues, mode: Mode) => Overlay} */
export function acOverlay(network, values, mode) {
  const scale = SCALES[mode](values);
  /** @type {(Bus | Line)[]} */
  const things = mode === "voltage" ? network.buses : network.lines;
  const readings = things.map((thing) => {
    const value = values[mode][thing.index];
    if (value === null) return null;
    const strain = (value - scale.calm) / (scale.tight - scale.calm);
    const step = Math.max(0, Math.min(RAMP_STEPS - 1, Math.floor(strain * RAMP_STEPS)));
    return { thing, value, strain, step: scale.breaks(value) ? RAMP_STEPS : step };
  });
  const worstFirst = readings
    .filter((each) => each !== null)
    .sort((a, b) => b.step - a.step || b.strain - a.strain);

  return {
    look(line, state) {
      // A live line with no flow loses its island's colour, which would pass for one of the scale.
      if (state === "unfed") return "no-flow";
      if (values.kva[line.index] === null) return state === "live" ? "no-flow" : "";
      const read = mode === "voltage" ? line.ends : [line];
      const step = Math.max(...read.map(({ index }) => readings[index]?.step ?? -1));
      return step < 0 ? "unrated" : step < RAMP_STEPS ? `strain${step}` : "beyond";
    },

    marks: ({ view, labels }) =>
      worstFirst.flatMap(({ thing, value, step }, n) => {
        const broken = step === RAMP_STEPS;
        if (!view.shows(thing) || !(n === 0 || broken || view.span > SPAN_FOR_FIGURES)) return [];
        const wish = { rank: n === 0 ? -1 : broken ? 1 : 2, look: broken ? "alarm" : "" };
        labels.add(scale.text(value), thing, 7 * view.size, wish);
        return broken ? node(`breach:${thing.id}`, "breach", thing) : [];
      }),

    details(thing) {
      /** @type {(list: "voltage" | "linear", bus: Bus) => string | undefined} */
      const pu = (list, { index }) => values[list][index]?.toFixed(4);
      if (thing.kind === "bus" && pu("voltage", thing)) {
        return [`AC ${pu("voltage", thing)} pu (linear ${pu("linear", thing)})`];
      }
      const [kva, share] = [values.kva[thing.index], values.loading[thing.index]];
      if (thing.kind !== "line" || kva === null) return [];
      const rated =
        share === null ? "no rating" : `${SCALES.loading(values).text(share)} of its rating`;
      return [
        `AC ${whole(kva)} kVA, ${rated}`,
        `AC ${thing.ends.map((bus) => pu("voltage", bus)).join(" to ")} pu`,
      ];
    },
  };
}
