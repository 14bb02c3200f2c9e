// Printing and downloading in the Hand over view.

import { link, post } from "../api/client.js";
import { delegate, element, toast } from "../ui/dom.js";

export function startHandover() {
  delegate("click", "#handover-print", () => window.print());
  delegate("click", "#handover [data-download]", async (button) => {
    button.disabled = true;
    await download(button.dataset.download).catch(() => toast("The file could not be fetched."));
    button.disabled = false;
  });
}

// Asks a route about the moment on screen.
export async function ask(route) {
  const response = await post(route, { entry: link.scene.entry });
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

async function download(name) {
  const file = await (await ask(`hand-over/${name}`)).blob();
  if (file.type === "application/json") return toast(JSON.parse(await file.text()).refused);
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
