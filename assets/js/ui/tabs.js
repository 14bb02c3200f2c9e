// Tabs made with `tab_bar` in widgets.py.
import { delegate, setStore } from "./dom.js";
import { emit, on } from "./events.js";

const VIEW_KEY = "restoration.view";

// Such as "view/train train/debrief".
export function showTabs(places) {
  for (const [group, tab] of places.split(" ").map((place) => place.split("/"))) {
    document.querySelector(`[data-tabs="${group}"] [data-tab="${tab}"]`).click();
  }
}

// A reload keeps the open view, unless the browser forbids storage.
function keepView() {
  let restored = false;
  on("tab", ({ group, tab }) => {
    try {
      if (group === "view") sessionStorage.setItem(VIEW_KEY, tab);
    } catch {}
  });
  on("scene", () => {
    if (restored) return;
    restored = true;
    // After the scene's other listeners, which hide the views that this storm does not have.
    queueMicrotask(() => {
      try {
        const tab = document.querySelector(
          `[data-tabs="view"] [data-tab="${sessionStorage.getItem(VIEW_KEY)}"]`,
        );
        if (tab?.offsetParent && !tab.classList.contains("chosen")) tab.click();
      } catch {}
    });
  });
}

export function startTabs() {
  keepView();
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
