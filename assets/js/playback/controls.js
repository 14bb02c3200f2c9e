// Play, step, speed, the script's switch, looking ahead, the scrubber, undo and redo.
import { send } from "../api/client.js";
import { lastMinute } from "../api/scene.js";
import { byId, element, setText } from "../ui/dom.js";
import { on } from "../ui/events.js";
import { clock } from "../ui/format.js";
import { lookAt, pause, play, player, preview, step } from "./player.js";

/** @import { Scene } from "../api/types.js" */
/** @import { Playback } from "../ui/events.js" */

/** @param {string} id */
const button = (id) => byId(id, HTMLButtonElement);

export function startControls() {
  const stop = () => (player.returning ? lookAt(player.cursor) : pause());
  onClick("play", () => (player.playing ? stop() : play()));
  onClick("step", step);
  onClick("preview", preview);
  onClick("back-to-now", pause);
  onClick("go-back", () => {
    send({ kind: "go_back", minute: player.cursor });
    pause();
  });
  onClick("script", ({ scripted }) => send({ kind: "script", on: !scripted }));

  const speed = byId("speed", HTMLSelectElement);
  speed.value = String(player.speed);
  speed.addEventListener("change", () => {
    player.speed = Number(speed.value);
  });

  const props = { type: "range", min: "0", step: "1", ariaLabel: "Look ahead or back" };
  const slider = element("input", props, byId("scrubber"));
  slider.addEventListener("input", () => lookAt(slider.valueAsNumber));
  on("scene", ({ crews, doubtful }) => {
    byId("timeline").classList.toggle(
      "teams",
      crews.some((crew) => crew.patrol),
    );
    byId("timeline").classList.toggle("doubtful", doubtful);
  });
  // Each write costs a repaint, and most frames change nothing here.
  let shown = "";
  on("frame", (playback) => {
    const { scene, cursor, playing, catchingUp, previewing, looking } = playback;
    const atEnd = cursor === lastMinute(scene);
    const now = String([
      scene.version,
      Math.floor(cursor),
      atEnd,
      playing,
      catchingUp,
      previewing,
      looking,
    ]);
    if (now !== shown) showPlayback(playback, slider);
    shown = now;
  });
  on("scene", showHistory);
}

/** @type {(id: string, action: (scene: Scene) => void) => void} */
function onClick(id, action) {
  byId(id).addEventListener("click", () => player.scene && action(player.scene));
}

/** @param {Scene} scene */
function showHistory({ scripted, undoes, redoes, branch, branches }) {
  byId("script").ariaChecked = String(scripted);
  button("undo").disabled = undoes === null;
  button("undo").title = undoes ? `Undo (Ctrl+Z): ${undoes}` : "Nothing to undo";
  button("redo").disabled = redoes === null;
  button("redo").title = redoes ? `Redo (Ctrl+Y): ${redoes}` : "Nothing to redo";
  const label = byId("branches").lastChild;
  if (label) setText(label, branches > 1 ? branch : "Branches");
}

/** @type {(playback: Playback, slider: HTMLInputElement) => void} */
function showPlayback({ scene, cursor, playing, catchingUp, previewing, looking }, slider) {
  const toReturn = scene.returning.length > 0 && cursor < lastMinute(scene);
  const over = (scene.finished && !catchingUp && !toReturn) || scene.standing.watching;
  const shell = byId("shell").classList;
  shell.toggle("playing", playing);
  shell.toggle("previewing", previewing);
  shell.toggle("looking", Boolean(looking));
  shell.toggle("looking-back", looking === "back");
  button("play").disabled = over;
  button("step").disabled = over;
  button("preview").disabled = scene.end <= scene.minute;
  const end = Math.max(scene.end, scene.horizon - scene.step, 1);
  slider.max = String(end);
  slider.value = String(cursor);
  slider.ariaValueText = clock(scene, cursor);
  slider.style.setProperty("--now", String((looking ? scene.minute : cursor) / end));
}
