// Printing the hand-over, and downloading its files from any view.
import { session } from "../api/client.js";
import { download } from "../api/files.js";
import { delegate } from "../ui/dom.js";

export function startHandover() {
  delegate("click", "#handover-print", () => window.print());
  delegate("click", "[data-download]", async (button) => {
    button.toggleAttribute("disabled", true);
    await download(`hand-over/${button.dataset.download}`, { entry: session.scene?.entry });
    button.toggleAttribute("disabled", false);
  });
}
