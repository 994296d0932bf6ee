// What survives a reload, in the browser's local storage under `ppjc.v1.KEY`.

import { toast } from "../dom.ts";
import { VERSION, type ViewName } from "./fields.ts";

/** `VIEW.earlier` holds the user's own text after an example, a file or a link has taken its place. */
type Key = ViewName | `${ViewName}.earlier` | "view" | "theme";

let hasWarned = false;

export function recall(key: Key): unknown {
  try {
    return JSON.parse(localStorage.getItem(`ppjc.${VERSION}.${key}`) ?? "null");
  } catch {
    return null;
  }
}

export function remember(key: Key, value: unknown): void {
  try {
    localStorage.setItem(`ppjc.${VERSION}.${key}`, JSON.stringify(value));
  } catch {
    if (!hasWarned) toast("This browser cannot store the text, so it will not survive a reload.");
    hasWarned = true;
  }
}
