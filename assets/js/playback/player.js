// The time cursor, and running the clock.
//
// To play, the server's clock is advanced one step and the cursor then catches up with it, while
// the planner works on the next report. To look ahead or back, only the cursor moves. So it
// does through the return to normal, since the server's clock ends with the storm.
import { send } from "../api/client.js";
import { lastMinute } from "../api/scene.js";
import { toast } from "../ui/dom.js";
import { emit, on } from "../ui/events.js";

/** @import { Scene } from "../api/types.js" */

const STEP_SECONDS = 0.35;
const READING_MINUTES = 14; // each line of the return holds the cursor for as long as these take
const STOPPED = { playing: false, catchingUp: false, previewing: false, throughReturn: false };

// `Playback` in ui/events.js describes the fields.
export const player = {
  /** @type {Scene | null} */
  scene: null,
  cursor: 0,
  speed: 10, // minutes a second
  ...STOPPED,
  /** @returns {"ahead" | "back" | null} */
  get looking() {
    const { scene, cursor } = this;
    if (!scene || this.catchingUp || this.returning || cursor === scene.minute) return null;
    return cursor > scene.minute ? "ahead" : "back";
  },
  /** @returns {boolean} */
  get returning() {
    return Boolean(this.scene?.returning.length && this.cursor > this.scene.minute);
  },
};

let steps = 0; // asked for and not yet taken
let advancing = false;
let animating = false;
let reading = 0; // of `READING_MINUTES`, what is left

export function startPlayer() {
  on("scene", receive);
  on("connection", (connected) => connected || pause());
}

export function play() {
  if (!player.catchingUp && !player.returning) pause();
  player.playing = true;
  player.throughReturn = Boolean(player.scene?.returning.length && !player.catchingUp);
  update();
}

export function step() {
  const next = player.scene?.returning.find(({ minute }) => minute > player.cursor);
  if (next && !player.looking) return lookAt(next.minute);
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
  player.cursor = Math.max(0, Math.min(minute, lastMinute(scene)));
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
  const looking = (player.looking || player.returning) && scene.entry === before?.entry;
  const later = before && scene.minute > before.minute;
  player.scene = scene;
  if (advancing && (player.playing || steps > 0) && later) player.catchingUp = true;
  else if (scene.minute !== before?.minute || scene.case !== before.case) {
    Object.assign(player, STOPPED);
  }
  // The clock stops for a job to be confirmed, and in a drill whenever there is something to decide.
  const pauses = scene.drill?.pauses || scene.dueJobs.length > 0;
  if (pauses && scene.entry !== before?.entry) player.playing = false;
  if (!player.catchingUp) {
    player.cursor = looking ? Math.min(player.cursor, lastMinute(scene)) : scene.minute;
    emit("arrived", scene);
  }
  update();
}

function update() {
  const { scene } = player;
  if (!scene) return;
  advanceIfDue(scene);
  emit("frame", { ...player, scene });
  if (!animating && isMoving()) animate();
}

const isMoving = () => player.catchingUp || player.previewing || player.throughReturn;

/** @param {Scene} scene */
async function advanceIfDue(scene) {
  const { playing, catchingUp, throughReturn } = player;
  if (throughReturn) return;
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
    animating = isMoving();
    if (animating) requestAnimationFrame(tick);
  });
}

/** @param {number} seconds */
function moveCursor(seconds) {
  const { scene } = player;
  if (!scene) return;
  if (player.throughReturn) {
    const [next, minutes] = [
      scene.returning.find(({ minute }) => minute > player.cursor),
      player.speed * seconds,
    ];
    reading -= minutes;
    if (!next) Object.assign(player, STOPPED);
    else if (reading <= 0) {
      player.cursor = Math.min(next.minute, player.cursor + minutes);
      if (player.cursor === next.minute) reading = READING_MINUTES;
    }
  } else if (player.previewing) {
    player.cursor = Math.min(scene.end, player.cursor + 2 * player.speed * seconds);
    player.previewing = player.cursor < scene.end;
  } else if (player.catchingUp) {
    const speed = player.playing ? player.speed : scene.step / STEP_SECONDS;
    player.cursor = Math.min(scene.minute, player.cursor + speed * seconds);
    player.catchingUp = player.cursor < scene.minute;
    if (!player.catchingUp) emit("arrived", scene);
  }
}
