// What survives a reload, in the browser's local storage under `ppjc.v1.KEY`.

import { toast } from "../dom.ts";
import { VERSION, type ViewName } from "./fields.ts";

/** `VIEW.recent` lists the user's earlier texts. Older pages have kept one such text, as `VIEW.earlier`. */
type Key = ViewName | `${ViewName}.recent` | `${ViewName}.earlier` | "view" | "theme" | "sizes";

/** What the browser has refused to store. It lasts until the page is closed. */
const refused = new Map<Key, unknown>();

export function recall(key: Key): unknown {
  try {
    return refused.get(key) ?? JSON.parse(localStorage.getItem(`ppjc.${VERSION}.${key}`) ?? "null");
  } catch {
    return null;
  }
}

/** What this tab has last stored of a view, whatever other tabs have stored since. */
export function recallInTab(view: ViewName): unknown {
  try {
    return JSON.parse(sessionStorage.getItem(`ppjc.${VERSION}.${view}`) ?? "null");
  } catch {
    return null;
  }
}

export function rememberInTab(view: ViewName, value: unknown): void {
  try {
    // If the new value is refused, the old one must not outlive it.
    sessionStorage.removeItem(`ppjc.${VERSION}.${view}`);
    sessionStorage.setItem(`ppjc.${VERSION}.${view}`, JSON.stringify(value));
  } catch {
    // A reload then opens what all tabs share.
  }
}

/** Returns whether the value will survive a reload. */
export function remember(key: Key, value: unknown): boolean {
  try {
    localStorage.setItem(`ppjc.${VERSION}.${key}`, JSON.stringify(value));
    refused.delete(key);
  } catch {
    if (refused.size === 0) toast("This browser cannot store the text, so it will not survive a reload.");
    refused.set(key, value);
  }
  return !refused.has(key);
}
