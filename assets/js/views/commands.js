// Buttons and forms made with `sends` in widgets.py.
import { send } from "../api/client.js";
import { pause } from "../playback/player.js";
import { byId, closest, delegate, formFields, jsonData } from "../ui/dom.js";
import { emit } from "../ui/events.js";
import { showTabs } from "../ui/tabs.js";
import { closeCard } from "./dispatch/card.js";

/** @import { Command } from "../api/types.js" */

export function startCommands() {
  delegate("click", "button[data-send]", press);
  delegate("submit", "form[data-send]", (form, event) => {
    event.preventDefault();
    run(form, { ...jsonData(form, "send"), ...formFields(form) });
  });
}

/**
 * A button may first ask for a yes, with `data-confirm`, or for a name, with `data-prompt`.
 * `data-fields` names a form whose values it sends too.
 * @param {HTMLElement} button
 */
function press(button) {
  const { dataset } = button;
  const command = jsonData(button, "send");
  if (dataset.fields) Object.assign(command, formFields(byId(dataset.fields)));
  if (dataset.confirm && !confirm(dataset.confirm)) return;
  if (dataset.prompt) command.name = prompt(dataset.prompt, dataset.value);
  if (command.name !== null) run(button, command);
}

/**
 * A card takes no second click while its first is on the way. It then closes, so that it hides
 * nothing of the re-plan. With `data-then` other tabs follow, and with `data-offer` a next step.
 * @param {HTMLElement} source
 * @param {Command} command
 */
async function run(source, command) {
  const card = closest(source, "#card > *");
  if (source.ariaBusy && source.dataset.then) return; // a double click would start two
  const [offer, { then }] = [jsonData(source, "offer"), source.dataset];
  pause();
  if (card) card.inert = true;
  source.ariaBusy = "true";
  const accepted = await send(command);
  source.ariaBusy = null;
  if (card && !accepted) card.inert = false;
  if (!accepted) return;
  if (then) showTabs(then);
  if (card) closeCard(card);
  if (offer) emit("offer", offer);
}
