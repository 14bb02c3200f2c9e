// @ts-nocheck
// A map's hover tip, search box and zoom buttons.
import { element } from "../ui/dom.js";
import { detailsOf, titleOf } from "./details.js";

const SUGGESTIONS = 8;

export function addTools(map) {
  addTip(map);
  addSearch(map);
  for (const button of map.root.querySelectorAll("[data-zoom]")) {
    const { zoom } = button.dataset;
    button.addEventListener("click", () => (zoom === "fit" ? map.fit() : map.zoomBy(Number(zoom))));
  }
}

function addTip(map) {
  const graph = map.cy.container();
  const tip = element(
    "div",
    { className: "tip", hidden: true },
    map.root.querySelector(".overlays"),
  );
  const hide = () => {
    tip.hidden = true;
    map.highlight("hovered", []);
  };
  graph.addEventListener("pointerleave", hide);
  graph.addEventListener("pointerdown", hide);
  map.cy.on("viewport", hide);
  graph.addEventListener("pointermove", (event) => {
    const point = { x: event.offsetX, y: event.offsetY };
    const things = event.buttons || !map.state ? [] : map.pick(point);
    const target = map.clickTarget(things);
    graph.style.cursor = target ? "pointer" : "";
    if (!things.length) return hide();
    map.highlight("hovered", [target]);
    const lines = [
      ...detailsOf(things[0], map.network, map.state),
      ...(map.extra?.details?.(things[0]) ?? []),
    ];
    tip.replaceChildren(
      element("strong", { textContent: titleOf(things[0]) }),
      ...lines.map((textContent) => element("div", { textContent })),
    );
    tip.hidden = false;
    const beside = (at, size, room) => `${at + 16 + size < room ? at + 16 : at - 12 - size}px`;
    tip.style.left = beside(point.x, tip.offsetWidth, map.view.width);
    tip.style.top = beside(point.y, tip.offsetHeight, map.view.height);
  });
}

function addSearch(map) {
  const label = map.root.querySelector(".search");
  const box = element("input", { placeholder: "Find by id", ariaLabel: "Find by id" }, label);
  const list = element("ul", {}, label);
  const go = (thing) => {
    box.value = "";
    box.blur();
    list.replaceChildren();
    map.goTo(thing);
  };
  box.addEventListener("input", () => {
    const rows = map.network.search(box.value, SUGGESTIONS).map((thing) => {
      const onmousedown = (event) => event.preventDefault(); // or the list closes before the click
      const onclick = (event) => {
        event.preventDefault();
        go(thing);
      };
      return element("li", { textContent: titleOf(thing), onmousedown, onclick });
    });
    const none = element("li", { className: "muted", textContent: "Nothing has that id" });
    list.replaceChildren(...(rows.length || !box.value.trim() ? rows : [none]));
  });
  box.addEventListener("keydown", (event) => {
    const [best] = event.key === "Enter" ? map.network.search(box.value, 1) : [];
    if (best) go(best);
  });
}
