// Tells Dash which moment its panels should show.
import { setStore } from "./dom.js";
import { on } from "./events.js";
import { link } from "./link.js";

// Charts are slow to redraw, so a burst of scenes draws only its first and its last.
const REDRAW_MS = 450;

export function startTickets() {
  let shownCase, waiting, timer;
  let serial = 0;

  function flush() {
    timer = waiting && setTimeout(flush, REDRAW_MS);
    if (waiting) setStore("storm-ticket", waiting);
    waiting = null;
  }

  function issue(scene) {
    serial += 1;
    if (scene.case !== shownCase) setStore("case-ticket", { secret: link.secret, case: scene.case });
    shownCase = scene.case;
    waiting = { secret: link.secret, entry: scene.entry, serial };
    if (!timer) flush();
  }

  on("arrived", issue);
  // A panel's request may have been lost with the connection.
  on("link", (connected) => connected && link.scene && issue(link.scene));
}
