// The figures in the top bar, and starting another storm.
import { ask, send, session } from "../api/client.js";
import { frameAt } from "../api/scene.js";
import { pause } from "../playback/player.js";
import { byId, element, setText } from "../ui/dom.js";
import { on } from "../ui/events.js";
import { clock, whole } from "../ui/format.js";

/** @import { Scene } from "../api/types.js" */
/** @import { Playback } from "../ui/events.js" */

const casePicker = () => byId("case-picker", HTMLSelectElement);

let casesNamed = false;
/** @type {Scene | null} The one whose restoration time is wanted. */
let timed = null;
/** @type {HTMLOptionElement | null} For an exercise on a case that the server does not offer. */
let extraOption = null;

export function startTopBar() {
  on("tab", ({ group, tab }) => {
    if (group === "view") byId("top-bar").dataset.view = tab;
  });
  on("frame", showFigures);
  on("arrived", showRestorationTime);
  on("scene", showPlanner);
  on("scene", showCase);
  on("scene", nameCases);
  on("connection", (connected) => showPlanner(connected ? session.scene : null));
  casePicker().addEventListener("change", () => restart(casePicker().value));
  byId("restart").addEventListener("click", () => session.scene && restart(session.scene.case));
}

async function nameCases() {
  if (casesNamed || session.classCode) return;
  casesNamed = true;
  const answer = await ask("cases");
  casesNamed = Boolean(answer);
  for (const option of casePicker().options) {
    option.text = answer?.cases?.[option.value] ?? option.text;
  }
}

/** @param {Scene} scene */
function showCase({ case: value, caseName, standing }) {
  const picker = casePicker();
  setText(byId("drill-title"), `${caseName} · ${standing.name}`);
  setText(byId("case-name"), caseName);
  if (picker.value === value) return;
  extraOption?.remove();
  const offered = [...picker.options].some((option) => option.value === value);
  extraOption = offered ? null : element("option", { value, textContent: caseName }, picker);
  picker.value = value;
}

/** @param {string} caseId */
function restart(caseId) {
  const { scene } = session;
  if (!scene) return;
  pause();
  if (scene.undoes === null || confirm("Start a new storm? This one stays among your exercises.")) {
    send({ kind: "restart", case: caseId });
  } else casePicker().value = scene.case;
}

/** @type {(id: string, value: string, note?: string) => void} */
function show(id, value, note = "") {
  setText(byId(id), value);
  setText(byId(`${id}-note`), note);
}

/**
 * The clock never shows a time that is only being looked at.
 * @param {Playback} playback
 */
function showFigures({ scene, cursor, looking }) {
  const { figures } = frameAt(scene, cursor);
  const when = looking && `at ${clock(scene, cursor)}`;
  show("clock", clock(scene, looking ? scene.minute : cursor));
  show("served", figures.served, when || figures.load);
  show("customers", figures.out, when || (scene.estimated ? "estimate" : ""));
}

/**
 * A range follows its plan. Until it comes, the last one stays.
 * @param {Scene} scene
 */
async function showRestorationTime(scene) {
  const note = byId("restored-note");
  const sameStorm = timed?.case === scene.case && scene.undoes !== null;
  timed = scene;
  if (scene.doubtful) {
    if (!sameStorm) show("restored", "Estimating");
    if (scene.status === "planning") return;
    const { likely, between } = (await ask("outlook", { entry: scene.entry })) ?? {};
    if (timed !== scene) return;
    note.classList.toggle("range", Boolean(between));
    if (likely) return show("restored", likely, between ? `80% range\n${between}` : "estimated");
  }
  note.classList.remove("range");
  if (scene.unchecked) show("restored", "Assessing", `${whole(scene.unchecked)} unchecked`);
  else if (scene.restored !== null && scene.restoredAt) {
    const done = scene.restored <= scene.minute;
    show("restored", scene.restoredAt, done ? "restored" : "estimated");
  } else if (scene.status === "planning") show("restored", "Planning");
  else show("restored", scene.drill ? "Not ordered" : "Not in plan");
}

/** @param {Scene | null} scene Null while there is no connection. */
function showPlanner(scene) {
  const state = scene?.status ?? "offline";
  const doing = scene?.stage === "first" ? "Improving plan" : "Planning";
  const text = {
    planning: scene?.preparing ? "Preparing planner" : doing,
    settled: scene?.drill ? "Training" : `Plan ready · ${scene?.seconds.toFixed(1)} s`,
    failed: "Planner failed",
    offline: "No connection",
  };
  byId("planner").dataset.state = state;
  setText(byId("planner"), text[state]);
}
