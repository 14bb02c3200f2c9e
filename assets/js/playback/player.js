// The time cursor, and running the clock.
//
// To play, the server's clock is advanced one step and the cursor then catches up with it, while
// the planner works on the next report. To look ahead or back, only the cursor moves.
import { send } from "../api/client.js";
import { toast } from "../ui/dom.js";
import { emit, on } from "../ui/events.js";

/** @import { Scene } from "../api/types.js" */

const STEP_SECONDS = 0.35;
const STOPPED = { playing: false, catchingUp: false, previewing: false };

// `Playback` in ui/events.js describes the fields.
export const player = {
  /** @type {Scene | null} */
  scene: null,
  cursor: 0,
  speed: 10, // minutes a second
  ...STOPPED,
  /** @returns {"ahead" | "back" | null} */
  get looking() {
    if (!this.scene || this.catchingUp || this.cursor === this.scene.minute) return null;
    return this.cursor > this.scene.minute ? "ahead" : "back";
  },
};

let steps = 0; // asked for and not yet taken
let advancing = false;
let animating = false;

export function startPlayer() {
  on("scene", receive);
  on("connection", (connected) => connected || pause());
}

export function play() {
  if (!player.catchingUp) pause();
  player.playing = true;
  update();
}

export function step() {
  if (player.playing || player.looking) pause();
  steps += 1;
  update();
}

/** Stops, with the cursor on the clock. */
export function pause() {
  if (player.scene) lookAt(player.scene.minute);
}

/** @param {number} minute */
export function lookAt(minute) {
  const { scene, catchingUp } = player;
  if (!scene) return;
  Object.assign(player, STOPPED);
  player.cursor = Math.max(0, Math.min(minute, scene.end));
  steps = 0;
  if (catchingUp) emit("arrived", scene);
  update();
}

/** Starts or stops running the cursor ahead through the plan. */
export function preview() {
  const { cursor, scene, previewing } = player;
  if (!scene) return;
  if (previewing) return lookAt(cursor);
  lookAt(player.looking && cursor < scene.end ? cursor : scene.minute);
  player.previewing = true;
  update();
}

/** @param {Scene} scene */
function receive(scene) {
  const before = player.scene;
  const looking = player.looking && scene.entry === before?.entry;
  const later = before && scene.minute > before.minute;
  player.scene = scene;
  if (advancing && (player.playing || steps > 0) && later) player.catchingUp = true;
  else if (scene.minute !== before?.minute || scene.case !== before.case) {
    Object.assign(player, STOPPED);
  }
  // In a drill the clock stops whenever there is something to decide.
  if (scene.drill?.pauses && scene.entry !== before?.entry) player.playing = false;
  if (!player.catchingUp) {
    player.cursor = looking ? Math.min(player.cursor, scene.end) : scene.minute;
    emit("arrived", scene);
  }
  update();
}

function update() {
  const { scene } = player;
  if (!scene) return;
  advanceIfDue(scene);
  emit("frame", { ...player, scene });
  if (!animating && (player.catchingUp || player.previewing)) animate();
}

/** @param {Scene} scene */
async function advanceIfDue(scene) {
  const { playing, catchingUp } = player;
  if (!(playing || steps) || catchingUp || advancing || scene.status === "planning") return;
  if (scene.finished || (playing && scene.waiting)) {
    if (scene.waiting) {
      toast("Nothing more happens until you report a line or switch on scripted reports.");
    }
    return pause();
  }
  advancing = true;
  const accepted = await send({ kind: "advance" });
  advancing = false;
  steps = Math.max(0, steps - 1);
  if (!accepted) pause();
}

function animate() {
  animating = true;
  let last = performance.now();
  requestAnimationFrame(function tick() {
    const now = performance.now();
    moveCursor(Math.min(0.25, (now - last) / 1000));
    last = now;
    update();
    animating = player.catchingUp || player.previewing;
    if (animating) requestAnimationFrame(tick);
  });
}

/** @param {number} seconds */
function moveCursor(seconds) {
  const { scene } = player;
  if (!scene) return;
  if (player.previewing) {
    player.cursor = Math.min(scene.end, player.cursor + 2 * player.speed * seconds);
    player.previewing = player.cursor < scene.end;
  } else if (player.catchingUp) {
    const speed = player.playing ? player.speed : scene.step / STEP_SECONDS;
    player.cursor = Math.min(scene.minute, player.cursor + speed * seconds);
    player.catchingUp = player.cursor < scene.minute;
    if (!player.catchingUp) emit("arrived", scene);
  }
}
