// The time cursor, and running the clock.
//
// To play, the server's clock is advanced one step and the cursor then glides up to it, while
// the planner works on the next report. To look ahead or back, only the cursor moves.

import { send } from "../api/client.js";
import { toast } from "../ui/dom.js";
import { emit, on } from "../ui/events.js";

const STEP_SECONDS = 0.35;

export const player = {
  scene: null,
  cursor: 0,
  speed: 10, // minutes a second
  playing: false,
  gliding: false,
  previewing: false,
  get looking() {
    if (this.gliding || this.cursor === this.scene.minute) return null;
    return this.cursor > this.scene.minute ? "ahead" : "back";
  },
};

let steps = 0; // asked for and not yet taken
let advancing = false;
let running = false;

export function startPlayer() {
  on("scene", receive);
  on("link", (connected) => connected || pause());
}

export function play() {
  if (!player.gliding) pause();
  player.playing = true;
  update();
}

export function step() {
  if (player.playing || player.looking) pause();
  steps += 1;
  update();
}

// Stop, with the cursor on the clock.
export function pause() {
  if (player.scene) lookAt(player.scene.minute);
}

export function lookAt(minute) {
  const behind = player.gliding;
  Object.assign(player, { playing: false, gliding: false, previewing: false });
  player.cursor = Math.max(0, Math.min(minute, player.scene.end));
  steps = 0;
  if (behind) emit("arrived", player.scene);
  update();
}

export function preview() {
  const { cursor, scene, previewing } = player;
  if (previewing) return lookAt(cursor);
  lookAt(player.looking && cursor < scene.end ? cursor : scene.minute);
  player.previewing = true;
  update();
}

function receive(scene) {
  const before = player.scene;
  const looking = before && player.looking && scene.entry === before.entry;
  const stepped = advancing && (player.playing || steps > 0) && scene.minute > before.minute;
  player.scene = scene;
  if (stepped) player.gliding = true;
  else if (scene.minute !== before?.minute || scene.case !== before.case) {
    Object.assign(player, { playing: false, gliding: false, previewing: false });
  }
  // In a drill the clock stops whenever there is something to decide.
  if (scene.drill?.pauses && scene.entry !== before?.entry) player.playing = false;
  if (!player.gliding) {
    player.cursor = looking ? Math.min(player.cursor, scene.end) : scene.minute;
    emit("arrived", scene);
  }
  update();
}

function update() {
  advanceIfDue();
  emit("frame", player);
  if (!running && (player.gliding || player.previewing)) animate();
}

async function advanceIfDue() {
  const { scene, playing, gliding } = player;
  if (!(playing || steps) || gliding || advancing || scene.status === "planning") return;
  if (scene.finished || (playing && scene.waiting)) {
    if (scene.waiting)
      toast("Nothing more happens until you report a line or switch on scripted reports.");
    return pause();
  }
  advancing = true;
  const accepted = await send({ kind: "advance" });
  advancing = false;
  steps = Math.max(0, steps - 1);
  if (!accepted) pause();
}

function animate() {
  running = true;
  let last = performance.now();
  requestAnimationFrame(function tick() {
    const now = performance.now();
    move(Math.min(0.25, (now - last) / 1000));
    last = now;
    update();
    running = player.gliding || player.previewing;
    if (running) requestAnimationFrame(tick);
  });
}

function move(seconds) {
  const { scene } = player;
  if (player.previewing) {
    player.cursor = Math.min(scene.end, player.cursor + 2 * player.speed * seconds);
    player.previewing = player.cursor < scene.end;
  } else if (player.gliding) {
    const speed = player.playing ? player.speed : scene.step / STEP_SECONDS;
    player.cursor = Math.min(scene.minute, player.cursor + speed * seconds);
    player.gliding = player.cursor < scene.minute;
    if (!player.gliding) emit("arrived", scene);
  }
}
