// The theme's switch, and presenter mode: large type, with the map filling the screen.
import { byId } from "../ui/dom.js";
import { load, save } from "../ui/storage.js";
import { switchTheme } from "../ui/theme.js";

const KEY = "restoration.presenting";

export function startRoom() {
  byId("theme").addEventListener("click", switchTheme);
  present(load("sessionStorage", KEY) === "true");
  byId("present").addEventListener("click", () => present(byId("present").ariaPressed !== "true"));
}

/** @param {boolean} on */
function present(on) {
  document.documentElement.classList.toggle("presenting", on);
  byId("present").ariaPressed = String(on);
  save("sessionStorage", KEY, String(on));
}
