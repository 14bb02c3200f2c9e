// The second half of a double click, however slow, must not land on whatever took the place of
// the button that the first half pressed.
import { closest } from "./dom.js";

const SLOWEST_MS = 1500;
const STILL_PX = 5;
const ACTS = "[data-send], [data-edit], #prompt-offer, #prompt-override, #follow-up";

/** @type {{ x: number, y: number, time: number, what: string } | null} */
let last = null;

export function guardDoubleClicks() {
  for (const type of /** @type {const} */ (["mousedown", "mouseup", "click"])) {
    addEventListener(type, guard, { capture: true });
  }
  // Whoever moves the pointer or presses a key has finished their click.
  addEventListener("pointermove", ({ x, y }) => {
    if (last && Math.hypot(x - last.x, y - last.y) > STILL_PX) last = null;
  });
  addEventListener("keydown", () => {
    last = null;
  });
}

/** @param {MouseEvent} event */
function guard(event) {
  if (!event.isTrusted || !event.detail) return; // not from the pointer
  const { x, y, timeStamp: time } = event;
  const button = closest(event.target, "button");
  const source = closest(button, ACTS);
  const what = source ? `${source.dataset.send} ${source.dataset.edit} ${button?.textContent}` : "";
  const again =
    last && time - last.time < SLOWEST_MS && Math.hypot(x - last.x, y - last.y) <= STILL_PX;
  if (again && what !== last?.what) {
    event.preventDefault();
    event.stopImmediatePropagation();
  } else if (event.type === "click") last = what ? { x, y, time, what } : null;
}
