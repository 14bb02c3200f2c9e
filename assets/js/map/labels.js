// Places labels in order of rank. One that finds no free spot is left out, so they thin as the
// map zooms out. Cytoscape would let them overlap.
import { node } from "./graph.js";

/** @import { Element } from "./graph.js" */
/** @import { Point } from "./network.js" */
/** @import { View } from "./network_map.js" */
/** @typedef {{ rank: number, look?: string, bearing?: number }} Wish Rank 0 is placed first. */

export const LABEL_PX = 10.5;
const LETTER_WIDTH = 0.6; // of the height
const CELL = 4;
const TURNS = [0, 4, 2, -2, 1, -1, 3, -3].map((eighths) => (eighths * Math.PI) / 4);

/** @type {(text: string, height: number) => number} */
export const textWidth = (text, height) => LETTER_WIDTH * height * text.length;

export class Labels {
  /** @type {(Wish & { text: string, at: Point, gap: number })[]} */
  #wanted = [];
  /** @type {Element[]} */
  #placed = [];
  #taken = new Set();

  /** @param {View} view */
  constructor(view) {
    this.view = view;
  }

  /** @type {(at: Point, radius: number) => void} The radius is in pixels. */
  avoid(at, radius) {
    for (const cell of this.#cells(at, radius - 1, radius - 1)) this.#taken.add(cell);
  }

  /** @type {(text: string, at: Point, gap: number, wish: Wish) => void} */
  add(text, at, gap, wish) {
    this.#wanted.push({ ...wish, text, at, gap });
  }

  /** @type {(text: string, at: Point, look: string) => void} Just above `at`, come what may. */
  pin(text, at, look) {
    const { zoom, text: scale, shows } = this.view;
    if (shows(at)) this.#put(text, { x: at.x, y: at.y - (0.75 * LABEL_PX * scale) / zoom }, look);
  }

  elements() {
    const { zoom, inSight } = this.view;
    for (const wish of this.#wanted.sort((a, b) => a.rank - b.rank)) {
      const { text, at, gap, rank, look = "", bearing = -Math.PI / 2 } = wish;
      const [w, h] = this.#halfSize(text);
      const free = (rank < 3 ? TURNS : TURNS.slice(0, 2))
        .map((turn) => ({
          x: at.x + ((gap + w + 3) * Math.cos(bearing + turn)) / zoom,
          y: at.y + ((gap + h + 3) * Math.sin(bearing + turn)) / zoom,
        }))
        .filter((spot) => !inSight(at, 0) || inSight(spot, w))
        .find((spot) => !this.#cells(spot, w - 1, h - 2).some((cell) => this.#taken.has(cell)));
      if (free) this.#put(text, free, rank < 2 ? `bold ${look}` : look, at);
    }
    return this.#placed;
  }

  /** @type {(text: string, at: Point, look: string, of?: Point) => void} */
  #put(text, at, look, of = at) {
    const [w, h] = this.#halfSize(text);
    for (const cell of this.#cells(at, w - 1, h - 2)) this.#taken.add(cell);
    const id = `label:${text}:${"id" in of ? of.id : ""}`;
    this.#placed.push(node(id, `label ${look}`, at, { data: { text } }));
  }

  /** @param {string} text */
  #halfSize(text) {
    const height = LABEL_PX * this.view.text;
    return [textWidth(text, height) / 2 + 1, height / 2];
  }

  /** @type {(at: Point, w: number, h: number) => number[]} */
  #cells(at, w, h) {
    const [x, y] = [at.x * this.view.zoom, at.y * this.view.zoom];
    const found = [];
    for (let i = Math.round((x - w) / CELL); i <= Math.round((x + w) / CELL); i++) {
      for (let j = Math.round((y - h) / CELL); j <= Math.round((y + h) / CELL); j++) {
        found.push(i * 2 ** 20 + j);
      }
    }
    return found;
  }
}
