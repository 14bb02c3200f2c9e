// Sorting the fault list.
import { setStore } from "../../dash/stores.js";
import { delegate, jsonData } from "../../ui/dom.js";

export function startSidePanel() {
  delegate("click", "[data-sort]", (heading) => setStore("fault-order", jsonData(heading, "sort")));
}
