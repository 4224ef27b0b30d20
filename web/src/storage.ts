// JSON values in the browser's storage, which a browser may refuse or have no room in.

const KEY_PREFIX = "sdsq:";

/** `undefined` if the value is missing or unreadable. */
export function loadValue(key: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(KEY_PREFIX + key) ?? "");
  } catch {
    return undefined;
  }
}

/** Returns whether the value was stored. */
export function storeValue(key: string, value: unknown): boolean {
  try {
    localStorage.setItem(KEY_PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
