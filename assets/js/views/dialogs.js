// The sheet that lies over the page.

import { link, upload } from "../api/client.js";
import { download, MAX_UPLOAD_MB, pickFile } from "../api/files.js";
import { pause } from "../playback/player.js";
import { byId, delegate, setStore, toast } from "../ui/dom.js";
import { on } from "../ui/events.js";

let asked = null; // the sheet's name, and what else its ticket holds
let serial = 0;

export function startSheet() {
  delegate("click", "[data-sheet]", (button) => open(button.dataset.sheet));
  delegate("click", "#sheet [data-other]", (button) =>
    request({ other: Number(button.dataset.other) }),
  );
  delegate("click", "[data-close=sheet]", close);
  delegate("click", "#sheet-shade", (shade, event) => event.target === shade && close());
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
  on("scene", () => asked && request());
  delegate("click", "[data-export]", (button) =>
    download("export", { exercise: Number(button.dataset.export) }),
  );
  delegate("click", "[data-upload]", (button) =>
    pickFile((file) => send(button.dataset.upload, file)),
  );
}

function open(sheet) {
  pause();
  asked = { sheet };
  byId("sheet-shade").classList.add("open");
  request();
}

function request(more = {}) {
  serial += 1;
  setStore("sheet-ticket", { ...Object.assign(asked, more), secret: link.secret, serial });
}

function close() {
  if (!asked) return;
  asked = null;
  byId("sheet-shade").classList.remove("open");
  setStore("sheet-ticket", { secret: link.secret });
}

async function send(route, file) {
  if (file.size > MAX_UPLOAD_MB * 2 ** 20)
    return toast(`${file.name} is over ${MAX_UPLOAD_MB} MB.`);
  toast(`Checking ${file.name}…`);
  if (await upload(route, file)) close();
}
