// Tells Dash which moment its panels should show.
import { setStore } from "./dom.js";
import { on } from "./events.js";
import { link } from "./link.js";

// Charts are slow to redraw, so a burst of scenes draws only its first and its last.
const REDRAW_MS = 450;

export function startTickets() {
  let shownCase, waiting, timer;

  function flush() {
    timer = waiting && setTimeout(flush, REDRAW_MS);
    if (waiting) setStore("storm-ticket", waiting);
    waiting = null;
  }

  on("arrived", (scene) => {
    if (scene.case !== shownCase) setStore("case-ticket", { secret: link.secret, case: scene.case });
    shownCase = scene.case;
    waiting = { secret: link.secret, entry: scene.entry, version: scene.version };
    if (!timer) flush();
  });
}
