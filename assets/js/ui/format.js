// The few figures that the browser words by itself. The server words all others, and every time
// that is not a whole minute.

// Halves go to the even neighbour, as in Python.
const WHOLE = new Intl.NumberFormat("en-US", {
  maximumFractionDigits: 0,
  roundingMode: "halfEven",
});

/** @param {number} value */
export const whole = (value) => WHOLE.format(value);

/** @param {number} value */
const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");

/** @type {(scene: { start: string }, cursor: number) => string} The running clock. */
export function clock(scene, cursor) {
  const [hours, minutes] = scene.start.split(":").map(Number);
  const total = hours * 60 + minutes + Math.floor(cursor + 1e-6);
  const day = Math.floor(total / 1440);
  return `${twoDigits((total % 1440) / 60)}:${twoDigits(total % 60)}${day ? ` +${day}d` : ""}`;
}
