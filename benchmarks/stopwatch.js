// @ts-nocheck
// Put into the page by screen.py, so that no time spent talking to the browser is counted.
const map = () => document.querySelector("#stage .network-map.drawn")?.map;
const scene = () => map().state.scene;

// Resolves to the time at which the first frame that meets the condition has been painted.
const painted = (condition) =>
  new Promise((resolve) => {
    const channel = new MessageChannel();
    channel.port1.onmessage = () => resolve(performance.now());
    const look = () => (condition() ? channel.port2.postMessage(0) : requestAnimationFrame(look));
    requestAnimationFrame(look);
  });

let frames = null;

window.stopwatch = {
  scene,
  loaded: painted(map),

  // `laps` resolves to the milliseconds from the next click to each of the wanted repaints.
  arm(wanted) {
    const { entry } = scene();
    const moved = () => scene().entry !== entry;
    const conditions = {
      card: () => document.querySelector("#card.open .danger"),
      busy: () => document.querySelector("#card > [inert]") || moved(),
      moved,
      planned: () => moved() && scene().stage !== "hold",
    };
    this.laps = new Promise((resolve) => {
      const start = async ({ timeStamp }) => {
        const lap = async ([name, kind]) => [name, (await painted(conditions[kind])) - timeStamp];
        resolve(Object.fromEntries(await Promise.all(Object.entries(wanted).map(lap))));
      };
      addEventListener("pointerup", start, { once: true, capture: true });
    });
  },

  // Where lines are on screen: first the unchecked ones, from this share of the way through them.
  lines(share) {
    const { network, state, root } = map();
    const box = root.getBoundingClientRect();
    const unchecked = network.lines.filter((line) => state.unchecked.has(line.index));
    const spots = [...unchecked.slice(share * unchecked.length), ...network.lines].map((line) => {
      const { x, y } = map().toScreen(line);
      return [box.x + x, box.y + y];
    });
    return spots.slice(0, 200).filter((at) => document.elementFromPoint(...at)?.closest(".graph"));
  },

  // Each frame's milliseconds, and whether the clock was running or waiting for a plan.
  film() {
    frames = [];
    const mine = frames;
    let last = performance.now();
    requestAnimationFrame(function tick() {
      const now = performance.now();
      const playing = document.querySelector("#shell.playing");
      const waiting = document.querySelector("#banner[data-kind=waiting]");
      mine.push([now - last, waiting ? "waiting" : playing ? "playing" : "paused"]);
      last = now;
      if (frames === mine) requestAnimationFrame(tick);
    });
  },

  cut() {
    const filmed = frames;
    frames = null;
    return filmed;
  },
};
