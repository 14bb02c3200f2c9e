// Keeps a Cytoscape graph equal to lists of wanted elements, changing only those that differ.

/** @import cytoscape from "cytoscape" */
/** @import { Point, Thing } from "./network.js" */

/**
 * A node if it has `at`, and an edge if it has `ends`.
 * @typedef {object} Element
 * @property {string} id
 * @property {string} classes
 * @property {Point} [at]
 * @property {string[]} [ends] The ids of two nodes in the same list.
 * @property {Record<string, string | number>} [data] For the stylesheet.
 * @property {Thing} [thing] What a click on it means.
 * @property {Thing[]} [things] If it stands for several: a click means the nearest.
 */

/** @type {(id: string, classes: string, at: Point, more?: Partial<Element>) => Element} */
export const node = (id, classes, { x, y }, more) => ({ id, classes, at: { x, y }, ...more });

/** @type {(id: string, classes: string, ends: Element[], more?: Partial<Element>) => Element} */
export const edge = (id, classes, ends, more) => ({
  id,
  classes,
  ends: ends.map((end) => end.id),
  ...more,
});

/**
 * An edge with unseen nodes of its own.
 * @type {(id: string, classes: string, points: Point[], more?: Partial<Element>) => Element[]}
 */
export function segment(id, classes, points, more) {
  const ends = points.map((at, n) => node(`${n}/${id}`, "joint", at));
  return [...ends, edge(id, classes, ends, more)];
}

export class Graph {
  /** @type {Map<string, Map<string, Element>>} By list, then by id. */
  #lists = new Map();

  /**
   * The elements that `cy` has already become the list of this name.
   * @param {cytoscape.Core} cy
   * @param {string} list
   */
  constructor(cy, list) {
    this.cy = cy;
    const found = cy.elements().map((each) => {
      const ends = each.isEdge() ? [each.data("source"), each.data("target")] : undefined;
      return { id: each.id(), classes: "", ends };
    });
    this.#lists.set(list, new Map(found.map((each) => [each.id, each])));
  }

  /** @param {string} id */
  find(id) {
    for (const list of this.#lists.values()) if (list.has(id)) return list.get(id);
  }

  /**
   * Call it inside `cy.batch`. Of elements with one id, the last counts.
   * @type {(list: string, elements: Element[]) => void}
   */
  set(list, elements) {
    const { cy } = this;
    const before = this.#lists.get(list) ?? new Map();
    const after = new Map(elements.map((each) => [each.id, each]));
    this.#lists.set(list, after);
    const gone = [...before.values()].filter(({ id, ends }) => {
      const next = after.get(id);
      return !next || next.ends?.[0] !== ends?.[0] || next.ends?.[1] !== ends?.[1];
    });
    const going = cy.collection();
    for (const { id } of gone) {
      going.merge(cy.getElementById(id));
      before.delete(id);
    }
    if (gone.length) going.remove();
    const added = [];
    for (const each of after.values()) {
      if (before.has(each.id)) this.#update(before.get(each.id), each);
      else added.push(definition(each));
    }
    if (added.length) cy.add(added);
  }

  /** @type {(was: Element, now: Element) => void} */
  #update(was, { id, classes, at, data }) {
    const shown = () => this.cy.getElementById(id);
    if (classes !== was.classes) shown().classes(classes);
    if (at && (at.x !== was.at?.x || at.y !== was.at.y)) shown().position(at);
    if (data && Object.keys(data).some((key) => data[key] !== was.data?.[key])) shown().data(data);
  }
}

/** @type {(element: Element) => cytoscape.ElementDefinition} */
const definition = ({ id, classes, at, ends, data }) => ({
  data: ends ? { ...data, id, source: ends[0], target: ends[1] } : { ...data, id },
  position: at && { ...at },
  classes,
  pannable: true,
});
