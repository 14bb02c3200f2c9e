// Keyboard shortcuts. Each presses a control that is on screen. The help sheet lists them.
import { all, closest, delegate } from "../ui/dom.js";

/** @type {Record<string, string>} The control for each key. */
const PLAIN = {
  " ": "#play",
  n: "#step",
  "+": "[data-zoom='1.6']",
  "=": "[data-zoom='1.6']",
  "-": "[data-zoom='0.625']",
  0: "[data-zoom=fit]",
  s: "[data-layout]",
  "/": ".search input",
  p: "#present",
  t: "#theme",
  "?": "#help",
};
const [UNDO, REDO] = ["#undo, #draft-undo", "#redo, #draft-redo"];
const TYPING = "input:not([type=range]), textarea";

export function startKeys() {
  document.addEventListener("keydown", (event) => {
    const control = controlFor(event);
    if (!control) return;
    event.preventDefault();
    if (event.key === " ") swallowSpace();
    if (control instanceof HTMLInputElement) control.focus();
    else if (!(event.repeat && event.key === " ")) control.click();
  });
  // Rows that open a card are not buttons, so the browser does not press them.
  delegate(
    "keydown",
    "[data-opens][tabindex]:not(button)",
    (row, { key }) => key === "Enter" && row.click(),
  );
}

/** @param {KeyboardEvent} event */
function controlFor(event) {
  const { target, ctrlKey, metaKey, altKey, shiftKey } = event;
  const command = ctrlKey || metaKey;
  const key = String(event.key).toLowerCase();
  // A list takes letters to find its options, and in a card Space presses the button in focus.
  const taken =
    key === " " ? "#card button, #card select, #prompt button, summary" : command ? "" : "select";
  if (altKey || closest(target, TYPING) || (taken && closest(target, taken))) return undefined;
  const selector = command ? { z: shiftKey ? REDO : UNDO, y: REDO }[key] : PLAIN[key];
  return all(selector ?? ":not(*)").find((each) => each.offsetParent && !each.closest("[inert]"));
}

// Firefox presses the button in focus when Space is let go, whatever became of the key going down.
function swallowSpace() {
  document.addEventListener("keyup", (event) => event.preventDefault(), { once: true });
}
