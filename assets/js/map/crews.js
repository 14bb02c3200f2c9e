// @ts-nocheck
// Crews, on a layer of their own: it is all that most frames of the animation redraw.
import { COLOUR } from "./palette.js";

// Returns what it drew and where, for picking.
export function drawCrews(layer, view, crews) {
  const unit = view.badge;
  const trips = crews.filter((crew) => crew.driving);
  const routes = trips.map((crew) => [view.toScreen(crew), view.toScreen(crew.goal)]);
  layer.stroke(routes, "#eaf0f8b0", 1.8, [0.1, 6]);
  layer.font(11 * unit, 700);

  const drawn = [];
  for (const crew of crews) {
    const spot = view.toScreen(crew);
    const [w, h] = [layer.pen.measureText(crew.id).width / 2 + 13 * unit, 9 * unit];
    const at = freeSpot({ x: spot.x, y: spot.y - 24 * unit }, w, h, drawn);
    drawn.push({ thing: crew, ...at, w, h, spot, radius: w });
    if (crew.leg) layer.stroke([[spot, at]], COLOUR.ink, 1.2);
    if (crew.driving) layer.shape("disc", spot, 2.5 * unit, COLOUR.ink, COLOUR.ground, 1);
  }
  for (const tag of drawn) drawTag(layer, tag, unit);
  return drawn;
}

// A tag flies above its crew. Tags that would overlap stand three abreast.
function freeSpot({ x, y }, w, h, tags) {
  for (let n = 0; ; n++) {
    const at = { x: x + [0, 1, -1][n % 3] * (2 * w + 2), y: y - Math.floor(n / 3) * (2 * h + 2) };
    const covers = (tag) => Math.abs(tag.x - at.x) < w + tag.w && Math.abs(tag.y - at.y) < 2 * h;
    if (!tags.some(covers)) return at;
  }
}

function drawTag(layer, { thing: crew, x, y, w, h }, unit) {
  const { pen } = layer;
  const [fill, ink] = crew.leg ? [COLOUR.ink, COLOUR.ground] : ["#33435a", COLOUR.ink];
  pen.beginPath();
  pen.roundRect(x - w, y - h, 2 * w, 2 * h, h);
  Object.assign(pen, { fillStyle: fill, strokeStyle: COLOUR.ground, lineWidth: 1.5 });
  pen.fill();
  pen.stroke();
  layer.icon(
    crew.leg && !crew.driving ? "working" : "crew",
    { x: x - w + 11.5 * unit, y },
    12 * unit,
    ink,
  );
  pen.fillStyle = ink;
  pen.fillText(crew.id, x + 7 * unit, y + 0.5);
}
