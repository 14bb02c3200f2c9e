// Numbers and times as the screen writes them.

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

export const whole = (value) => WHOLE.format(value);

export function clock(scene, minute) {
  const [hours, minutes] = scene.start.split(":").map(Number);
  const total = hours * 60 + minutes + Math.floor(minute + 1e-6);
  const two = (n) => String(Math.floor(n)).padStart(2, "0");
  const day = Math.floor(total / 1440);
  return `${two((total % 1440) / 60)}:${two(total % 60)}${day ? ` +${day}d` : ""}`;
}

// Rounds down, so that 100% means everyone.
export const percent = (part, all) => `${all ? Math.floor((100 * part) / all + 1e-6) : 100}%`;

export const frameAt = (scene, minute) => scene.frames.findLast((frame) => frame.minute <= minute);
