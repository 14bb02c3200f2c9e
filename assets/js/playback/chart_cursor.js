// The time cursor on the charts. It lies over them, so that moving it redraws nothing.
import { onRender } from "../ui/dom.js";
import { on } from "../ui/events.js";
import { lookAt, player } from "./player.js";

export function startCursor() {
  for (const plot of document.querySelectorAll(".plot")) {
    const cursor = plot.querySelector(".cursor");
    let width = 0;
    let watched = null;

    // Where minute 0 is, and how many pixels a minute takes.
    function axis() {
      const layout = watched?.layout;
      if (!layout?.margin || !player.scene) return null;
      return [layout.margin.l, (width - layout.margin.l - layout.margin.r) / layout.xaxis.range[1]];
    }

    function place() {
      const [left, scale] = axis() ?? [];
      cursor.hidden = !scale;
      if (scale) cursor.style.transform = `translateX(${left + scale * player.cursor}px)`;
    }

    on("frame", place);
    new ResizeObserver(() => {
      width = plot.clientWidth;
      place();
    }).observe(plot);
    onRender(() => {
      watched = plot.querySelector(".js-plotly-plot");
      place();
    }, plot);
    plot.addEventListener("pointerdown", (event) => {
      const [left, scale] = axis() ?? [];
      if (scale)
        lookAt(Math.round((event.clientX - plot.getBoundingClientRect().left - left) / scale));
    });
  }
}
