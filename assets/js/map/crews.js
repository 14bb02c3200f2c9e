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
    // A tag flies above its crew, and above any other tag that is there first.
    const at = { x: spot.x, y: spot.y - 24 * unit };
    const covers = (other) => Math.abs(other.x - at.x) < w + other.w && Math.abs(other.y - at.y) < 2 * h + 1;
    for (let other; (other = drawn.find(covers)); ) at.y = other.y - 2 * h - 2;
    drawn.push({ thing: crew, ...at, w, h, spot, radius: w });
    layer.stroke([[spot, at]], COLOUR.ink, 1.2);
    if (crew.driving) layer.shape("disc", spot, 2.5 * unit, COLOUR.ink, COLOUR.ground, 1);
  }
  for (const tag of drawn) drawTag(layer, tag, unit);
  return drawn;
}

function drawTag(layer, { thing: crew, x, y, w, h }, unit) {
  const { pen } = layer;
  const [fill, ink] = crew.leg ? [COLOUR.ink, COLOUR.ground] : ["#33435a", COLOUR.ink];
  pen.beginPath();
  pen.roundRect(x - w, y - h, 2 * w, 2 * h, h);
  Object.assign(pen, { fillStyle: fill, strokeStyle: COLOUR.ground, lineWidth: 1.5 });
  pen.fill();
  pen.stroke();
  layer.icon(crew.leg && !crew.driving ? "working" : "crew", { x: x - w + 11.5 * unit, y }, 12 * unit, ink);
  pen.fillStyle = ink;
  pen.fillText(crew.id, x + 7 * unit, y + 0.5);
}
