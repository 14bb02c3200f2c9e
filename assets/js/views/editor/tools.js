// @ts-nocheck
// The editor's tools. Each but Select turns a click on the map into an edit.
import { distance, nearest } from "../../map/network.js";
import { byId } from "../../ui/dom.js";
import { editor } from "./draft.js";

const BUS_REACH = 40; // pixels

const inKm = ({ scale }, { x, y }) => ({
  x: Number((x / scale).toFixed(3)),
  y: Number((-y / scale).toFixed(3)),
});

function nearBus(buses, { at, zoom }) {
  const bus = nearest(buses, at);
  return bus && distance(bus, at) * zoom < BUS_REACH ? bus : null;
}

const area = () => (editor.chosen?.kind === "patrol" ? editor.chosen.id : null);

// `takes` are the kinds that light up under the pointer. `click` gets the `thing` of those kinds,
// the place `at` in the graph and as a `site`, the `network`, the `zoom` and whether `shift` is down.
export const TOOLS = {
  select: {
    takes: ["line", "switch", "bus", "unit", "depot", "crew"],
    hint: () => "Click anything to change it, or take a tool to place something.",
  },
  fault: {
    takes: ["line"],
    hint: () => "Click a line to damage it. Its breaker trips, and a patrol takes the dark lines.",
    click: ({ thing }) => thing && { kind: "add_fault", line: thing.id },
  },
  switch: {
    takes: ["line"],
    hint: () => "Click a line, near the end that gets the switch.",
    click: ({ thing, at }) =>
      thing && { kind: "add_switch", line: thing.id, at: nearest(thing.ends, at).id },
  },
  generator: {
    takes: ["bus"],
    hint: () => "Click a bus to give it a generator.",
    click(click) {
      const bus = nearBus(click.network.buses, click);
      return bus && { kind: "add_generator", bus: bus.id };
    },
  },
  critical: {
    takes: ["bus"],
    hint: () => "Click a load to make it critical, or ordinary again.",
    click(click) {
      const bus =
        click.thing ??
        nearBus(
          click.network.buses.filter(({ kw }) => kw),
          click,
        );
      return bus && { kind: "toggle_critical", id: bus.id };
    },
  },
  depot: {
    takes: [],
    hint: () => "Click anywhere to build a depot.",
    click: ({ network, site }) => ({ kind: "add_depot", ...inKm(network, site) }),
  },
  move: {
    takes: [],
    once: true,
    hint: () => `Click where depot ${editor.chosen?.id} should stand.`,
    click: ({ network, site }) => ({
      kind: "move_depot",
      id: editor.chosen?.id,
      ...inKm(network, site),
    }),
  },
  crew: {
    takes: ["depot"],
    hint: () =>
      editor.draft?.network.depots.length
        ? "Click a depot to give it a crew."
        : "A crew needs a depot. Place one first.",
    click: ({ thing }) => thing && { kind: "add_crew", depot: thing.id },
  },
  patrol: {
    takes: ["line"],
    hint: () =>
      `Click to ${area() ? `add to area ${area()}` : "start an area"}. Shift-click takes lines out.`,
    click({ thing, shift }) {
      const [kind, reach] = [shift ? "unpatrol_lines" : "patrol_lines", byId("patrol-reach").value];
      return thing && (() => ({ kind, line: thing.id, reach, area: area() })); // the last click may start the area
    },
  },
};
