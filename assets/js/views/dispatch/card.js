// The card that opens on a click. The server draws its content; this places it.
import { whenMapped } from "../../dash/map_mount.js";
import { setStore, ticket } from "../../dash/stores.js";
import { pause } from "../../playback/player.js";
import { afterPaint, byId, closest, delegate, jsonData, onEscape, onRender } from "../../ui/dom.js";
import { on } from "../../ui/events.js";

/** @import { Thing } from "../../map/network.js" */
/** @import { NetworkMap } from "../../map/network_map.js" */

const GAP = 26;
const EDGE = 8;

/** @type {NetworkMap | null} */
let map = null;
/** @type {Thing | null} */
let chosen = null;
let serial = 0; // of the last request for content
let openedAt = 0;

export function startCard() {
  const kinds = jsonData(byId("card"), "kinds");
  whenMapped("dispatch", (mounted) => {
    close();
    map = mounted;
    map.clickable = kinds;
    map.onPick = (thing) => (thing ? open(thing) : close());
    map.cy.on("viewport", place);
  });
  onRender(place, byId("card"));
  delegate("click", "[data-close=card]", close);
  delegate("click", "[data-opens]", (source) => {
    const { kind, id } = jsonData(source, "opens");
    const thing = map?.network.find(id, kind);
    if (thing) open(thing);
  });
  // The second half of a double click would land on whichever button took the first one's place.
  byId("card").addEventListener("click", (event) => {
    if (event.detail < 2 || !closest(event.target, "button")) return;
    event.preventDefault();
    event.stopPropagation();
  });
  onEscape(close);
  on("frame", ({ playing, catchingUp, looking }) => (playing || catchingUp || looking) && close());

  // A new event changes what can be reported. A better plan must not wipe what is being typed.
  /** @type {number | undefined} */
  let entry;
  on("scene", (scene) => {
    if (chosen?.kind === "crew" && !scene.crews.some(({ id }) => id === chosen?.id)) close();
    if (chosen && scene.entry !== entry) afterPaint(requestContent);
    entry = scene.entry;
  });
}

/**
 * Unless the user has moved on to another thing since `content` was drawn.
 * @param {HTMLElement} content
 */
export function closeCard(content) {
  if (Number(content.id.replace("card-", "")) >= openedAt) close();
}

/** @param {Thing} thing */
function open(thing) {
  pause();
  chosen = thing;
  openedAt = serial + 1;
  map?.highlight("chosen", [thing]);
  byId("card").classList.remove("open");
  requestContent();
}

function requestContent() {
  if (!chosen) return;
  serial += 1;
  setStore("selection", ticket({ kind: chosen.kind, id: chosen.id, serial }));
}

function close() {
  if (!chosen) return;
  chosen = null;
  map?.highlight("chosen", []);
  byId("card").classList.remove("open");
}

// Beside the thing, and only once the content is the one last asked for.
function place() {
  if (!map || !chosen || !document.getElementById(`card-${serial}`)) return;
  const card = byId("card");
  card.classList.add("open");
  const { x, y } = map.toScreen(chosen);
  const [stage, width, height] = [byId("stage"), card.offsetWidth, card.offsetHeight];
  const left = x + GAP + width < stage.clientWidth ? x + GAP : x - GAP - width;
  card.style.left = within(left, stage.clientWidth - width);
  card.style.top = within(y - 60, stage.clientHeight - height);
}

/** @type {(value: number, room: number) => string} */
const within = (value, room) => `${Math.max(EDGE, Math.min(value, room - EDGE))}px`;
