// A class's link. Each tab keeps its own trainee's secret, and the browser remembers the last one.
import { byId, element, setText } from "../../ui/dom.js";

// Resolves to the trainee's secret, once they have given a name.
export function joinClass(code, post) {
  const key = `restoration.trainee.${code}`;
  const [own, last] = ["sessionStorage", "localStorage"].map((place) => recall(place, key));
  byId("shell").classList.add("trainee");
  if (own) return Promise.resolve(own.secret);
  const shade = byId("join");
  shade.classList.add("open");
  const input = element(
    "input",
    { required: true, maxLength: 40, autocomplete: "off" },
    byId("join-name"),
  );
  input.focus();
  return new Promise((resolve) => {
    function enter(seat) {
      remember(key, seat);
      shade.classList.remove("open");
      resolve(seat.secret);
    }
    if (last) setText(byId("join-again"), `Carry on as ${last.name}`);
    byId("join-again").addEventListener("click", () => enter(last));
    shade.addEventListener("submit", async (event) => {
      event.preventDefault();
      shade.inert = true;
      const answer = await post("join", { code, name: input.value })
        .then((response) => response.json())
        .catch(() => ({ refused: "The server did not answer." }));
      shade.inert = false;
      if (answer.secret) enter({ secret: answer.secret, name: input.value });
      else setText(byId("join-refusal"), answer.refused);
    });
  });
}

function recall(place, key) {
  try {
    return JSON.parse(window[place].getItem(key));
  } catch {
    return null;
  }
}

// A browser that forbids storage still works, until it reloads.
function remember(key, seat) {
  try {
    for (const place of [sessionStorage, localStorage]) place.setItem(key, JSON.stringify(seat));
  } catch {}
}
