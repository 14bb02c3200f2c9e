// Tabs made with `tab_bar` in widgets.py.
import { all, closest, delegate, one } from "./dom.js";
import { emit, on } from "./events.js";
import { load, save } from "./storage.js";

const VIEW_KEY = "restoration.view";

export function startTabs() {
  keepView();
  delegate("click", "[data-then]:not([data-send])", ({ dataset }) => showTabs(dataset.then ?? ""));
  delegate("click", "[data-tab]", select);
}

/** @param {string} places Such as "view/train train/debrief". */
export function showTabs(places) {
  for (const [group, tab] of places.split(" ").map((place) => place.split("/"))) {
    one(`[data-tabs="${group}"] [data-tab="${tab}"]`).click();
  }
}

/** @param {HTMLElement} chosen */
function select(chosen) {
  const bar = closest(chosen, "[data-tabs]");
  const [group, tab] = [bar?.dataset.tabs, chosen.dataset.tab];
  if (!bar || !group || !tab) return;
  for (const button of all("[data-tab]", bar)) {
    button.classList.toggle("chosen", button === chosen);
    button.ariaSelected = String(button === chosen);
  }
  for (const pane of all(`[data-pane^="${group}/"]`)) {
    pane.hidden = pane.dataset.pane !== `${group}/${tab}`;
  }
  emit("tab", { group, tab });
}

// A reload keeps the open view.
function keepView() {
  let restored = false;
  on("tab", ({ group, tab }) => group === "view" && save("sessionStorage", VIEW_KEY, tab));
  on("scene", () => {
    if (restored) return;
    restored = true;
    // After the scene's other listeners, which hide the views that this exercise does not have.
    queueMicrotask(() => {
      const view = load("sessionStorage", VIEW_KEY);
      const tab = all('[data-tabs="view"] [data-tab]').find(({ dataset }) => dataset.tab === view);
      if (tab?.offsetParent && !tab.classList.contains("chosen")) tab.click();
    });
  });
}
