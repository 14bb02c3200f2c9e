// Files that go to and from the server.
import { element, toast } from "../ui/dom.js";
import { post } from "./client.js";

export const MAX_UPLOAD_MB = 64;

export function pickFile(callback) {
  const input = element("input", { type: "file" });
  input.addEventListener("change", () => callback(input.files[0]));
  input.click();
}

// Saves what a route answers, under the name that it gives.
export async function download(route, body) {
  const response = await post(route, body).catch(() => null);
  const name = response?.headers.get("Content-Disposition")?.split("filename=")[1];
  if (!name)
    return toast(
      (await response?.json().catch(() => null))?.refused ?? "The server did not answer.",
    );
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
