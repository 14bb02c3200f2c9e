// Light or dark. It follows the system's setting until the user chooses the other one.
import { element } from "./dom.js";
import { emit } from "./events.js";
import { load, save } from "./storage.js";

const KEY = "restoration.theme";
const systemIsLight = matchMedia("(prefers-color-scheme: light)");
const systemTheme = () => (systemIsLight.matches ? "light" : "dark");

let chosen = load("localStorage", KEY) ?? "";
/** @type {Map<string, string>} */
const colours = new Map();

export function startTheme() {
  apply();
  systemIsLight.addEventListener("change", apply);
}

export function switchTheme() {
  const other = (chosen || systemTheme()) === "light" ? "dark" : "light";
  chosen = other === systemTheme() ? "" : other;
  save("localStorage", KEY, chosen);
  apply();
}

function apply() {
  document.documentElement.dataset.theme = chosen || systemTheme();
  colours.clear();
  emit("theme", null);
}

/** @param {string} name Of a variable in theme.css. For what cannot read CSS, such as a canvas. */
export function themeColour(name) {
  if (!colours.has(name)) {
    const probe = element("span", { hidden: true }, document.body);
    probe.style.color = `var(--${name})`;
    colours.set(name, getComputedStyle(probe).color);
    probe.remove();
  }
  return colours.get(name) ?? "";
}
