// Reading a scene.

/**
 * The frame in force at a minute. The first frame starts at minute 0.
 * @template {{ minute: number }} Frame
 * @param {{ frames: Frame[] }} scene
 * @param {number} minute
 */
export const frameAt = ({ frames }, minute) =>
  frames.findLast((frame) => frame.minute <= minute) ?? frames[0];

/** @param {import("./types.js").Scene} scene The furthest that the time cursor can go. */
export const lastMinute = ({ end, returning }) => returning.at(-1)?.minute ?? end;
