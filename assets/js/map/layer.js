// @ts-nocheck
// A canvas over the map, in screen pixels.
import { element } from "../ui/dom.js";
import { COLOUR, FONT } from "./palette.js";

export class Layer {
  constructor(parent, icons) {
    this.canvas = element("canvas", {}, parent);
    this.pen = this.canvas.getContext("2d");
    const paths = Object.entries(icons).map(([name, [width, path]]) => [
      name,
      [width, new Path2D(path)],
    ]);
    this.icons = Object.fromEntries(paths);
  }

  clear({ width, height }) {
    const ratio = window.devicePixelRatio;
    const [w, h] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (this.canvas.width !== w || this.canvas.height !== h)
      Object.assign(this.canvas, { width: w, height: h });
    this.pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.pen.clearRect(0, 0, width, height);
    Object.assign(this.pen, {
      lineJoin: "round",
      lineCap: "round",
      textAlign: "center",
      textBaseline: "middle",
    });
  }

  // A disc, a square, a rounded tile or a diamond, of radius `r`.
  shape(form, { x, y }, r, fill, stroke, width = 1.5) {
    const { pen } = this;
    pen.beginPath();
    if (form === "diamond") {
      for (const [dx, dy] of [
        [0, -1],
        [1, 0],
        [0, 1],
        [-1, 0],
      ])
        pen.lineTo(x + 1.3 * r * dx, y + 1.3 * r * dy);
      pen.closePath();
    } else pen.roundRect(x - r, y - r, 2 * r, 2 * r, { disc: r, square: 0, tile: r / 3 }[form]);
    Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
    pen.fill();
    pen.stroke();
  }

  stroke(segments, colour, width, dashes = []) {
    const { pen } = this;
    pen.beginPath();
    for (const [from, to] of segments) {
      pen.moveTo(from.x, from.y);
      pen.lineTo(to.x, to.y);
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    pen.setLineDash(dashes);
    pen.stroke();
    pen.setLineDash([]);
  }

  // Much quicker than `stroke` for thousands of segments. For opaque colours, as overlaps add up.
  strokeEach(segments, colour, width, dashes) {
    const { pen } = this;
    pen.save();
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "butt" });
    pen.setLineDash(dashes);
    for (const [from, to] of segments) {
      pen.beginPath();
      pen.moveTo(from.x, from.y);
      pen.lineTo(to.x, to.y);
      pen.stroke();
    }
    pen.restore();
  }

  dot({ x, y }, r, colour) {
    this.pen.beginPath();
    this.pen.arc(x, y, r, 0, 2 * Math.PI);
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  icon(name, { x, y }, size, colour) {
    const [width, path] = this.icons[name];
    const scale = size / Math.max(width, 512);
    this.pen.save();
    this.pen.transform(scale, 0, 0, scale, x - (scale * width) / 2, y - scale * 256);
    this.pen.fillStyle = colour;
    this.pen.fill(path);
    this.pen.restore();
  }

  font(size, weight = 400) {
    const font = `${weight} ${Math.round(size)}px ${FONT}`;
    if (this.pen.font !== font) this.pen.font = font;
  }

  // With a dark rim, to stay legible across a line.
  text(text, { x, y }, colour) {
    Object.assign(this.pen, { fillStyle: colour, strokeStyle: COLOUR.ground, lineWidth: 3 });
    this.pen.strokeText(text, x, y);
    this.pen.fillText(text, x, y);
  }
}
