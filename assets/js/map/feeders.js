// On a schematic, a band behind each feeder, with its name and how many of its customers are out.
import { node } from "./graph.js";

/** @import { Element } from "./graph.js" */
/** @import { Drawing } from "./network_map.js" */

const GAP_PX = 2;

/** @type {(drawing: Drawing) => Element[]} */
export function feederBands({ network, state, view, placement, labels }) {
  return (view.schematic ? network.feeders : []).flatMap(({ name, line, buses, box }) => {
    const loads = buses.filter((bus) => bus.customers);
    const dark = loads.filter(
      (bus) => state.frame.supply[bus.zone] < 0 || state.shed.has(bus.index),
    );
    const [out, all] = [dark, loads].map((some) => some.reduce((n, bus) => n + bus.customers, 0));
    const look = !out ? "all-on" : out === all ? "all-out" : "some-out";
    // Rounded up, so that nobody who is out is left uncounted.
    const share = `${Math.min(99, Math.ceil((100 * out) / all))}% out`;
    const text = { "all-on": name, "all-out": `${name} OUT`, "some-out": `${name} ${share}` }[look];
    labels.pin(text, line, out ? "alarm" : "minor");
    // A band that is much larger than the screen says nothing, and is slow to draw.
    if (view.zoom > 3 * placement.zoom) return [];
    const [from, to] = [0, 2].map((n) => placement.fromLayout({ x: box[n], y: box[n + 1] }));
    const data = { width: to.x - from.x, height: to.y - from.y - GAP_PX / placement.zoom };
    const at = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
    return node(`feeder:${line.id}`, `band ${look}`, at, { data });
  });
}
