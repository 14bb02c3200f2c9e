// The guided demo. It plays a storm of its own under a secret that is never stored, so a reload
// leads back to the user's storm.

import { link, post, send } from "../api/client.js";
import { whenMapped } from "../dash/map_mount.js";
import { pause, player, step } from "../playback/player.js";
import { byId, delegate, setText } from "../ui/dom.js";
import { showTabs } from "../ui/tabs.js";
import { ask } from "./handover.js";

const READING_MS = { least: 1800, letter: 32 };
const TICK_MS = 50;

let map = null;
let paused = false;

export function startDemo() {
  whenMapped("dispatch", (mounted) => (map = mounted));
  delegate("click", "#demo-start", (button) => link.scene && run(button.dataset.case).catch(fail));
  delegate("click", "#demo-leave", () => {
    showTabs("view/dispatch"); // or the reload would keep the Compare view
    location.reload();
  });
  delegate("click", "#demo-pause", (button) => {
    paused = !paused;
    setText(button, paused ? "Resume demo" : "Pause demo");
  });
}

async function run(digest) {
  pause();
  byId("shell").classList.add("demo");
  say("Starting a new storm. Your own is kept.");
  await enter(digest);
  for (;;) {
    await until(() => player.scene.status !== "planning" && !player.gliding);
    if (player.scene.status === "failed") throw new Error("the planner failed");
    const { text, things } = await (await ask("caption")).json();
    if (text) await tell(text, things);
    if (player.scene.finished) break;
    const { entry } = player.scene;
    await until(() => true);
    step();
    await until(() => player.scene.entry !== entry, true);
  }
  if (!(await send({ kind: "compare" }))) throw new Error("the comparison did not start");
  showTabs("view/compare");
  byId("demo-pause").hidden = true;
  say(
    "Was it worth starting before the patrols had finished? The same storm is now played under each strategy.",
  );
}

async function enter(digest) {
  const { secret } = await (await post("sync", { secret: null })).json();
  if (!secret) throw new Error("the server gave it no storm");
  const [shown, own] = [link.scene.case, map];
  link.secret = secret;
  if (!(await send({ kind: "restart", case: digest }))) throw new Error("its storm did not start");
  await until(() => map && (shown === digest || map !== own));
}

async function tell(text, things) {
  say(text, things);
  for (let left = READING_MS.least + READING_MS.letter * text.length; left > 0; left -= 250) {
    await sleep(250);
    await until(() => true);
  }
  map.highlight("demo", []);
}

function say(text, things = []) {
  setText(byId("demo-caption"), text);
  map?.highlight(
    "demo",
    things.map(([kind, id]) => map.network.find(id, kind)),
  );
}

// Also waits out a pause. With `again`, it steps anew if the step was dropped on the way.
async function until(ready, again = false) {
  for (let ticks = 1; paused || !ready(); ticks += 1) {
    await sleep(TICK_MS);
    if (again && !paused && ticks % 200 === 0 && !ready()) step();
  }
}

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function fail(error) {
  byId("demo-pause").hidden = true;
  say(`The demo stopped: ${error.message}.`);
}
