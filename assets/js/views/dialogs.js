// The dialogs for branches, exercises and help. One at a time lies over the page.
import { upload } from "../api/client.js";
import { download, MAX_UPLOAD_MB, pickFile } from "../api/files.js";
import { setStore, ticket } from "../dash/stores.js";
import { pause } from "../playback/player.js";
import { all, byId, delegate, onEscape, toast } from "../ui/dom.js";
import { on } from "../ui/events.js";

/** @type {{ sheet?: string, other?: number } | null} The open dialog, and the branch to compare. */
let shown = null;
let serial = 0;
/** @type {Element | null} */
let opener = null;

export function startDialogs() {
  delegate("click", "[data-sheet]", ({ dataset }) => open(dataset.sheet));
  delegate("click", "#sheet [data-other]", ({ dataset }) => {
    if (shown) shown.other = Number(dataset.other);
    requestContent();
  });
  delegate("click", "[data-close=sheet]", close);
  delegate("click", "#sheet-shade", (shade, event) => event.target === shade && close());
  onEscape(close);
  on("scene", requestContent);
  delegate("click", "[data-export]", ({ dataset }) =>
    download("export", { exercise: Number(dataset.export) }),
  );
  delegate("click", "[data-upload]", ({ dataset }) =>
    pickFile((file) => importFile(dataset.upload ?? "", file)),
  );
}

/** @param {string} [sheet] */
function open(sheet) {
  pause();
  shown = { sheet };
  opener = document.activeElement;
  cover(true);
  byId("sheet").focus();
  requestContent();
}

/** @param {boolean} covered While it is, the keyboard reaches only the dialog. */
function cover(covered) {
  byId("sheet-shade").classList.toggle("open", covered);
  for (const part of all("#shell > :not(#sheet-shade, #toast)")) part.inert = covered;
}

function requestContent() {
  if (!shown) return;
  serial += 1;
  setStore("sheet-ticket", ticket({ ...shown, serial }));
}

function close() {
  if (!shown) return;
  shown = null;
  cover(false);
  if (opener instanceof HTMLElement) opener.focus();
  setStore("sheet-ticket", ticket());
}

/** @type {(route: string, file: File) => Promise<void>} */
async function importFile(route, file) {
  if (file.size > MAX_UPLOAD_MB * 2 ** 20) {
    return toast(`${file.name} is over ${MAX_UPLOAD_MB} MB.`);
  }
  toast(`Checking ${file.name}…`);
  if (await upload(route, file)) close();
}
