// Tells Dash which moment its panels should show. Each callback costs the browser a frame or
// more, so panels that are out of sight get their ticket only when they are opened.

import { link } from "../api/client.js";
import { afterPaint, setStore } from "../ui/dom.js";
import { on } from "../ui/events.js";

// Charts are slow to redraw, so a burst of scenes draws only its first and its last.
const REDRAW_MS = 450;
// On most feeders the first plan is here by then, and drawing the held one would only delay it.
const HOLD_MS = 250;

const tabs = { view: "dispatch", side: null };
const WANTED = {
  "dispatch-ticket": () => true,
  "ac-ticket": () => tabs.side === "AC",
  "storm-ticket": () => tabs.view !== "dispatch",
};

export function startTickets() {
  let shownCase, ticket, holding;
  let serial = 0;
  const given = {};

  function handOut(toAll = false) {
    for (const [store, wanted] of Object.entries(WANTED)) {
      if (given[store] !== ticket && (toAll || wanted())) setStore(store, (given[store] = ticket));
    }
  }
  const redraw = throttled(handOut);

  function issue(scene) {
    serial += 1;
    ticket = { secret: link.secret, entry: scene.entry, serial };
    if (scene.case !== shownCase) {
      setStore("case-ticket", { secret: link.secret, case: scene.case });
      if (shownCase) handOut(true); // so that no view opens on another case's figures
      shownCase = scene.case;
    }
    if (scene.stage === "hold" && scene.status === "planning") {
      holding ??= setTimeout(release, HOLD_MS);
    } else release();
  }

  function release() {
    clearTimeout(holding);
    holding = null;
    redraw();
  }

  on("arrived", issue);
  on("tab", ({ group, tab }) => {
    tabs[group] = tab;
    handOut();
  });
  // A panel's request may have been lost with the connection.
  on("link", (connected) => connected && link.scene && issue(link.scene));

  let minute = null;
  const follow = throttled(() => setStore("looked-at", minute));
  on("frame", ({ looking, cursor }) => {
    const there = looking ? Math.floor(cursor) : null;
    if (there !== minute) follow();
    minute = there;
  });
}

// The map is painted first.
function throttled(work) {
  let [asked, resting] = [false, false];
  function run() {
    resting = asked;
    if (!asked) return;
    asked = false;
    afterPaint(work);
    setTimeout(run, REDRAW_MS);
  }
  return () => {
    asked = true;
    if (!resting) run();
  };
}
