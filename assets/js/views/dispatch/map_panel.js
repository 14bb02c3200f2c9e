// The dispatcher's map follows the time cursor, under a banner that says what it shows.

import { send } from "../../api/client.js";
import { lastMinute } from "../../api/scene.js";
import { whenMapped } from "../../dash/map_mount.js";
import { player } from "../../playback/player.js";
import { byId, closest, jsonData, setText } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { clock } from "../../ui/format.js";

/** @import { Drill, FollowUp, Kind, Scene } from "../../api/types.js" */
/** @import { NetworkMap } from "../../map/network_map.js" */
/** @import { Playback } from "../../ui/events.js" */
/** @typedef {[kind: "none" | "hint" | "offer" | "looking" | "waiting" | "done", text: string]} Banner */

/** @type {Banner} */
const NO_BANNER = ["none", ""];

/** @type {(FollowUp & { entry?: number }) | null} It lapses with the next event. */
let offer = null;

export function startMapPanel() {
  /** @type {NetworkMap | null} */
  let map = null;
  function draw() {
    const { scene, cursor } = player;
    if (!scene) return;
    map?.show(scene, cursor);
    const due = cursor >= scene.minute ? [...scene.due, ...scene.dueJobs] : [];
    map?.highlight(
      "due",
      due.map((id) => map?.network.find(id)),
    );
  }
  whenMapped("dispatch", (mounted) => {
    map = mounted;
    draw();
  });
  on("frame", draw);
  on("frame", showBanner);
  /** @param {Event} event */
  function light({ target }) {
    /** @type {{ ids?: string[], kind?: Kind }} */
    const { ids = [], kind } = jsonData(closest(target, "[data-lights]"), "lights") ?? {};
    const things = ids.map((id) => map?.network.find(id, kind));
    map?.highlight("pointed", things);
  }
  for (const type of ["pointerover", "focusin"]) document.addEventListener(type, light);

  const followUp = byId("follow-up");
  on("offer", (next) => {
    offer = { ...next, entry: player.scene?.entry };
    setText(followUp, next.label);
    followUp.dataset.lights = JSON.stringify({ ids: next.lines });
    if (player.scene) showBanner({ ...player, scene: player.scene });
  });
  followUp.addEventListener("click", () => {
    if (offer) send(offer.command);
    offer = null;
    map?.highlight("pointed", []);
  });
}

/** @param {Playback} playback */
function showBanner(playback) {
  const [kind, text] = banner(playback);
  const { dataset } = byId("banner");
  if (dataset.kind !== kind) dataset.kind = kind;
  setText(byId("banner-text"), text);
}

/** @type {(playback: Playback) => Banner} */
function banner({ scene, cursor, looking, playing, catchingUp, returning }) {
  const [there, now] = [clock(scene, cursor), clock(scene, scene.minute)];
  const stays = `The clock stays at ${now}.`;
  if (looking === "ahead") return ["looking", `Looking ahead to ${there} in the plan. ${stays}`];
  if (looking === "back") return ["looking", `Looking back at ${there}. ${stays}`];
  if (catchingUp) return NO_BANNER;
  if (returning) {
    const { text = "the crews get ready." } =
      scene.returning.findLast(({ minute }) => minute <= cursor) ?? {};
    const over = cursor >= lastMinute(scene) && !playing;
    return over
      ? ["done", `The network is back to normal. ${text}`]
      : ["hint", `Return to normal: ${text}`];
  }
  if (playing && scene.status === "planning") {
    return ["waiting", `The clock waits at ${now} until the new plan is settled, then plays on.`];
  }
  if (playing) return NO_BANNER;
  if (scene.drill) return drillBanner(scene, scene.drill);
  if (offer?.entry === scene.entry) return ["offer", "Nothing else found?"];
  if (scene.dueJobs.length) {
    return ["waiting", "The glowing jobs are due. Confirm them, or click one to report a delay."];
  }
  if (scene.due.length) {
    return ["hint", "The glowing lines have been patrolled. Click one to report on it."];
  }
  if (scene.calm) {
    return [
      "hint",
      "This case has no storm. Click a line to report damage, or make a storm under Feeder.",
    ];
  }
  if (scene.redoes !== null) {
    return ["hint", "You have gone back. A different report or what-if starts a new branch."];
  }
  if (scene.finished && scene.restored !== null) {
    const more = scene.returning.length ? " Play goes on to put the switches back to normal." : "";
    return ["done", `Everyone has been back on since ${scene.restoredAt}.${more}`];
  }
  if (scene.finished) return ["hint", "Nothing more is planned, and some load is still out."];
  if (scene.undoes !== null) return NO_BANNER;
  const line = scene.unchecked ? "a dashed line" : "a line";
  return ["hint", `Click ${line} to report on it, or press Play to run the storm.`];
}

/** @type {(scene: Scene, drill: Drill) => Banner} */
function drillBanner({ standing, undoes }, drill) {
  if (standing.watching) return NO_BANNER;
  if (drill.ended) return ["done", "This exercise is over. Its debrief is under Train."];
  if (drill.back) return ["done", "Everyone is back on. Press Finish for your debrief."];
  if (undoes !== null) return NO_BANNER;
  return [
    "hint",
    "Click a switch, a generator, a fault or a depot to give an order. Step moves the clock.",
  ];
}
