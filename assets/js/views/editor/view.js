// @ts-nocheck
// The Feeder view's buttons, forms and files.

import { download, pickFile } from "../../api/files.js";
import { byId, delegate, formFields, setText } from "../../ui/dom.js";
import { on } from "../../ui/events.js";
import { showTabs } from "../../ui/tabs.js";
import { choose, edit, editor, showMistakes, uploadFeeder } from "./draft.js";
import { startEditorMap } from "./editor_map.js";

export function startEditor() {
  const view = byId("feeder");
  startEditorMap();
  delegate("click", '[data-tabs="view"] [data-tab="feeder"]', async () => {
    const first = !editor.draft;
    if ((await edit())?.draft && first) showTabs("feeder/storm");
  });
  delegate(
    "click",
    '[data-tabs="feeder"] [data-tab], [data-close=chosen]',
    () => editor.chosen && choose(null),
  );
  delegate("click", "[data-close=mistakes]", () => showMistakes(null));
  delegate("click", "[data-shows]", (source) => choose(JSON.parse(source.dataset.shows)));
  delegate("click", "button[data-edit]", (button, { detail }) => {
    // A double click makes one edit. Undo and redo may be pressed as fast as one likes.
    if (detail < 2 || button.closest("#feeder-tools")) run(JSON.parse(button.dataset.edit));
  });
  delegate("submit", "form[data-edit]", (form, event) => {
    event.preventDefault();
    run({ ...JSON.parse(form.dataset.edit), ...formFields(form) });
  });
  delegate("click", "[data-fetch]", async (button) => {
    button.disabled = true;
    await download("draft/file", JSON.parse(button.dataset.fetch));
    button.disabled = false;
  });
  delegate("click", "#feeder-upload", () => pickFile(uploadFeeder));
  view.addEventListener("dragover", (event) => event.preventDefault());
  view.addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    uploadFeeder(file);
  });
  on("draft", (draft) => {
    view.classList.toggle("drafting", Boolean(draft));
    view.classList.toggle("calm", Boolean(draft?.calm));
    setText(byId("draft-name"), draft?.name ?? "");
    for (const [verb, change] of [
      ["undo", draft?.undoes],
      ["redo", draft?.redoes],
    ]) {
      const title = change
        ? `${verb === "undo" ? "Undo" : "Redo"}: ${change}`
        : `Nothing to ${verb}`;
      Object.assign(byId(`draft-${verb}`), { disabled: !change, title });
    }
  });
  on("chosen", (chosen) => view.classList.toggle("choosing", Boolean(chosen)));
}

async function run(command) {
  // The seed is not kept, so that the next storm is another.
  if (command.kind === "seed_storm" && command.faults) editor.seeded = { ...command, seed: "" };
  const answer = await edit(command);
  if (!answer?.draft) return;
  showMistakes(null);
  if (["open", "seed_storm"].includes(command.kind)) showTabs("feeder/storm");
}
