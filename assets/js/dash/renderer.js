// Settings of Cytoscape's renderer that dash-cytoscape does not offer.

/** @import cytoscape from "cytoscape" */
/**
 * @typedef {object} Renderer
 * @property {object} [drawElements]
 * @property {object} [drawLayeredElements]
 * @property {MutationObserver} [removeObserver]
 */

/** @type {(cy: cytoscape.Core & { renderer?: () => Renderer }) => Renderer} */
const rendererOf = (cy) => cy.renderer?.() ?? {};

/**
 * Cytoscape keeps a picture of each element and layer, and scales them. That blurs text, and with
 * no GPU is slower than drawing.
 * @param {cytoscape.Core} cy
 */
export function drawDirectly(cy) {
  const renderer = rendererOf(cy);
  if (renderer.drawElements) renderer.drawLayeredElements = renderer.drawElements;
}

/**
 * Puts one graph inside another, so that the pointer's events reach both.
 * @type {(inner: cytoscape.Core, outer: cytoscape.Core) => void}
 */
export function nest(inner, outer) {
  rendererOf(inner).removeObserver?.disconnect(); // it would take the move for the graph's removal
  outer.container()?.append(inner.container() ?? "");
}
