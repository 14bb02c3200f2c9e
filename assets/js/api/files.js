// Files that go to and from the server.
import { element, toast } from "../ui/dom.js";
import { post } from "./client.js";

export const MAX_UPLOAD_MB = 64;

/** @param {(file: File) => void} callback */
export function pickFile(callback) {
  const input = element("input", { type: "file" });
  input.addEventListener("change", () => input.files?.[0] && callback(input.files[0]));
  input.click();
}

/**
 * @param {Blob} content
 * @param {string} name
 */
function saveFile(content, name) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Saves what a route answers, under the name that it gives.
 * @param {string} route
 * @param {object} body
 */
export async function download(route, body) {
  const response = await post(route, body).catch(() => null);
  const name = response?.headers.get("Content-Disposition")?.split("filename=")[1];
  if (response && name) return saveFile(await response.blob(), name);
  const answer = await response?.json().catch(() => null);
  toast(answer?.refused ?? "The server did not answer.");
}
