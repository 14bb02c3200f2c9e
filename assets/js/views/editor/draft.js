// @ts-nocheck
// The draft as the server last described it, and what is chosen in it.

import { ask, enqueue, postFile } from "../../api/client.js";
import { MAX_UPLOAD_MB } from "../../api/files.js";
import { setStore, ticket } from "../../dash/stores.js";
import { byId, element, setText, toast } from "../../ui/dom.js";
import { emit } from "../../ui/events.js";
import { showTabs } from "../../ui/tabs.js";

export const editor = { draft: null, chosen: null, seeded: null };

let serial = 0;

// With no command it only looks. A function gives its command once earlier ones are answered.
export const edit = (command) =>
  request(() => ask("draft", { command: typeof command === "function" ? command() : command }));

export async function uploadFeeder(file) {
  if (file.size > MAX_UPLOAD_MB * 2 ** 20)
    return showMistakes(file.name, [`It is over ${MAX_UPLOAD_MB} MB.`]);
  showMistakes(null);
  setText(byId("working-text"), `Reading ${file.name}…`);
  byId("working").classList.add("open");
  const answer = await request(() =>
    postFile(`feeder?${new URLSearchParams({ name: file.name })}`, file),
  );
  byId("working").classList.remove("open");
  if (answer?.mistakes) showMistakes(file.name, answer.mistakes);
  else if (answer?.draft) showTabs("feeder/report");
}

export function choose(chosen) {
  editor.chosen = chosen;
  serial += 1;
  setStore("draft-ticket", ticket({ serial, seeded: editor.seeded, ...chosen }));
  emit("chosen", chosen);
}

export function showMistakes(name, mistakes = []) {
  const count = `${mistakes.length.toLocaleString("en-US")} mistake${mistakes.length === 1 ? "" : "s"}`;
  setText(byId("mistakes-title"), name ? `${name} has ${count}` : "");
  const items = document.createDocumentFragment();
  for (const textContent of mistakes) element("li", { textContent }, items);
  byId("mistakes-list").replaceChildren(items);
  byId("mistakes").classList.toggle("open", Boolean(name));
}

// In turn with the storm's commands, so that "Use in an exercise" waits for the last edit.
const request = (call) =>
  enqueue(async () => {
    const answer = await call();
    toast(answer ? (answer.refused ?? "") : "The server did not answer.");
    if (answer?.draft !== undefined) receive(answer);
    return answer;
  });

function receive({ draft, said = "", chosen }) {
  const rewired = draft?.scene.case !== editor.draft?.scene.case;
  editor.draft = draft;
  if (rewired) editor.seeded = null;
  if (rewired) setStore("wiring-ticket", ticket({ case: draft?.scene.case }));
  setText(byId("feeder-said"), said);
  emit("draft", draft);
  const next = chosen ? { kind: chosen[0], id: chosen[1] } : editor.chosen;
  choose(next && draft && !rewired && holds(draft, next) ? next : null);
}

function holds({ network, scene }, { kind, id }) {
  if (kind === "patrol") return network.lines.some(({ area }) => area === id);
  const { lines, switches, buses, units, depots } = network;
  const rows = {
    line: lines,
    switch: switches,
    bus: buses,
    unit: units,
    depot: depots,
    crew: scene.crews,
  };
  return rows[kind].some((row) => row.id === id);
}
