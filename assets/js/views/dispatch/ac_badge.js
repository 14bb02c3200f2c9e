// The count of warnings on the AC tab. It is asked for once a plan is settled and the screen rests.

import { link, post } from "../../api/client.js";
import { setStore } from "../../ui/dom.js";
import { on } from "../../ui/events.js";

const REST_MS = 700;

let timer;
let shown = 0;

export function startAcBadge() {
  let before;
  on("scene", (scene) => {
    const wanted = scene.status === "settled" && !scene.drill;
    clearTimeout(timer);
    if (!wanted || scene.case !== before?.case || scene.branch !== before.branch) show(0);
    if (wanted) timer = setTimeout(ask, REST_MS, scene);
    before = scene;
  });
}

async function ask(scene) {
  const answer = await post("ac/warnings", { entry: scene.entry })
    .then((response) => response.json())
    .catch(() => null);
  if (scene === link.scene) show(answer?.warnings ?? 0);
}

function show(count) {
  if (count === shown) return;
  const tab = document.querySelector('[data-tabs="side"] [data-tab="AC"]');
  tab.dataset.warnings = count || "";
  tab.title = count ? "The AC power flow finds that this plan breaks a limit" : "";
  setStore("ac-warnings", (shown = count));
}
