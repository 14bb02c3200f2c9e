// A map's hover tip, search box, buttons and keys.
import { all, element, one } from "../ui/dom.js";
import { load, save } from "../ui/storage.js";
import { detailsOf, titleOf } from "./details.js";

/** @import { Geometry } from "../api/types.js" */
/** @import { Thing } from "./network.js" */
/** @import { NetworkMap } from "./network_map.js" */
/** @import { Layout } from "./placement.js" */

const SUGGESTIONS = 8;
const PAN_PX = 80;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const CROWDED = { buses: 300, feeders: 4 }; // with more of both, a map opens as a schematic

/** @param {string} caseId */
const layoutKey = (caseId) => `restoration.layout.${caseId}`;

/**
 * The one last chosen for this case, or else the one that suits it.
 * @type {(root: HTMLElement, geometry: Geometry) => Layout}
 */
export function firstLayout(root, { case: caseId, buses, feeders }) {
  const crowded = buses.length > CROWDED.buses && feeders.length > CROWDED.feeders;
  const chosen = load("localStorage", layoutKey(caseId)) ?? (crowded && "schematic");
  return chosen === "schematic" && root.querySelector("[data-layout]") ? chosen : "geographic";
}

/** @param {NetworkMap} map */
export function addTools(map) {
  addTip(map);
  addSearch(map);
  for (const button of all("[data-zoom]", map.root)) {
    const { zoom } = button.dataset;
    button.addEventListener("click", () => (zoom === "fit" ? map.fit() : map.zoomBy(Number(zoom))));
  }
  for (const button of all("[data-layout]", map.root)) {
    button.ariaPressed = String(map.view.schematic);
    button.addEventListener("click", () => {
      map.fit(map.view.schematic ? "geographic" : "schematic");
      button.ariaPressed = String(map.view.schematic);
      save("localStorage", layoutKey(map.network.case), map.placement.layout);
    });
  }
  map.root.addEventListener("keydown", (event) => {
    const [x, y] = ARROWS[event.key] ?? [];
    if (event.target !== map.root || x === undefined) return;
    event.preventDefault();
    map.cy.panBy({ x: x * PAN_PX, y: y * PAN_PX });
  });
}

/** @param {NetworkMap} map */
function addTip(map) {
  const [graph, tip] = [one(".graph", map.root), one(".tip", map.root)];
  map.onHover = (thing, pixel) => {
    map.root.classList.toggle("pointing", Boolean(thing));
    map.highlight("hovered", [thing]);
    tip.hidden = !(thing && pixel && map.state);
    if (!(thing && pixel && map.state)) return;
    const lines = [
      ...detailsOf(thing, map.network, map.state),
      ...(map.overlay?.details?.(thing) ?? []),
    ];
    tip.replaceChildren(
      element("strong", { textContent: titleOf(thing) }),
      ...lines.map((textContent) => element("div", { textContent })),
    );
    /** @type {(at: number, size: number, room: number) => string} */
    const beside = (at, size, room) => `${at + 16 + size < room ? at + 16 : at - 12 - size}px`;
    tip.style.left = beside(pixel.x, tip.offsetWidth, map.cy.width());
    tip.style.top = beside(pixel.y, tip.offsetHeight, map.cy.height());
  };
  graph.addEventListener("pointerleave", () => map.onHover(undefined));
  map.cy.on("viewport", () => map.onHover(undefined));
}

/** @param {NetworkMap} map */
function addSearch(map) {
  const label = one(".search", map.root);
  const box = element("input", { placeholder: "Find by id", ariaLabel: "Find by id" }, label);
  const list = element("ul", {}, label);
  /** @type {Thing[]} */
  let found = [];
  let marked = 0;

  /** @param {Thing} thing */
  function go(thing) {
    box.value = "";
    map.root.focus();
    suggest();
    map.goTo(thing);
  }

  function suggest() {
    found = map.network.search(box.value, SUGGESTIONS);
    const rows = found.map((thing, n) =>
      element("li", {
        textContent: titleOf(thing),
        className: n === marked ? "marked" : "",
        onmousedown: (event) => event.preventDefault(), // or the list closes before the click
        onclick: (event) => {
          event.preventDefault();
          go(thing);
        },
      }),
    );
    const none = element("li", { className: "muted", textContent: "Nothing has that id" });
    list.replaceChildren(...(rows.length || !box.value.trim() ? rows : [none]));
  }

  box.addEventListener("input", () => {
    marked = 0;
    suggest();
  });
  box.addEventListener("keydown", (event) => {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") map.root.focus();
    if (event.key === "Enter" && found[marked]) go(found[marked]);
    if (!by || !found.length) return;
    event.preventDefault();
    marked = (marked + by + found.length) % found.length;
    suggest();
  });
}
