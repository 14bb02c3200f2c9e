// A drill on the Dispatch view: the prompt over the map, with what it speaks of highlighted.
import { send, session } from "../../api/client.js";
import { whenMapped } from "../../dash/map_mount.js";
import { pause } from "../../playback/player.js";
import { byId, delegate, element, onEscape, setText } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { showTabs } from "../../ui/tabs.js";

/** @import { Prompt } from "../../api/types.js" */
/** @import { NetworkMap } from "../../map/network_map.js" */

const HIGHLIGHT_GROUPS = ["prompted", "gained", "lost"];
const OFFERS = /** @type {const} */ (["offer", "override"]);

/** @type {NetworkMap | null} */
let map = null;
/** @type {Prompt | null} */
let shown = null;

export function startDrill() {
  whenMapped("dispatch", (mounted) => {
    map = mounted;
    highlight();
  });
  const stale = element("style", {}, document.head);
  delegate("click", "#debrief-print", () => window.print());
  // Plotly does not redraw for the printer, so the picture is scaled to the page.
  addEventListener("beforeprint", () => {
    for (const svg of document.querySelectorAll(".debrief .main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    }
  });
  addEventListener("afterprint", () => {
    for (const svg of document.querySelectorAll(".debrief .main-svg"))
      svg.removeAttribute("viewBox");
  });
  /** @type {number | undefined} */
  let lastEntry;
  on("scene", ({ drill, standing, entry }) => {
    const shell = byId("shell").classList;
    shell.toggle("drill", Boolean(drill));
    shell.toggle("exam", Boolean(drill?.exam && !drill.ended));
    // The panel keeps the last debrief until the server answers, so only this exercise's may show.
    const own = drill?.ended ? `[data-end="${entry}"]` : `[data-root="${drill?.root}"]`;
    setText(stale, `#train-debrief > [data-end]:not(${own}) { display: none; }`);
    shell.toggle("watching", standing.watching);
    setText(byId("watched"), `You are watching ${standing.name}. Only they can give orders.`);
    if (lastEntry === undefined && session.classCode) showTabs("train/debrief");
    if (entry !== lastEntry) show(drill?.prompt ?? null);
    lastEntry = entry;
  });
  on("preview", show);
  byId("prompt-close").addEventListener("click", () => show(null));
  onEscape(() => show(null));
  for (const name of OFFERS) {
    const button = byId(`prompt-${name}`, HTMLButtonElement);
    button.addEventListener("click", async () => {
      const offer = shown?.[name];
      if (!offer) return;
      pause();
      button.disabled = true;
      await send(offer.command);
      button.disabled = false;
    });
  }
}

/** @param {Prompt | null} prompt */
function show(prompt) {
  shown = prompt;
  const prefix = prompt?.kind === "hint" ? "Hint: " : "";
  byId("prompt").dataset.kind = prompt?.kind ?? "none";
  setText(byId("prompt-title"), prompt ? `${prefix}${prompt.title} ` : "");
  setText(byId("prompt-text"), prompt?.text ?? "");
  for (const name of OFFERS) {
    setText(byId(`prompt-${name}`), prompt?.[name]?.label ?? "");
    byId(`prompt-${name}`).hidden = !prompt?.[name];
  }
  highlight();
}

function highlight() {
  for (const group of HIGHLIGHT_GROUPS) {
    const [kind, ids] = shown?.lights?.[group] ?? [null, []];
    const things = ids.map((id) => map?.network.find(id, kind));
    map?.highlight(group, things);
  }
}
