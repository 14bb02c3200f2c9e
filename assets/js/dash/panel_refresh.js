// Tells Dash which log entry its panels should show. Each callback costs the browser a frame or
// more, so panels that are out of sight get their ticket only when they are opened.
import { session } from "../api/client.js";
import { afterPaint } from "../ui/dom.js";
import { on } from "../ui/events.js";
import { setStore, ticket } from "./stores.js";

/** @import { Scene } from "../api/types.js" */

// Charts are slow to redraw, so a burst of scenes draws only its first and its last.
const REDRAW_MS = 450;
// On most feeders the first plan is here by then, and drawing the held one would only delay it.
const HOLD_MS = 250;

/** @type {Record<string, string>} */
const openTabs = { view: "dispatch" };
const NEEDED = {
  "dispatch-ticket": () => true,
  "proof-ticket": () => true,
  "ac-ticket": () => openTabs.side === "AC",
  "storm-ticket": () => openTabs.view !== "dispatch",
};

/** @type {Record<string, object | undefined>} The ticket that each store holds. */
const stored = {};
/** @type {object | undefined} */
let latest;
let serial = 0;
let shownCase = "";
let holdTimer = 0;
const refreshSoon = throttled(refresh);

export function startPanelRefresh() {
  on("arrived", issueTicket);
  on("proof", ({ entry, version }) => setStore("proof-ticket", ticket({ entry, version })));
  on("tab", ({ group, tab }) => {
    openTabs[group] = tab;
    refresh();
    setStore(`${group}-tab`, tab);
  });
  // A panel's request may have been lost with the connection.
  on("connection", (connected) => connected && session.scene && issueTicket(session.scene));
  followCursor();
}

/** @param {Scene} scene */
function issueTicket(scene) {
  serial += 1;
  latest = ticket({ entry: scene.entry, serial });
  if (scene.case !== shownCase) {
    setStore("case-ticket", ticket({ case: scene.case }));
    if (shownCase) refresh(true); // so that no view opens on another case's figures
    shownCase = scene.case;
  }
  if (scene.stage === "hold" && scene.status === "planning") {
    holdTimer ||= setTimeout(release, HOLD_MS);
  } else release();
}

function release() {
  clearTimeout(holdTimer);
  holdTimer = 0;
  refreshSoon();
}

function refresh(hiddenToo = false) {
  for (const [store, needed] of Object.entries(NEEDED)) {
    if (stored[store] === latest || !(hiddenToo || needed())) continue;
    stored[store] = latest;
    setStore(store, latest);
  }
}

function followCursor() {
  /** @type {number | null} */
  let minute = null;
  const storeSoon = throttled(() => setStore("looked-at", minute));
  on("frame", ({ looking, returning, cursor }) => {
    const there = looking || returning ? Math.floor(cursor) : null;
    if (there !== minute) storeSoon();
    minute = there;
  });
}

/**
 * The work waits until the map is painted.
 * @param {() => void} work
 */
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
