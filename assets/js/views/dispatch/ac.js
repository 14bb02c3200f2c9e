// While the AC tab is open, the dispatcher's map shows the AC values of the step at the cursor.

import { post } from "../../api/client.js";
import { whenMapped } from "../../dash/map_mount.js";
import { acOverlay, BEYOND, RAMP, SCALES } from "../../map/ac_overlay.js";
import { lookAt, player } from "../../playback/player.js";
import { byId, delegate, element, setText } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { clock } from "../../ui/format.js";

let map = null;
let mode = "voltage";
let open = false;
let asking = false;
let held = { key: null, values: null };

export function startAc() {
  whenMapped("dispatch", (mounted) => {
    map = mounted;
    draw();
  });
  delegate("click", '[data-tabs="side"] [data-tab]', (tab) => {
    open = tab.dataset.tab === "AC";
    held = { key: null, values: null };
    draw();
    follow();
  });
  delegate("click", "[data-ac]", (button) => {
    const asked = JSON.parse(button.dataset.ac);
    mode = asked.mode;
    if (asked.minute !== undefined) lookAt(asked.minute);
    draw();
  });
  on("frame", follow);
}

// One request at a time, for wherever the cursor has got to.
async function follow() {
  const { scene, cursor } = player;
  if (!open || asking || !scene) return;
  const step = Math.floor(Math.min(cursor, scene.end) / scene.step + 1e-9);
  const key = `${scene.version} ${step}`;
  if (key === held.key) return;
  asking = true;
  const answer = await post("ac", { entry: scene.entry, step })
    .then((response) => response.json())
    .catch(() => null);
  asking = false;
  held = { key, values: answer?.voltage ? answer : null };
  draw();
  follow();
}

function draw() {
  const values = open && held.values?.case === map?.network.case ? held.values : null;
  map?.overlay(values && acOverlay(map.network, values, mode));
  byId("map-panel").classList.toggle("ac", Boolean(values));
  if (!values) return;
  for (const button of byId("ac-key").querySelectorAll("[data-ac]")) {
    button.ariaPressed = String(JSON.parse(button.dataset.ac).mode === mode);
  }
  const scale = SCALES[mode](values);
  const swatch = (className, background, textContent) => {
    const item = element("span", { className, textContent });
    item.style.setProperty("--tint", background);
    return item;
  };
  setText(byId("ac-when"), `AC at ${clock(player.scene, values.minute)}`);
  byId("ac-scale").replaceChildren(
    element("span", { textContent: scale.text(scale.calm) }),
    swatch("ramp", `linear-gradient(90deg, ${RAMP})`, ""),
    element("span", { textContent: scale.text(scale.tight) }),
    swatch("swatch beyond", BEYOND, scale.beyond),
    swatch(
      "swatch",
      "repeating-linear-gradient(90deg, var(--ink) 0 2px, #0000 2px 6px)",
      "Live, no flow",
    ),
    ...(mode === "loading" ? [swatch("swatch", "var(--muted)", "No rating")] : []),
  );
}
