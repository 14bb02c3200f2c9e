// A class: the instructor's page, and joining by the class's link.
import { ask } from "../../api/client.js";
import { download } from "../../api/files.js";
import { setStore } from "../../dash/stores.js";
import { byId, delegate, element, jsonData, setText, toast } from "../../ui/dom.js";
import { load, save } from "../../ui/storage.js";

/** @import { Area } from "../../ui/storage.js" */
/** @typedef {{ secret: string, name: string }} Trainee */

/** @type {Area[]} Each tab keeps its own trainee, and the browser remembers the last one. */
const AREAS = ["sessionStorage", "localStorage"];

export function startClassPage() {
  delegate("click", "[data-group]", ({ dataset }) =>
    setStore("class-chosen", Number(dataset.group)),
  );
  delegate("click", '[data-then="train/class"]', () => setStore("class-chosen", null));
  delegate("click", "#copy-link", copyLink);
  delegate("click", "[data-results]", (button) => download("class", jsonData(button, "results")));
  delegate("submit", "#terms", (_, event) => event.preventDefault());
}

// `navigator.clipboard` is missing on plain HTTP, which is how a class is usually served.
function copyLink() {
  getSelection()?.selectAllChildren(byId("class-link"));
  const copied = document.execCommand("copy");
  toast(copied ? "The link is copied." : "The link is selected. Press Ctrl+C to copy it.");
}

/**
 * Resolves to the trainee's secret, once they have given a name.
 * @param {string} code
 */
export async function joinClass(code) {
  const key = `restoration.trainee.${code}`;
  const [own, last] = AREAS.map((area) => loadTrainee(area, key));
  byId("shell").classList.add("trainee");
  if (own) return own.secret;
  byId("join").classList.add("open");
  const trainee = await askForName(code, last);
  for (const area of AREAS) save(area, key, JSON.stringify(trainee));
  byId("join").classList.remove("open");
  return trainee.secret;
}

/** @type {(code: string, last: Trainee | null) => Promise<Trainee>} */
function askForName(code, last) {
  const dialog = byId("join");
  const input = element("input", { required: true, maxLength: 40, autocomplete: "off" });
  byId("join-name").append(input);
  input.focus();
  return new Promise((resolve) => {
    if (last) {
      setText(byId("join-again"), `Carry on as ${last.name}`);
      byId("join-again").addEventListener("click", () => resolve(last));
    }
    dialog.addEventListener("submit", async (event) => {
      event.preventDefault();
      dialog.inert = true;
      const answer = await ask("join", { code, name: input.value, kin: last?.secret });
      dialog.inert = false;
      if (answer?.secret) resolve({ secret: answer.secret, name: input.value });
      else setText(byId("join-refusal"), answer?.refused ?? "The server did not answer.");
    });
  });
}

/** @type {(area: Area, key: string) => Trainee | null} */
function loadTrainee(area, key) {
  try {
    return JSON.parse(load(area, key) ?? "null");
  } catch {
    return null;
  }
}
