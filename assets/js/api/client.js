// The line to the server. Requests go one at a time, so that commands keep their order and an
// older scene never replaces a newer one.
import { byId, toast } from "../ui/dom.js";
import { emit } from "../ui/events.js";
import { joinClass } from "../views/training/join.js";

const PREFIX = "restoration.secret.";
const POLL_MS = { held: 40, planning: 120, resting: 2000 };

// `code` is that of the class whose link this page was opened by.
export const link = {
  secret: null,
  scene: null,
  code: new URLSearchParams(location.search).get("join"),
};

let queue = Promise.resolve();
let key, timer;
let connected = true;

export async function startLink() {
  if (link.code) {
    link.secret = await joinClass(link.code, post);
    return poll();
  }
  // One storm for each case that the server is started on, so that `restoration CASE` shows CASE.
  key = PREFIX + byId("case-picker").options[0].value;
  link.secret = stored(key);
  request(() => post("sync", { kin: stored() }));
  claim();
  window.addEventListener("hashchange", claim);
}

// A link from `restoration exercises link` brings exercises to this browser.
function claim() {
  const code = new URLSearchParams(location.hash.slice(1)).get("claim");
  if (!code) return;
  history.replaceState(null, "", location.pathname);
  send({ kind: "claim", code });
}

// Resolves to whether the server accepted the command.
export const send = (command) => tell(() => post("act", { command }));

export const upload = (route, body) => tell(() => postFile(route, body));

export const postFile = (route, body) =>
  fetch(`/api/upload/${route}`, { method: "POST", headers: { "X-Secret": link.secret }, body });

export const post = (route, body) =>
  fetch(`/api/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({
      secret: link.secret,
      code: link.code,
      version: link.scene?.version,
      ...body,
    }),
  });

async function tell(call) {
  const answer = await request(call);
  toast(
    answer
      ? (answer.refused ?? "")
      : "The server did not answer. Check the log before you try again.",
  );
  return Boolean(answer?.scene);
}

async function poll() {
  const answer = await request(() => post("sync", {}));
  if (answer?.refused) toast(answer.refused);
}

const request = (call) => inTurn(() => exchange(call));

export function inTurn(work) {
  const answer = queue.then(work);
  queue = answer.catch(() => {});
  return answer;
}

async function exchange(call) {
  clearTimeout(timer);
  const answer = await call()
    .then((response) => response.json())
    .catch(() => null);
  if (answer?.secret) store((link.secret = answer.secret));
  link.scene = answer?.scene ?? link.scene;
  const planning = answer && link.scene?.status === "planning";
  const pace = link.scene?.stage === "hold" ? "held" : "planning";
  timer = setTimeout(poll, POLL_MS[planning ? pace : "resting"]);
  if (connected !== Boolean(answer)) emit("link", (connected = Boolean(answer)));
  if (answer?.scene) emit("scene", answer.scene);
  if (answer?.preview) emit("preview", answer.preview);
  return answer;
}

// A browser that forbids storage still works, with a new storm on each visit.
// With no name, any secret that it holds: that ties a new one to the same exercises.
function stored(name) {
  try {
    return localStorage.getItem(
      name ?? Object.keys(localStorage).find((each) => each.startsWith(PREFIX)),
    );
  } catch {
    return null;
  }
}

function store(secret) {
  try {
    localStorage.setItem(key, secret);
  } catch {
    toast("This browser blocks site data, so a reload will start a new storm.");
  }
}
