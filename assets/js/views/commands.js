// Buttons and forms made with `sends` in widgets.py.

import { send } from "../api/client.js";
import { pause } from "../playback/player.js";
import { delegate } from "../ui/dom.js";
import { showTabs } from "../ui/tabs.js";
import { closeCard } from "./dispatch/card.js";

export function startCommands() {
  delegate("click", "button[data-send]", press);
  delegate("submit", "form[data-send]", (form, event) => {
    event.preventDefault();
    run(form, { ...JSON.parse(form.dataset.send), ...fieldsOf(form) });
  });
}

// A button may first ask for a yes, with `data-confirm`, or for a name, with `data-prompt`.
function press(button) {
  const { dataset } = button;
  const command = JSON.parse(dataset.send);
  if (dataset.confirm && !confirm(dataset.confirm)) return;
  if (dataset.prompt) command.name = prompt(dataset.prompt, dataset.value);
  if (command.name !== null) run(button, command);
}

// A card takes no second click while its first is on the way. It then closes, to show the
// result, unless the button or form is marked `data-stay`. With `data-then`, other tabs follow.
async function run(source, command) {
  const card = source.closest("#card > *");
  if (source.ariaBusy && source.dataset.then) return; // a double click would start two
  pause();
  if (card) card.inert = true;
  source.ariaBusy = "true";
  const accepted = await send(command);
  source.ariaBusy = null;
  if (accepted && source.dataset.then) showTabs(source.dataset.then);
  if (card && !accepted) card.inert = false;
  if (card && accepted && source.dataset.stay !== "true") closeCard(card);
}

// An input named "needs.A" goes into the field `needs`, under the key "A". Blank there is none.
export function fieldsOf(form) {
  const fields = {};
  for (const [name, text] of new FormData(form)) {
    const [, field, key] = name.match(/^([^.]*)(?:\.(.*))?$/s);
    if (key === undefined) fields[field] = text.trim();
    else if (text.trim()) fields[field] = { ...fields[field], [key]: text.trim() };
  }
  return fields;
}
