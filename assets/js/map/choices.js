// @ts-nocheck
// A small badge beside each thing that a what-if is in force on, or that has a clearance tag.
import { COLOUR } from "./palette.js";

export function drawChoices(layer, view, choices, drawn) {
  const radius = 7.5 * view.badge;
  const badges = new Map();
  for (const { choice, on } of choices) {
    const at = drawn.find(({ thing }) => thing === on) ?? { ...view.toScreen(on), radius: 3 };
    const nth = badges.get(on) ?? 0;
    badges.set(on, nth + 1);
    const side = choice === "tag" ? 1 : -1; // a tag hangs below, clear of the name
    const spot = { x: at.x + at.radius + radius * (0.5 + 2 * nth), y: at.y + side * 1.2 * radius };
    layer.shape("disc", spot, radius, COLOUR.chosen, COLOUR.ground);
    layer.icon(choice, spot, 1.2 * radius, COLOUR.ground);
  }
}
