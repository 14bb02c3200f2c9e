// @ts-nocheck
// What is under the pointer. A thin line takes a click from well beside it.

const LINE_REACH = 14;
const BUS_REACH = 6;
const MIDDLE_REACH = 3;

// Everything within reach, the likeliest first.
export function pick(view, network, symbols, point) {
  const distance = (at) => Math.hypot(at.x - point.x, at.y - point.y);
  const covers = (at) =>
    distance(at) <= at.radius + 1 && Math.abs(at.y - point.y) <= (at.h ?? Infinity);
  const hits = symbols.filter(covers).sort((a, b) => distance(a) - distance(b));
  const bus = nearest(network.buses, BUS_REACH, (row) => distance(view.toScreen(row)));
  const line = nearest(network.lines, LINE_REACH, ({ ends }) =>
    distance(closestPoint(view.toScreen(ends[0]), view.toScreen(ends[1]), point)),
  );
  // Reporting comes first: the middle of a line is the line's, however crowded the map is.
  const middle = line && distance(view.toScreen(line)) < MIDDLE_REACH && line;
  return [middle, ...hits.map((hit) => hit.thing), view.span > 3 * BUS_REACH && bus, line].filter(
    Boolean,
  );
}

function nearest(rows, reach, distance) {
  let best = null;
  for (const row of rows) {
    const away = distance(row);
    if (away < reach) [best, reach] = [row, away];
  }
  return best;
}

function closestPoint(a, b, point) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const along = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.max(0, Math.min(1, along));
  return { x: a.x + share * dx, y: a.y + share * dy };
}
