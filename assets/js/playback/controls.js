// Play, step, speed, the script's switch, looking ahead and the scrubber.

import { send } from "../api/client.js";
import { byId, element, setText } from "../ui/dom.js";
import { on } from "../ui/events.js";
import { clock } from "../ui/format.js";
import { lookAt, pause, play, player, preview, step } from "./player.js";

export function startControls() {
  const toggle = () => (player.playing ? pause() : play());
  const click = (id, action) => byId(id).addEventListener("click", () => player.scene && action());
  click("play", toggle);
  click("step", step);
  click("preview", preview);
  click("back-to-now", pause);
  click("go-back", () => {
    send({ kind: "go_back", minute: player.cursor });
    pause();
  });
  click("script", () => send({ kind: "script", on: !player.scene.scripted }));
  document.addEventListener("keydown", (event) => {
    const free = event.target === document.body && byId("play").offsetParent;
    if (event.key === " " && free && player.scene) toggle();
  });

  const speed = byId("speed");
  speed.value = player.speed;
  speed.addEventListener("change", () => (player.speed = Number(speed.value)));

  const props = { type: "range", min: 0, step: 1, ariaLabel: "Look ahead or back" };
  const slider = element("input", props, byId("scrubber"));
  slider.addEventListener("input", () => lookAt(slider.valueAsNumber));
  on("frame", () => showState(slider));
  on("scene", (scene) => {
    byId("script").ariaChecked = String(scene.scripted);
    byId("undo").disabled = scene.undoes === null;
    byId("undo").title = scene.undoes ? `Undo: ${scene.undoes}` : "Nothing to undo";
    byId("redo").disabled = scene.redoes === null;
    byId("redo").title = scene.redoes ? `Redo: ${scene.redoes}` : "Nothing to redo";
    setText(byId("branches").lastChild, scene.branches > 1 ? scene.branch : "Branches");
  });
}

function showState(slider) {
  const { scene, cursor, playing, gliding, previewing, looking } = player;
  const over = (scene.finished && !gliding) || scene.standing.watching;
  const shell = byId("shell").classList;
  shell.toggle("playing", playing);
  shell.toggle("previewing", previewing);
  shell.toggle("looking", Boolean(looking));
  shell.toggle("looking-back", looking === "back");
  byId("play").disabled = byId("step").disabled = over;
  byId("preview").disabled = scene.end <= scene.minute;
  const end = Math.max(scene.end, scene.horizon - scene.step, 1);
  slider.max = end;
  slider.value = cursor;
  slider.ariaValueText = clock(scene, cursor);
  slider.style.setProperty("--now", (looking ? scene.minute : cursor) / end);
}
