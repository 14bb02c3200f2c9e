// The figures in the top bar, and starting another storm.

import { link, post, send } from "../api/client.js";
import { pause } from "../playback/player.js";
import { byId, element, setText } from "../ui/dom.js";
import { on } from "../ui/events.js";
import { clock, frameAt, percent, whole } from "../ui/format.js";

export function startTopBar() {
  const picker = byId("case-picker");
  on("tab", ({ group, tab }) => group === "view" && (byId("top-bar").dataset.view = tab));
  on("frame", showFigures);
  on("arrived", showOutlook);
  on("scene", showPlanner);
  on("scene", showCase);
  on("scene", nameCases);
  on("link", (connected) => showPlanner(connected ? link.scene : null));
  picker.addEventListener("change", () => restart(picker.value));
  byId("restart").addEventListener("click", () => restart(link.scene.case));
}

let named = false;
async function nameCases() {
  if (named || link.code) return;
  named = true;
  const answer = await post("cases", {}).then(
    (response) => response.json(),
    () => null,
  );
  named = Boolean(answer);
  for (const option of byId("case-picker").options)
    option.text = answer?.cases?.[option.value] ?? option.text;
}

// An exercise may be on a case that the server does not offer.
let guest = null;
function showCase({ case: value, caseName, standing }) {
  const picker = byId("case-picker");
  setText(byId("drill-title"), `${caseName} · ${standing.name}`);
  picker.title = `${caseName}. Choose another case to start a storm on it`;
  if (picker.value === value) return;
  guest?.remove();
  const offered = [...picker.options].some((option) => option.value === value);
  guest = offered ? null : element("option", { value, textContent: caseName }, picker);
  picker.value = value;
}

function restart(digest) {
  pause();
  const begun = link.scene.undoes !== null;
  if (!begun || confirm("Start a new storm? This one stays among your exercises."))
    send({ kind: "restart", case: digest });
  else byId("case-picker").value = link.scene.case;
}

function show(name, value, note) {
  setText(byId(name), value);
  setText(byId(`${name}-note`), note);
}

// The clock never shows a time that is only being looked at.
function showFigures({ scene, cursor, looking }) {
  const frame = frameAt(scene, cursor);
  const when = looking && `at ${clock(scene, cursor)}`;
  const load = `${whole(frame.kw)} of ${whole(frame.demand)} kW`;
  show("clock", clock(scene, looking ? scene.minute : cursor), "");
  show("served", percent(frame.kw, frame.demand), when || load);
  show("customers", whole(frame.out), when || (scene.estimated ? "estimate" : ""));
}

function showOutlook(scene) {
  if (scene.unchecked) show("restored", "Assessing", `${whole(scene.unchecked)} unchecked`);
  else if (scene.restored !== null) {
    const done = scene.restored <= scene.minute;
    show("restored", clock(scene, scene.restored), done ? "restored" : "estimated");
  } else
    show(
      "restored",
      scene.status === "planning" ? "Planning" : scene.drill ? "Not ordered" : "Not in plan",
      "",
    );
}

function showPlanner(scene) {
  const state = scene?.status ?? "offline";
  const text = {
    planning: scene?.stage === "first" ? "Improving plan" : "Planning",
    settled: scene?.drill ? "Training" : `Plan ready · ${scene?.seconds.toFixed(1)} s`,
    failed: "Planner failed",
    offline: "No connection",
  };
  byId("planner").dataset.state = state;
  setText(byId("planner"), text[state]);
}
