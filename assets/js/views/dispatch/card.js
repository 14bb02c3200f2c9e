// The card that opens on a click. The server draws its content; this places it.

import { link } from "../../api/client.js";
import { whenMapped } from "../../dash/map_mount.js";
import { pause, player } from "../../playback/player.js";
import { afterPaint, byId, delegate, onRender, setStore } from "../../ui/dom.js";
import { on } from "../../ui/events.js";

const GAP = 26;
const EDGE = 8;

let map = null;
let chosen = null;
let serial = 0; // of the last request for content
let openedAt = 0;

export function startCard() {
  const kinds = JSON.parse(byId("card").dataset.kinds);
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
    const { kind, id } = JSON.parse(source.dataset.opens);
    const thing = map?.network.find(id, kind);
    if (thing) open(thing);
  });
  // The second half of a double click would land on whichever button took the first one's place.
  byId("card").addEventListener("click", (event) => {
    if (event.detail < 2 || !event.target.closest("button")) return;
    event.preventDefault();
    event.stopPropagation();
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
  on("frame", () => (player.playing || player.gliding || player.looking) && close());

  // A new event changes what can be reported. A better plan must not wipe what is being typed.
  let entry;
  on("scene", (scene) => {
    if (chosen?.kind === "crew" && !scene.crews.some(({ id }) => id === chosen.id)) close();
    if (chosen && scene.entry !== entry) afterPaint(() => chosen && request());
    entry = scene.entry;
  });
}

// Unless the user has moved on to another thing since `content` was drawn.
export function closeCard(content) {
  if (Number(content.id.replace("card-", "")) >= openedAt) close();
}

function open(thing) {
  pause();
  chosen = thing;
  openedAt = serial + 1;
  map.highlight("chosen", [thing]);
  byId("card").classList.remove("open");
  request();
}

function request() {
  serial += 1;
  setStore("selection", { secret: link.secret, kind: chosen.kind, id: chosen.id, serial });
}

function close() {
  if (!chosen) return;
  chosen = null;
  map.highlight("chosen", []);
  byId("card").classList.remove("open");
}

// Beside the thing, and only once the content is the one last asked for.
function place() {
  const card = byId("card");
  if (!chosen || !byId(`card-${serial}`)) return;
  card.classList.add("open");
  const { x, y } = map.toScreen(chosen);
  const [stage, width, height] = [byId("stage"), card.offsetWidth, card.offsetHeight];
  const left = x + GAP + width < stage.clientWidth ? x + GAP : x - GAP - width;
  const within = (value, room) => `${Math.max(EDGE, Math.min(value, room - EDGE))}px`;
  card.style.left = within(left, stage.clientWidth - width);
  card.style.top = within(y - 60, stage.clientHeight - height);
}
