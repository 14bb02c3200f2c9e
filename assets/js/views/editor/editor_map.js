// @ts-nocheck
// The editor's map: it shows the draft, and takes the tools' clicks.

import { whenMapped } from "../../dash/map_mount.js";
import { COLOUR, ISLANDS } from "../../map/palette.js";
import { byId, delegate, setText } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { choose, edit, editor, showMistakes } from "./draft.js";
import { TOOLS } from "./tools.js";

let map = null;
let tool = "select";

export function startEditorMap() {
  whenMapped("feeder", (mounted) => {
    map = mounted;
    map.onPick = (thing) =>
      tool === "select" && choose(thing ? { kind: thing.kind, id: thing.id } : null);
    map.cy.on("tap", use);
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
  map.refit(structuredClone(draft.network));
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
  map.clickable = TOOLS[name].takes;
  map.highlight("chosen", thingsOf(editor.chosen));
  map.overlay(name === "patrol" ? { draw: drawAreas } : null);
}

function use({ position: at, renderedPosition, originalEvent }) {
  const thing = map.clickTarget(map.pick(renderedPosition));
  const click = {
    thing,
    at,
    network: map.network,
    zoom: map.view.zoom,
    shift: originalEvent.shiftKey,
  };
  const command = originalEvent.detail < 2 && TOOLS[tool].click?.(click);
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
function drawAreas(layer, view) {
  const areas = [
    ...Map.groupBy(
      map.network.lines.filter(({ area }) => area),
      ({ area }) => area,
    ),
  ];
  const colour = (n) => ISLANDS[(n + 2) % ISLANDS.length];
  areas.forEach(([, lines], n) => {
    layer.stroke(
      lines.map((line) => line.ends.map(view.toScreen)),
      `${colour(n)}80`,
      9 * view.size,
    );
  });
  layer.font(14 * view.text, 700);
  areas.forEach(([name, lines]) => {
    const [x, y] = ["x", "y"].map(
      (axis) => lines.reduce((sum, line) => sum + line[axis], 0) / lines.length,
    );
    const off = (line) => Math.hypot(line.x - x, line.y - y);
    layer.text(name, view.toScreen(lines.reduce((a, b) => (off(b) < off(a) ? b : a))), COLOUR.ink);
  });
}
