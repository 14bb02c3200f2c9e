// Requests to the server. Commands and polls go one at a time, so that commands keep their order
// and an older scene never replaces a newer one.
import { byId, toast } from "../ui/dom.js";
import { emit } from "../ui/events.js";
import { load, loadAny, save } from "../ui/storage.js";

/** @import { Answer, Command, Routes, Scene, SceneAnswer } from "./types.js" */

const SECRET_PREFIX = "restoration.secret.";
const POLL_MS = { held: 40, planning: 120, proving: 500, resting: 2000 };

export const session = {
  /** @type {string | null} */
  secret: null,
  /** @type {Scene | null} */
  scene: null,
  /** Of the class whose link opened this page. */
  classCode: new URLSearchParams(location.search).get("join"),
};

/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let secretKey = "";
let pollTimer = 0;
let connected = true;

/** Opens this browser's own exercise, or a new one. */
export function connect() {
  // One exercise for each case that the server is started on, so `restoration CASE` shows CASE.
  secretKey = SECRET_PREFIX + byId("case-picker", HTMLSelectElement).options[0].value;
  session.secret = load("localStorage", secretKey);
  // Any secret that the browser holds ties a new one to the same list of exercises.
  exchange(() => ask("sync", { kin: loadAny("localStorage", SECRET_PREFIX) }));
  claim();
  window.addEventListener("hashchange", claim);
}

/** @param {string} secret */
export function connectAsTrainee(secret) {
  session.secret = secret;
  poll();
}

// A link from `restoration exercises link` brings exercises to this browser.
function claim() {
  const code = new URLSearchParams(location.hash.slice(1)).get("claim");
  if (!code) return;
  history.replaceState(null, "", location.pathname);
  send({ kind: "claim", code });
}

/**
 * Resolves to whether the server accepted the command.
 * @param {Command} command
 */
export const send = (command) => submit(() => ask("act", { command }));

/**
 * Like `send`, for a file that changes the scene.
 * @param {string} route
 * @param {Blob} file
 */
export const upload = (route, file) => submit(() => postFile(route, file));

/**
 * @param {string} route
 * @param {object} body
 */
export function post(route, body) {
  const { secret, classCode: code, scene } = session;
  return fetch(`/api/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ secret, code, version: scene?.version, ...body }),
  });
}

/**
 * Asks about the log entry on screen. Rejects if the answer is an HTTP error.
 * @param {string} route
 */
export async function postForEntry(route) {
  const response = await post(route, { entry: session.scene?.entry });
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

/**
 * Does not wait for its turn.
 * @template {keyof Routes} Route
 * @param {Route} route
 * @param {object} [body]
 * @returns {Promise<Answer<Routes[Route]>>}
 */
export const ask = (route, body = {}) => jsonOrNull(post(route, body));

/**
 * @param {string} route
 * @param {Blob} body
 */
export function postFile(route, body) {
  const headers = { "X-Secret": String(session.secret) };
  return jsonOrNull(fetch(`/api/upload/${route}`, { method: "POST", headers, body }));
}

/** @param {Promise<Response>} request */
const jsonOrNull = (request) => request.then((response) => response.json()).catch(() => null);

/**
 * Starts `work` once all that was queued before it is done.
 * @template T
 * @param {() => Promise<T>} work
 */
export function enqueue(work) {
  const result = queue.then(work);
  queue = result.catch(() => {});
  return result;
}

/** @param {() => Promise<Answer<SceneAnswer>>} request */
async function submit(request) {
  const answer = await exchange(request);
  if (answer) toast(answer.refused ?? "");
  else toast("The server did not answer. Check the log before you try again.");
  return Boolean(answer?.scene);
}

async function poll() {
  const answer = await exchange(async () => withoutProofNews(await ask("sync")));
  if (answer?.refused) toast(answer.refused);
}

/**
 * A tighter proof must not redraw a card that the user is filling in, so it is no new scene.
 * @param {Answer<SceneAnswer>} answer
 * @returns {Answer<SceneAnswer>}
 */
function withoutProofNews(answer) {
  const [shown, sent] = [session.scene, answer?.secret ? null : answer?.scene];
  if (!shown || !sent || shown.version.split("/")[0] !== sent.version.split("/")[0]) return answer;
  const { version, gap, proving } = sent;
  emit("proof", Object.assign(shown, { version, gap, proving }));
  return {};
}

/** @param {() => Promise<Answer<SceneAnswer>>} request */
const exchange = (request) =>
  enqueue(async () => {
    clearTimeout(pollTimer);
    const answer = await request();
    receive(answer);
    return answer;
  });

/** @param {Answer<SceneAnswer>} answer */
function receive(answer) {
  if (answer?.secret) {
    session.secret = answer.secret;
    if (!save("localStorage", secretKey, answer.secret)) {
      toast("This browser blocks site data, so a reload will start a new storm.");
    }
  }
  session.scene = answer?.scene ?? session.scene;
  const planning = answer && session.scene?.status === "planning";
  const pace = session.scene?.stage === "hold" ? "held" : "planning";
  const settled = answer && session.scene?.proving ? "proving" : "resting";
  pollTimer = setTimeout(poll, POLL_MS[planning ? pace : settled]);
  if (connected !== Boolean(answer)) {
    connected = Boolean(answer);
    emit("connection", connected);
  }
  if (answer?.scene) emit("scene", answer.scene);
  if (answer?.preview) emit("preview", answer.preview);
}
