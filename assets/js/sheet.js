// The sheet that lies over the page, and files that go to and from the server.
import { byId, delegate, element, setStore, toast } from "./dom.js";
import { on } from "./events.js";
import { link, post, upload } from "./link.js";
import { pause } from "./player.js";

const MAX_UPLOAD_MB = 64;

let asked = null; // the sheet's name, and what else its ticket holds
let serial = 0;

export function startSheet() {
  delegate("click", "[data-sheet]", (button) => open(button.dataset.sheet));
  delegate("click", "#sheet [data-other]", (button) => request({ other: Number(button.dataset.other) }));
  delegate("click", "[data-close=sheet]", close);
  delegate("click", "#sheet-shade", (shade, event) => event.target === shade && close());
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
  on("scene", () => asked && request());
  delegate("click", "[data-export]", (button) => save(Number(button.dataset.export)));
  delegate("click", "[data-upload]", (button) => choose(button.dataset.upload));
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

async function save(exercise) {
  const response = await post("export", { exercise }).catch(() => null);
  const name = response?.headers.get("Content-Disposition")?.split("filename=")[1];
  if (!name) return toast((await response?.json())?.refused ?? "The server did not answer.");
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function choose(route) {
  const input = element("input", { type: "file" });
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (file.size > MAX_UPLOAD_MB * 2 ** 20) return toast(`${file.name} is over ${MAX_UPLOAD_MB} MB.`);
    toast(`Checking ${file.name}…`);
    if (await upload(route, file)) close();
  });
  input.click();
}
