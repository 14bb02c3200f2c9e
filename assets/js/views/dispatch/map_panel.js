// The dispatcher's map follows the time cursor, under a banner that says what it shows.

import { whenMapped } from "../../dash/map_mount.js";
import { player } from "../../playback/player.js";
import { byId, setText } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { clock } from "../../ui/format.js";

export function startMapPanel() {
  let map = null;
  const draw = () => map?.show(player.scene, player.cursor);
  whenMapped("dispatch", (mounted) => {
    map = mounted;
    draw();
  });
  on("frame", draw);
  on("frame", showBanner);
  document.addEventListener("pointerover", (event) => {
    const lights = event.target.closest?.("[data-lights]")?.dataset.lights;
    const { ids = [], kind = null } = lights ? JSON.parse(lights) : {};
    map?.highlight(
      "pointed",
      ids.map((id) => map.network.find(id, kind)),
    );
  });
}

function showBanner() {
  const [kind, text] = banner(player);
  byId("banner").dataset.kind = kind;
  setText(byId("banner-text"), text);
}

function drillBanner({ drill, standing, undoes }) {
  if (standing.watching) return ["none", ""];
  if (drill.ended) return ["done", "This exercise is over. Its debrief is under Train."];
  if (drill.back) return ["done", "Everyone is back on. Press Finish for your debrief."];
  if (undoes !== null) return ["none", ""];
  return [
    "hint",
    "Click a switch, a generator, a fault or a depot to give an order. Step moves the clock.",
  ];
}

function banner({ scene, cursor, looking, playing, gliding }) {
  const [there, now] = [clock(scene, cursor), clock(scene, scene.minute)];
  if (looking === "ahead")
    return ["looking", `Looking ahead to ${there} in the plan. The clock stays at ${now}.`];
  if (looking === "back")
    return ["looking", `Looking back at ${there}. The clock stays at ${now}.`];
  if (gliding) return ["none", ""];
  if (playing && scene.status === "planning") {
    return ["waiting", `The clock waits at ${now} until the new plan is settled, then plays on.`];
  }
  if (playing) return ["none", ""];
  if (scene.drill) return drillBanner(scene);
  if (scene.redoes !== null)
    return ["hint", "You have gone back. A different report or what-if starts a new branch."];
  if (scene.finished && scene.restored !== null) {
    return ["done", `Everyone has been back on since ${clock(scene, scene.restored)}.`];
  }
  if (scene.finished) return ["hint", "Nothing more is planned, and some load is still out."];
  if (scene.undoes !== null) return ["none", ""];
  const line = scene.unchecked ? "a dashed line" : "a line";
  return ["hint", `Click ${line} to report on it, or press Play to run the storm.`];
}
