// The time cursor on the charts. It lies over them, so that moving it redraws nothing.
import { watchTimeAxis } from "../dash/time_axis.js";
import { all, one } from "../ui/dom.js";
import { on } from "../ui/events.js";
import { lookAt, player } from "./player.js";

export function startChartCursors() {
  for (const plot of all(".plot")) addCursor(plot);
}

/** @param {HTMLElement} plot */
function addCursor(plot) {
  const cursor = one(".cursor", plot);
  const timeAxis = watchTimeAxis(plot, place);

  function place() {
    const axis = player.scene && timeAxis();
    cursor.hidden = !axis?.scale;
    if (!axis?.scale) return;
    cursor.style.transform = `translateX(${axis.left + axis.scale * player.cursor}px)`;
  }

  place();
  on("frame", place);
  plot.addEventListener("pointerdown", (event) => {
    const axis = timeAxis();
    const x = event.clientX - plot.getBoundingClientRect().left;
    if (axis?.scale) lookAt(Math.round((x - axis.left) / axis.scale));
  });
}
