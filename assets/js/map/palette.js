// @ts-nocheck
// Island colours extend the Okabe-Ito set. Amber, red and grey are kept for states.

export const ISLANDS = [
  "#56b4e9",
  "#22c79a",
  "#e08fc4",
  "#a99bff",
  "#d5f07a",
  "#7ff0f0",
  "#4f86ff",
  "#ffd9e8",
];

export const COLOUR = {
  ground: "#0b111a",
  dead: "#566377",
  unchecked: "#e69f00",
  fault: "#ff5449",
  repaired: "#8de3b5",
  chosen: "#f5d76e",
  ink: "#eaf0f8",
  muted: "#8b9bb1",
};

export const FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif';

export const supplyColour = (leader) =>
  leader < 0 ? COLOUR.dead : ISLANDS[leader % ISLANDS.length];
