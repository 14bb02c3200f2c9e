// The guided demo. It plays a storm of its own under a secret that is never stored, so a reload
// leads back to the user's storm.
import { ask, post, postForEntry, send, session } from "../api/client.js";
import { whenMapped } from "../dash/map_mount.js";
import { pause, player, step } from "../playback/player.js";
import { byId, delegate, setText } from "../ui/dom.js";
import { showTabs } from "../ui/tabs.js";

/** @import { Routes } from "../api/types.js" */
/** @import { NetworkMap } from "../map/network_map.js" */
/** @typedef {Partial<Routes["caption"]>} Caption */

const READING_MS = { least: 1800, letter: 32, slice: 250 };
const RESULT_POLL_MS = 1000;
const TICK_MS = 50;
const TICKS_BEFORE_RETRY = 200;

/** @type {NetworkMap | null} */
let map = null;
let paused = false;

export function startDemo() {
  whenMapped("dispatch", (mounted) => {
    map = mounted;
  });
  delegate("click", "#demo-start", ({ dataset }) => session.scene && run(dataset.case).catch(fail));
  delegate("click", "#demo-leave", () => {
    showTabs("view/dispatch"); // or the reload would keep the Compare view
    location.reload();
  });
  delegate("click", "#demo-pause", (button) => {
    paused = !paused;
    setText(button, paused ? "Resume demo" : "Pause demo");
  });
}

/** @param {string} [caseId] Of the demo's case. */
async function run(caseId) {
  pause();
  byId("shell").classList.add("demo");
  showCaption({ text: "Starting a new storm. Your own is kept." });
  await openStorm(caseId);
  for (;;) {
    await until(() => player.scene?.status !== "planning" && !player.catchingUp);
    if (player.scene?.status === "failed") throw new Error("the planner failed");
    /** @type {Caption} */
    const caption = await (await postForEntry("caption")).json();
    await unpaused(); // Pause may have been pressed while the caption was on its way
    if (caption.text) await narrate(caption);
    if (player.scene?.finished) break;
    const entry = player.scene?.entry;
    await unpaused();
    step();
    await until(() => player.scene?.entry !== entry, step); // a step may be dropped on the way
  }
  if (!(await send({ kind: "compare" }))) throw new Error("the comparison did not start");
  showTabs("view/compare");
  byId("demo-pause").hidden = true;
  const question = "Was it worth starting before the patrols had finished?";
  showCaption({ text: `${question} The same storm is now played under each strategy.` });
  for (let result = null; !result?.text; ) {
    await sleep(RESULT_POLL_MS);
    result = await ask("caption", { compared: true });
    if (result?.text) showCaption(result);
  }
}

/** @param {string} [caseId] */
async function openStorm(caseId) {
  const { secret } = await (await post("sync", { secret: null })).json();
  if (!secret) throw new Error("the server gave it no storm");
  const [shownCase, shownMap] = [session.scene?.case, map];
  session.secret = secret;
  if (!(await send({ kind: "restart", case: caseId }))) throw new Error("its storm did not start");
  await until(() => map !== null && (shownCase === caseId || map !== shownMap));
}

/**
 * Shows a caption for as long as it takes to read.
 * @param {Caption} caption
 */
async function narrate(caption) {
  showCaption(caption);
  const { least, letter, slice } = READING_MS;
  for (let left = least + letter * (caption.text?.length ?? 0); left > 0; left -= slice) {
    await sleep(slice);
    await unpaused();
  }
  map?.highlight("demo", []);
}

/** @param {Caption} caption */
function showCaption({ text = "", things = [] }) {
  setText(byId("demo-caption"), text);
  const found = things.map(([kind, id]) => map?.network.find(id, kind));
  map?.highlight("demo", found);
}

/**
 * Also waits out a pause.
 * @param {() => boolean} ready
 * @param {() => void} [retry] Called now and then while it is not ready.
 */
async function until(ready, retry) {
  for (let ticks = 1; paused || !ready(); ticks += 1) {
    await sleep(TICK_MS);
    if (!paused && ticks % TICKS_BEFORE_RETRY === 0 && !ready()) retry?.();
  }
}

const unpaused = () => until(() => true);

/** @param {number} ms */
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @param {Error} error */
function fail(error) {
  byId("demo-pause").hidden = true;
  showCaption({ text: `The demo stopped: ${error.message}.` });
}
