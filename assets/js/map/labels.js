// @ts-nocheck
// Labels in order of rank. One that finds no free spot is left out, so they thin as the map
// zooms out.
import { COLOUR } from "./palette.js";

const CELL = 4;
const TURNS = [0, 4, 2, -2, 1, -1, 3, -3].map((eighths) => (eighths * Math.PI) / 4);

export class Labels {
  constructor(layer, view) {
    Object.assign(this, { layer, view, wanted: [], taken: new Set() });
  }

  avoid({ x, y }, radius) {
    for (const cell of cells(x, y, radius - 1, radius - 1)) this.taken.add(cell);
  }

  add(text, at, gap, { rank, colour = COLOUR.muted, bearing = -Math.PI / 2 }) {
    this.wanted.push({ text, at, gap, rank, colour, bearing });
  }

  draw() {
    const { layer, taken } = this;
    const size = 10.5 * this.view.text;
    for (const { text, at, gap, rank, colour, bearing } of this.wanted.sort(
      (a, b) => a.rank - b.rank,
    )) {
      layer.font(size, rank < 2 ? 600 : 400);
      const [w, h] = [layer.pen.measureText(text).width / 2 + 1, size / 2];
      for (const turn of rank < 3 ? TURNS : TURNS.slice(0, 2)) {
        const x = at.x + (gap + w + 3) * Math.cos(bearing + turn);
        const y = at.y + (gap + h + 3) * Math.sin(bearing + turn);
        const needed = cells(x, y, w - 1, h - 2);
        if (needed.some((cell) => taken.has(cell))) continue;
        for (const cell of needed) taken.add(cell);
        layer.text(text, { x, y }, colour);
        break;
      }
    }
  }
}

function cells(x, y, w, h) {
  const found = [];
  for (let i = Math.round((x - w) / CELL); i <= Math.round((x + w) / CELL); i++) {
    for (let j = Math.round((y - h) / CELL); j <= Math.round((y + h) / CELL); j++)
      found.push(i * 4096 + j);
  }
  return found;
}
