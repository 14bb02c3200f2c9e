// Reading a scene.

/**
 * The frame in force at a minute. The first frame starts at minute 0.
 * @template {{ minute: number }} Frame
 * @param {{ frames: Frame[] }} scene
 * @param {number} minute
 */
export const frameAt = ({ frames }, minute) =>
  frames.findLast((frame) => frame.minute <= minute) ?? frames[0];
