// @ts-nocheck
// AC voltages or loadings over the wires. Width, marks and figures say what the colours say.
import { whole } from "../ui/format.js";
import { COLOUR } from "./palette.js";
import { lineState } from "./state.js";

export const RAMP = ["#4f6bdc", "#3f97e0", "#2fbfc9", "#5ad48d", "#b5e04f", "#fde725"]; // ever lighter
export const BEYOND = COLOUR.fault;
const SPAN_FOR_FIGURES = 75; // pixels that a typical line must take

// The ramp runs from `calm` to `tight`. A value past a limit by less than the check allows is in it.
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

export function acOverlay(network, values, mode) {
  const scale = SCALES[mode](values);
  const strain = (value) => (value - scale.calm) / (scale.tight - scale.calm);
  const band = (value) =>
    scale.breaks(value)
      ? RAMP.length
      : Math.max(0, Math.min(RAMP.length - 1, Math.floor(strain(value) * RAMP.length)));
  const readingOf = ({ index }) => values[mode][index];
  const live = network.lines.filter(({ index }) => values.kva[index] !== null);
  const bands = Map.groupBy(live, (line) => {
    if (mode === "voltage") return Math.max(...line.ends.map((bus) => band(readingOf(bus))));
    return readingOf(line) === null ? -1 : band(readingOf(line));
  });
  const worstFirst = (mode === "voltage" ? network.buses : live)
    .filter((thing) => readingOf(thing) !== null)
    .sort(
      (a, b) =>
        band(readingOf(b)) - band(readingOf(a)) || strain(readingOf(b)) - strain(readingOf(a)),
    );

  function draw(layer, view, state) {
    const segments = (lines) => lines.map((line) => line.ends.map(view.toScreen));
    // A live line with no flow loses its island's colour, which would pass for one of the scale.
    const idle = network.lines.filter(
      (line) => values.kva[line.index] === null && lineState(state, line) === "live",
    );
    layer.stroke(segments([...live, ...idle]), COLOUR.ground, 7.5 * view.size);
    layer.stroke(segments(idle), COLOUR.ink, 1.2 * view.size, [2, 5]);
    for (const [n, lines] of [...bands].sort(([a], [b]) => a - b)) {
      layer.stroke(
        segments(lines),
        [...RAMP, BEYOND][n] ?? COLOUR.muted,
        (2.6 + 0.7 * n) * view.size,
      );
    }
    for (const thing of worstFirst.filter((each) => scale.breaks(readingOf(each)))) {
      layer.shape("diamond", view.toScreen(thing), 4 * view.size, BEYOND, COLOUR.ink, 1.2);
    }
  }

  function label(labels, view) {
    worstFirst.forEach((thing, n) => {
      const [at, broken] = [view.toScreen(thing), scale.breaks(readingOf(thing))];
      if (!view.shows(at) || !(n === 0 || broken || view.span > SPAN_FOR_FIGURES)) return;
      const look = { rank: n === 0 ? -1 : broken ? 1 : 2, colour: broken ? "#ff9a92" : COLOUR.ink };
      labels.add(scale.text(readingOf(thing)), at, 7 * view.size, look);
    });
  }

  function details({ kind, index, ends }) {
    const pu = (list, n) => values[list][n].toFixed(4);
    if (kind === "bus" && values.voltage[index] !== null) {
      return [`AC ${pu("voltage", index)} pu (linear ${pu("linear", index)})`];
    }
    if (kind !== "line" || values.kva[index] === null) return [];
    const share = values.loading[index];
    return [
      `AC ${whole(values.kva[index])} kVA, ${share === null ? "no rating" : `${SCALES.loading().text(share)} of its rating`}`,
      `AC ${ends.map((bus) => pu("voltage", bus.index)).join(" to ")} pu`,
    ];
  }

  return { draw, label, details };
}
