// The card that opens on a click. The server draws its content; this places it.
import { whenMapped } from "../../dash/map_mount.js";
import { setStore, ticket } from "../../dash/stores.js";
import { between, distance } from "../../map/network.js";
import { lookAt, pause, player } from "../../playback/player.js";
import { afterPaint, byId, delegate, jsonData, onEscape, onRender, rem } from "../../ui/dom.js";
import { on } from "../../ui/events.js";

/** @import { Point, Thing } from "../../map/network.js" */
/** @import { NetworkMap } from "../../map/network_map.js" */

const GAP = 26;
const EDGE = 8;
const EXPLAINED = ["bus", "switch", "crew"]; // their cards can speak of a minute that is looked at

/** @type {NetworkMap | null} */
let map = null;
/** @type {{ thing: Thing, cursor: number, minute: number | null, opener: Element | null } | null} */
let chosen = null;
let serial = 0; // of the last request for content
let openedAt = 0;

export function startCard() {
  const kinds = jsonData(byId("card"), "kinds");
  whenMapped("dispatch", (mounted) => {
    close();
    map = mounted;
    map.setClickable(kinds);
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
  onEscape(close);
  on("frame", ({ playing, cursor }) => (playing || cursor !== chosen?.cursor) && close());

  // A new event changes what can be reported. A better plan changes the reasons that a card
  // gives, but must not wipe what is being typed.
  /** @type {{ entry?: number, status?: string }} */
  let before = {};
  on("scene", (scene) => {
    const { kind, id } = chosen?.thing ?? {};
    if (kind === "crew" && !scene.crews.some((crew) => crew.id === id)) close();
    const settled = scene.status !== before.status && kind && EXPLAINED.includes(kind);
    const untouched = document.activeElement === byId("card");
    if (scene.entry !== before.entry || (settled && untouched)) afterPaint(requestContent);
    before = scene;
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
  const there = player.looking && !player.scene?.drill && EXPLAINED.includes(thing.kind);
  const minute = there ? Math.floor(player.cursor) : null;
  const opener = chosen?.opener ?? document.activeElement;
  if (minute === null) pause();
  else lookAt(minute);
  chosen = { thing, minute, opener, cursor: player.cursor };
  openedAt = serial + 1;
  byId("card").classList.remove("open");
  if (map && !isInView(map, thing)) map.moveTo(thing, map.cy.zoom());
  map?.highlight("chosen", [thing]);
  requestContent();
}

/** @type {(map: NetworkMap, thing: Thing) => boolean} */
const isInView = (map, thing) =>
  outline(map, thing).some(
    ({ x, y }) => x > 0 && y > 0 && x < map.cy.width() && y < map.cy.height(),
  );

function requestContent() {
  if (!chosen) return;
  serial += 1;
  const { thing, minute } = chosen;
  setStore("selection", ticket({ kind: thing.kind, id: thing.id, minute, serial }));
}

function close() {
  if (!chosen) return;
  const [{ opener }, { activeElement }] = [chosen, document];
  const held = activeElement === document.body || byId("card").contains(activeElement);
  chosen = null;
  map?.highlight("chosen", []);
  byId("card").classList.remove("open");
  if (held && opener instanceof HTMLElement) opener.focus({ preventScroll: true });
}

/** @type {(map: NetworkMap, thing: Thing) => Point[]} Points all along it, in pixels. */
function outline(map, thing) {
  if (thing.kind !== "line") return [map.toScreen(thing)];
  const [from, to] = thing.tips.map(({ x, y }) => map.toScreen({ x, y }));
  const parts = Math.min(400, Math.ceil(distance(from, to) / EDGE) || 1);
  return Array.from({ length: parts + 1 }, (_, n) => between(from, to, n / parts));
}

// Clear of the thing, and only once the content is the one last asked for.
function place() {
  if (!map || !chosen || !document.getElementById(`card-${serial}`)) return;
  const [card, { thing }] = [byId("card"), chosen];
  const opening = !card.classList.contains("open");
  card.classList.add("open");
  if (opening) card.focus({ preventScroll: true });
  const { x, y, clear } = bestCorner(outline(map, thing), card);
  Object.assign(card.style, { left: `${x}px`, top: `${y}px` });
  if (clear || !opening) return;
  // There is no room anywhere, so the map makes some on the left.
  const room = Math.max(4 * GAP, map.cy.width() - card.offsetWidth - EDGE);
  const length = thing.kind === "line" ? distance(thing.tips[0], thing.tips[1]) : 0;
  const zoom = Math.min(map.cy.zoom(), (room - 3 * GAP) / length);
  map.moveTo(thing, zoom, { x: room / 2, y: map.cy.height() / 2 });
}

/** @type {(points: Point[], card: HTMLElement) => Point & { clear: boolean }} */
function bestCorner(points, { offsetWidth: width, offsetHeight: height }) {
  const stage = byId("stage");
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, right] = [Math.min(...xs) - GAP - width, Math.max(...xs) + GAP];
  const [above, below] = [Math.min(...ys) - GAP - height, Math.max(...ys) + GAP];
  const middle = points[points.length >> 1];
  const [level, centred] = [Math.max(middle.y - 60, 3.5 * rem()), middle.x - width / 2];
  const wishes = [
    [right, level],
    [left, level],
    [centred, below],
    [centred, above],
    ...[left, right].flatMap((x) => [above, below].map((y) => [x, y])),
  ];
  const corners = wishes.map(([wishX, wishY]) => {
    const [x, y] = [
      within(wishX, stage.clientWidth - width),
      within(wishY, stage.clientHeight - height),
    ];
    /** @param {Point} at */
    const covers = (at) =>
      at.x > x - EDGE && at.x < x + width + EDGE && at.y > y - EDGE && at.y < y + height + EDGE;
    return { x, y, clear: !points.some(covers) };
  });
  return corners.find(({ clear }) => clear) ?? corners[0];
}

/** @type {(value: number, room: number) => number} */
const within = (value, room) => Math.max(EDGE, Math.min(value, room - EDGE));
