// Tabs made with `tab_bar` in widgets.py.
import { delegate, setStore } from "./dom.js";
import { emit } from "./events.js";

// Such as "view/train train/debrief".
export function showTabs(places) {
  for (const [group, tab] of places.split(" ").map((place) => place.split("/"))) {
    document.querySelector(`[data-tabs="${group}"] [data-tab="${tab}"]`).click();
  }
}

export function startTabs() {
  delegate("click", "[data-then]:not([data-send])", (button) => showTabs(button.dataset.then));
  delegate("click", "[data-tab]", (chosen) => {
    const bar = chosen.closest("[data-tabs]");
    const group = bar.dataset.tabs;
    for (const tab of bar.querySelectorAll("[data-tab]")) {
      tab.classList.toggle("chosen", tab === chosen);
      tab.ariaSelected = String(tab === chosen);
    }
    for (const pane of document.querySelectorAll(`[data-pane^="${group}/"]`)) {
      pane.hidden = pane.dataset.pane !== `${group}/${chosen.dataset.tab}`;
    }
    emit("tab", { group, tab: chosen.dataset.tab });
    setStore(`${group}-tab`, chosen.dataset.tab);
  });
}
