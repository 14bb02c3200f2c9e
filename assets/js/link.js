// The line to the server. Requests go one at a time, so that commands keep their order and an
// older scene never replaces a newer one.
import { byId, toast } from "./dom.js";
import { emit } from "./events.js";

const POLL_MS = { planning: 120, resting: 2000 };

export const link = { secret: null, scene: null };

let queue = Promise.resolve();
let key, timer;
let connected = true;

export function startLink() {
  // One storm for each case that the server is started on, so that `restoration CASE` shows CASE.
  key = `restoration.secret.${byId("case-picker").options[0].value}`;
  link.secret = stored();
  poll();
}

// Resolves to whether the server accepted the command.
export async function send(command) {
  const answer = await request("act", { command });
  toast(answer ? (answer.refused ?? "") : "The server did not answer. Check the log before you try again.");
  return Boolean(answer?.scene);
}

const poll = () => request("sync", {});

function request(route, body) {
  const answer = queue.then(() => exchange(route, body));
  queue = answer.catch(() => {});
  return answer;
}

async function exchange(route, body) {
  clearTimeout(timer);
  const answer = await fetch(`/api/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ secret: link.secret, version: link.scene?.version, ...body }),
  })
    .then((response) => response.json())
    .catch(() => null);
  if (answer?.secret) store((link.secret = answer.secret));
  link.scene = answer?.scene ?? link.scene;
  const planning = answer && link.scene?.status === "planning";
  timer = setTimeout(poll, planning ? POLL_MS.planning : POLL_MS.resting);
  if (connected !== Boolean(answer)) emit("link", (connected = Boolean(answer)));
  if (answer?.scene) emit("scene", answer.scene);
  return answer;
}

// A browser that forbids storage still works, with a new storm on each visit.
function stored() {
  try {
    return localStorage.getItem(key);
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
