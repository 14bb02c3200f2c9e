// How the parts of the page hear of each other.
//   scene    the server sent a new scene
//   preview  the server said what a proposed order would do
//   link     the connection was lost (false) or is back (true)
//   frame    the time cursor moved, or what is under it changed
//   arrived  the cursor has caught up with a scene, so the panels may show it
//   tab      a tab was chosen
//   draft    the server sent the Feeder view's draft
//   chosen   another thing in the draft was chosen, or none

const listeners = {};

export const on = (name, listener) => (listeners[name] ??= []).push(listener);

export function emit(name, value) {
  for (const listener of listeners[name] ?? []) listener(value);
}
