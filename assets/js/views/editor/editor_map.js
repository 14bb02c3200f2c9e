// @ts-nocheck
// The editor's map: it shows the draft, and takes the tools' clicks.

import { whenMapped } from "../../dash/map_mount.js";
import { nearest } from "../../map/network.js";
import { ISLANDS } from "../../map/stylesheet.js";
import { byId, delegate, setText } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { choose, edit, editor, showMistakes } from "./draft.js";
import { TOOLS } from "./tools.js";

let map = null;
let tool = "select";

export function startEditorMap() {
  whenMapped("feeder", (mounted) => {
    map = mounted;
    map.onPick = (thing, tap) => {
      if (tool === "select") choose(thing ? { kind: thing.kind, id: thing.id } : null);
      else if (tap || thing) use(thing, tap);
    };
    draw();
    take("select");
  });
  on("draft", draw);
  on("chosen", () => take(tool === "move" && editor.chosen?.kind !== "depot" ? "select" : tool));
  delegate("click", "#feeder [data-tool]", (button) => take(button.dataset.tool));
  delegate("pointerover", "#feeder", (_, { target }) => {
    const shows = target.closest("[data-shows]")?.dataset.shows;
    map?.highlight("pointed", thingsOf(shows && JSON.parse(shows)));
  });
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || !byId("feeder").offsetParent) return;
    showMistakes(null);
    take("select");
    choose(null);
  });
}

function draw() {
  const { draft } = editor;
  if (!draft || map?.network.case !== draft.scene.case) return;
  map.refit(draft.network);
  map.show(draft.scene, 0);
}

function take(name) {
  tool = name;
  byId("feeder").dataset.holding = name;
  for (const button of byId("feeder-tools").querySelectorAll("[data-tool]")) {
    button.ariaPressed = String(button.dataset.tool === name);
  }
  setText(byId("tool-hint"), TOOLS[name].hint());
  if (!map) return;
  map.setClickable(TOOLS[name].takes);
  map.highlight("chosen", thingsOf(editor.chosen));
  map.setOverlay(name === "patrol" ? areaOverlay() : null);
}

// With no `tap`, the thing was found by its id.
function use(thing, tap) {
  const { network, placement, view } = map;
  const [at, { shiftKey: shift, detail }] = [tap?.position ?? thing, tap?.originalEvent ?? {}];
  const click = { thing, at, site: placement.toLayout(at), network, zoom: view.zoom, shift };
  const command = !(detail > 1) && TOOLS[tool].click?.(click);
  if (!command) return;
  if (TOOLS[tool].once) take("select");
  edit(command);
}

function thingsOf(chosen) {
  if (!chosen) return [];
  const { kind, id } = chosen;
  return kind === "patrol"
    ? map.network.lines.filter(({ area }) => area === id)
    : [map.network.find(id, kind)];
}

// Each patrol area in a colour, with its name on the line nearest to its middle.
function areaOverlay() {
  const found = Map.groupBy(
    map.network.lines.filter(({ area }) => area),
    ({ area }) => area,
  );
  const names = [...found.keys()];
  return {
    look: ({ area }) => (area ? `area${(names.indexOf(area) + 2) % ISLANDS}` : ""),
    marks({ labels }) {
      for (const [name, lines] of found) {
        const [x, y] = ["x", "y"].map(
          (axis) => lines.reduce((sum, line) => sum + line[axis], 0) / lines.length,
        );
        labels.pin(name, nearest(lines, { x, y }), "bold");
      }
      return [];
    },
  };
}
