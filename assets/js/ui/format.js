// Numbers and times as the screen writes them.

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

/** @param {number} value */
export const whole = (value) => WHOLE.format(value);

/** @param {number} value */
const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");

/** @type {(scene: { start: string }, minute: number) => string} */
export function clock(scene, minute) {
  const [hours, minutes] = scene.start.split(":").map(Number);
  const total = hours * 60 + minutes + Math.floor(minute + 1e-6);
  const day = Math.floor(total / 1440);
  return `${twoDigits((total % 1440) / 60)}:${twoDigits(total % 60)}${day ? ` +${day}d` : ""}`;
}

/**
 * Rounds down, so that 100% means everyone.
 * @type {(part: number, all: number) => string}
 */
export const percent = (part, all) => `${all ? Math.floor((100 * part) / all + 1e-6) : 100}%`;
