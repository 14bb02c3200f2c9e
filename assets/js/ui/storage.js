// Web storage. A browser may forbid it, and the page must then work until it reloads.

/** @typedef {"localStorage" | "sessionStorage"} Area */

/** @type {(area: Area, key: string) => string | null} */
export function load(area, key) {
  try {
    return window[area].getItem(key);
  } catch {
    return null;
  }
}

/**
 * The value of any one key that starts with `prefix`.
 * @type {(area: Area, prefix: string) => string | null}
 */
export function loadAny(area, prefix) {
  try {
    return Object.entries(window[area]).find(([key]) => key.startsWith(prefix))?.[1] ?? null;
  } catch {
    return null;
  }
}

/**
 * Returns whether the value was saved.
 * @type {(area: Area, key: string, value: string) => boolean}
 */
export function save(area, key, value) {
  try {
    window[area].setItem(key, value);
    return true;
  } catch {
    return false;
  }
}
