// Writing to a `dcc.Store` runs the server's callbacks that have it as an input.
import { session } from "../api/client.js";

/** @typedef {{ dash_clientside: { set_props(id: string, props: object): void } }} DashGlobals */

/** @type {(id: string, data: unknown) => void} */
export function setStore(id, data) {
  /** @type {Window & Partial<DashGlobals>} */
  const { dash_clientside: dash } = window;
  dash?.set_props(id, { data });
}

/**
 * A ticket names what a callback should draw, with the secret that allows it.
 * @param {object} [fields]
 */
export const ticket = (fields) => ({ secret: session.secret, ...fields });
