// Printing the hand-over, and downloading its files from any view.
import { postForEntry } from "../api/client.js";
import { saveFile } from "../api/files.js";
import { delegate, toast } from "../ui/dom.js";

export function startHandover() {
  delegate("click", "#handover-print", () => window.print());
  delegate("click", "[data-download]", async (button) => {
    button.toggleAttribute("disabled", true);
    await download(button.dataset.download ?? "").catch(() => {
      toast("The file could not be fetched.");
    });
    button.toggleAttribute("disabled", false);
  });
}

/** @param {string} name */
async function download(name) {
  const file = await (await postForEntry(`hand-over/${name}`)).blob();
  if (file.type === "application/json") toast(JSON.parse(await file.text()).refused);
  else saveFile(file, name);
}
