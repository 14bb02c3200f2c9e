// Put into each page under test. With no GPU, drawing 60 frames a second keeps much of a core
// busy, and Cytoscape asks for them even at rest. Single redraws are not delayed.
{
  const LOOP_MS = 200;
  const request = window.requestAnimationFrame.bind(window);
  /** @type {FrameRequestCallback | null} */
  let running = null;

  window.requestAnimationFrame = (callback) => {
    /** @param {number} time */
    const run = (time) => {
      running = callback;
      callback(time);
      running = null;
    };
    return callback === running ? setTimeout(request, LOOP_MS, run) : request(run);
  };

  const still = new CSSStyleSheet();
  for (const selector of ["*, ::before", "::-webkit-progress-value"]) {
    still.insertRule(`${selector} { animation: none !important; transition: none !important }`);
  }
  document.adoptedStyleSheets = [still];
}
