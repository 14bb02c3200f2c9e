// Finds each map that Dash draws, and hands it to whoever asked for it by name.

import { NetworkMap } from "../map/network_map.js";
import { onRender } from "../ui/dom.js";

const waiting = [];

// Calls back for every map drawn under this name: there is a new one for each case.
export const whenMapped = (name, callback) => waiting.push({ name, callback });

export function startMaps() {
  const roots = document.getElementsByClassName("network-map");
  onRender(() => {
    for (const root of roots) {
      const cy = root.querySelector(".graph")?._cyreg?.cy;
      if (!cy || root.map) continue;
      root.map = new NetworkMap(root, cy);
      for (const { name, callback } of waiting) if (name === root.dataset.name) callback(root.map);
    }
  });
}
