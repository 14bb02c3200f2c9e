// A drill on the Dispatch view: the prompt over the map, with what it speaks of lit.

import { link, send } from "../../api/client.js";
import { whenMapped } from "../../dash/map_mount.js";
import { pause } from "../../playback/player.js";
import { byId, delegate, setStore, setText, toast } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { showTabs } from "../../ui/tabs.js";

const GROUPS = ["prompted", "gained", "lost"];

let map = null;
let shown = null;

export function startDrill() {
  whenMapped("dispatch", (mounted) => {
    map = mounted;
    light();
  });
  let entry;
  on("scene", ({ drill, standing, entry: now }) => {
    const shell = byId("shell").classList;
    shell.toggle("drill", Boolean(drill));
    shell.toggle("watching", standing.watching);
    setText(byId("watched"), `You are watching ${standing.name}. Only they can give orders.`);
    if (entry === undefined && link.code) showTabs("train/debrief");
    if (now !== entry) show(drill?.prompt);
    entry = now;
  });
  on("preview", show);
  delegate("click", "[data-group]", (button) =>
    setStore("class-chosen", Number(button.dataset.group)),
  );
  delegate("click", '[data-then="train/class"]', () => setStore("class-chosen", null));
  delegate("click", "#copy-link", copyLink);
  byId("prompt-close").addEventListener("click", () => show(null));
  document.addEventListener("keydown", (event) => event.key === "Escape" && show(null));
  // A double click on a remedy must not also carry out the order that it proposes.
  byId("prompt-offer").addEventListener("click", async ({ detail, currentTarget: button }) => {
    if (detail > 1 || !shown?.offer) return;
    pause();
    button.disabled = true;
    await send(shown.offer.command);
    button.disabled = false;
  });
}

// `navigator.clipboard` is missing on plain HTTP, which is how a class is usually served.
function copyLink() {
  getSelection().selectAllChildren(byId("class-link"));
  toast(
    document.execCommand("copy")
      ? "The link is copied."
      : "The link is selected. Press Ctrl+C to copy it.",
  );
}

function show(prompt) {
  shown = prompt;
  byId("prompt").dataset.kind = prompt?.kind ?? "none";
  setText(
    byId("prompt-title"),
    prompt ? `${prompt.kind === "hint" ? "Hint: " : ""}${prompt.title} ` : "",
  );
  setText(byId("prompt-text"), prompt?.text ?? "");
  setText(byId("prompt-offer"), prompt?.offer?.label ?? "");
  byId("prompt-offer").hidden = !prompt?.offer;
  light();
}

function light() {
  for (const group of GROUPS) {
    const [kind, ids] = shown?.lights?.[group] ?? [null, []];
    map?.highlight(
      group,
      ids.map((id) => map.network.find(id, kind)),
    );
  }
}
