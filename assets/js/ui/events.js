// The event bus, by which the parts of the page hear of each other.

/** @import { Draft, FollowUp, Kind, Prompt, Scene } from "../api/types.js" */

/**
 * @typedef {object} Events
 * @property {Scene} scene The server sent a new scene.
 * @property {Scene} proof Only the scene's proof has changed.
 * @property {Prompt} preview The server said what a proposed order would do.
 * @property {boolean} connection The connection was lost (false) or is back (true).
 * @property {Playback} frame The time cursor moved, or what is under it changed.
 * @property {Scene} arrived The cursor has caught up with a scene, so the panels may show it.
 * @property {{ group: string, tab: string }} tab A tab was chosen.
 * @property {null} theme The colours changed.
 * @property {FollowUp} offer A report was accepted that has an obvious next step.
 * @property {Draft | null} draft The server sent the editor's draft.
 * @property {{ kind: Kind | "patrol", id: string } | null} chosen The editor's selection changed.
 */

/**
 * @typedef {object} Playback
 * @property {Scene} scene
 * @property {number} cursor The minute on screen.
 * @property {boolean} playing
 * @property {boolean} catchingUp The cursor is moving up to the clock.
 * @property {boolean} previewing The cursor is running ahead through the plan.
 * @property {"ahead" | "back" | null} looking Where the cursor is, if it has left the clock.
 * @property {boolean} returning The storm is over, and the cursor is in the return to normal.
 */

/** @type {Record<string, ((value: any) => void)[]>} */
const listeners = {};

/**
 * @template {keyof Events} Name
 * @param {Name} name
 * @param {(value: Events[Name]) => void} listener
 */
export function on(name, listener) {
  listeners[name] ??= [];
  listeners[name].push(listener);
}

/**
 * @template {keyof Events} Name
 * @param {Name} name
 * @param {Events[Name]} value
 */
export function emit(name, value) {
  for (const listener of listeners[name] ?? []) listener(value);
}
