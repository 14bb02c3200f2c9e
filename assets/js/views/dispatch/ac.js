// The AC check: the count of warnings on its tab and, while that tab is open, the AC values of
// the step at the cursor on the map.
import { ask, session } from "../../api/client.js";
import { whenMapped } from "../../dash/map_mount.js";
import { setStore } from "../../dash/stores.js";
import { acOverlay, SCALES } from "../../map/ac_overlay.js";
import { RAMP_STEPS } from "../../map/stylesheet.js";
import { lookAt, player } from "../../playback/player.js";
import { all, byId, delegate, element, jsonData, one, setText } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { clock } from "../../ui/format.js";

/** @import { AcValues, Scene } from "../../api/types.js" */
/** @import { NetworkMap } from "../../map/network_map.js" */

// Warnings are asked for once a plan has been settled for this long.
const REST_MS = 700;
const RAMP = Array.from({ length: RAMP_STEPS }, (_, n) => `var(--ramp-${n})`);
const DOTTED = "repeating-linear-gradient(90deg, var(--ink) 0 2px, #0000 2px 6px)";

/** @type {NetworkMap | null} */
let map = null;
/** @type {keyof typeof SCALES} */
let mode = "voltage";
let open = false;
let asking = false;
/** @type {{ key: string, values: AcValues | null } | null} */
let fetched = null;
let warningsShown = 0;

export function startAc() {
  whenMapped("dispatch", (mounted) => {
    map = mounted;
    draw();
  });
  delegate("click", '[data-tabs="side"] [data-tab]', (tab) => {
    open = tab.dataset.tab === "AC";
    fetched = null;
    draw();
    followCursor();
  });
  delegate("click", "[data-ac]", (button) => {
    const asked = jsonData(button, "ac");
    mode = asked.mode;
    if (asked.minute !== undefined) lookAt(asked.minute);
    draw();
  });
  on("frame", followCursor);
  watchWarnings();
}

// One request at a time, for wherever the cursor has got to.
async function followCursor() {
  const { scene, cursor } = player;
  if (!open || asking || !scene) return;
  const step = Math.floor(Math.min(cursor, scene.end) / scene.step + 1e-9);
  const key = `${scene.version} ${step} ${player.returning}`;
  if (key === fetched?.key) return;
  asking = true;
  const answer = await ask("ac", { entry: scene.entry, step });
  asking = false;
  fetched = { key, values: answer?.voltage ? /** @type {AcValues} */ (answer) : null };
  draw();
  followCursor();
}

function draw() {
  const values =
    open && !player.returning && fetched?.values?.case === map?.network.case
      ? fetched?.values
      : null;
  map?.setOverlay(values ? acOverlay(map.network, values, mode) : null);
  byId("map-panel").classList.toggle("ac", Boolean(values));
  if (values && player.scene) drawLegend(player.scene, values);
}

/** @type {(scene: Scene, values: AcValues) => void} */
function drawLegend(scene, values) {
  for (const button of all("[data-ac]", byId("ac-key"))) {
    button.ariaPressed = String(jsonData(button, "ac").mode === mode);
  }
  const scale = SCALES[mode](values);
  setText(byId("ac-when"), `AC at ${clock(scene, values.minute)}`);
  byId("ac-scale").replaceChildren(
    element("span", { textContent: scale.text(scale.calm) }),
    swatch("ramp", `linear-gradient(90deg, ${RAMP})`, ""),
    element("span", { textContent: scale.text(scale.tight) }),
    swatch("swatch beyond", "var(--fault)", scale.beyond),
    swatch("swatch", DOTTED, "Live, no flow"),
    ...(mode === "loading" ? [swatch("swatch", "var(--muted)", "No rating")] : []),
  );
}

/** @type {(className: string, background: string, textContent: string) => HTMLElement} */
function swatch(className, background, textContent) {
  const item = element("span", { className, textContent });
  item.style.setProperty("--tint", background);
  return item;
}

function watchWarnings() {
  /** @type {Scene | undefined} */
  let before;
  let timer = 0;
  on("scene", (scene) => {
    const wanted = scene.status === "settled" && !scene.drill;
    clearTimeout(timer);
    if (!wanted || scene.case !== before?.case || scene.branch !== before.branch) showWarnings(0);
    if (wanted) timer = setTimeout(fetchWarnings, REST_MS, scene);
    before = scene;
  });
}

/** @param {Scene} scene */
async function fetchWarnings(scene) {
  const answer = await ask("ac/warnings", { entry: scene.entry });
  if (scene === session.scene) showWarnings(answer?.warnings ?? 0);
}

/** @param {number} count */
function showWarnings(count) {
  if (count === warningsShown) return;
  warningsShown = count;
  const tab = one('[data-tabs="side"] [data-tab="AC"]');
  tab.dataset.warnings = String(count || "");
  tab.title = count ? "The AC power flow finds that this plan breaks a limit" : "";
  setStore("ac-warnings", count);
}
