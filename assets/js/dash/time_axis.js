// Where a Plotly chart has put its time axis.

/** @typedef {{ margin?: { l: number, r: number }, xaxis: { range: [number, number] } }} Layout */

/**
 * Calls `changed` when the chart in `container` is redrawn or resized. Returns a function that
 * gives the pixel of minute 0 and the pixels in a minute, or null while there is no chart.
 * @param {HTMLElement} container
 * @param {() => void} changed
 */
export function watchTimeAxis(container, changed) {
  const findChart = () => container.querySelector(".js-plotly-plot");
  /** @type {(Element & { layout?: Layout }) | null} */
  let chart = findChart();
  let width = 0;
  new ResizeObserver(() => {
    width = container.clientWidth;
    changed();
  }).observe(container);
  new MutationObserver(() => {
    chart = findChart();
    changed();
  }).observe(container, { childList: true, subtree: true });

  return () => {
    if (!chart?.layout?.margin) return null;
    const { margin, xaxis } = chart.layout;
    return { left: margin.l, scale: (width - margin.l - margin.r) / xaxis.range[1] };
  };
}
