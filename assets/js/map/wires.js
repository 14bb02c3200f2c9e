// @ts-nocheck
// Lines and buses. Only those in view are drawn, and no buses when they would merge.
import { COLOUR, supplyColour } from "./palette.js";
import { lineState } from "./state.js";

const SPAN_FOR_BUSES = 14; // pixels that a typical line must take
const WIDTHS = { dead: 1.7, unchecked: 2.2, live: 3.4, faulted: 3 }; // in the order of drawing
const DASHES = [6, 4];

export function drawWires(layer, view, network, state) {
  const places = network.buses.map(view.toScreen);
  const strokes = Object.fromEntries(Object.keys(WIDTHS).map((look) => [look, {}]));
  for (const line of network.lines) {
    const ends = line.ends.map(({ index }) => places[index]);
    if (!mayCross(view, ...ends)) continue;
    const look = lineState(state, line);
    const colour =
      { faulted: COLOUR.fault, unchecked: COLOUR.unchecked }[look] ??
      supplyColour(state.frame.supply[line.zone]);
    strokes[look][colour] ??= [];
    strokes[look][colour].push(ends);
  }
  for (const [look, width] of Object.entries(WIDTHS)) {
    const dashes = look === "unchecked" ? DASHES.map((length) => length * view.size) : [];
    for (const [colour, segments] of Object.entries(strokes[look])) {
      layer.strokeEach(segments, colour, width * view.size, dashes);
    }
  }
  if (view.span > SPAN_FOR_BUSES) drawBuses(layer, view, network, state, places);
}

const mayCross = ({ width, height }, a, b) =>
  Math.max(a.x, b.x) > -5 &&
  Math.min(a.x, b.x) < width + 5 &&
  Math.max(a.y, b.y) > -5 &&
  Math.min(a.y, b.y) < height + 5;

function drawBuses(layer, view, network, state, places) {
  for (const { index, zone } of network.buses) {
    if (!view.shows(places[index])) continue;
    const leader = state.frame.supply[zone];
    const [radius, colour] = [(leader < 0 ? 2.5 : 3.5) * view.size, supplyColour(leader)];
    if (state.shed.has(index))
      layer.shape("disc", places[index], radius, COLOUR.ground, colour, 1.3 * view.size);
    else layer.dot(places[index], radius, colour);
  }
}
