// A share link's fragment: `#v1=`, then the JSON of a view's name and fields, deflated and in base 64.

import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import { fromBase64, toBase64 } from "./base64.ts";
import { asFields, asViewName, type Fields, VERSION, type ViewName } from "./fields.ts";

/** The most bytes that a link may hold. Without a limit, a short link could unpack to gigabytes. */
const MAX_BYTES = 4 << 20;

export interface Shared {
  view: ViewName;
  fields: Fields;
}

/** Makes a share link's fragment. Throws an error for the user if there is too much to share. */
export function toFragment(shared: Shared): string {
  const bytes = strToU8(JSON.stringify(shared));
  if (bytes.length > MAX_BYTES) throw new Error("The text is too long for a link.");
  return `#${VERSION}=${toBase64(deflateSync(bytes, { level: 9 }))}`;
}

/** Reads a fragment. Returns nothing unless it is a share link, and throws an error for the user if unreadable. */
export function fromFragment(fragment: string): Shared | undefined {
  const [, version, packed = ""] = /^#(v\d+)=(.*)$/.exec(fragment) ?? [];
  if (version === undefined) return undefined;
  if (version !== VERSION) throw new Error("This link was made by a newer version of the page.");
  const { view: name, fields: stored } = unpack(packed) ?? {};
  const [view, fields] = [asViewName(name), asFields(stored)];
  if (!view || !fields) throw new Error("This link is damaged. Perhaps it was cut short when it was copied.");
  return { view, fields };
}

/** The fragment of a text that is one link or one share code, perhaps after a few words, and broken into lines by mail. */
export function fragmentIn(text: string): string | undefined {
  return /^\s*(?:[\p{L} ,.:!]{1,80}\s)?(?:ppjc|(?:https?|file):\S*?)(#v\d+=[\w\s-]+)$/u
    .exec(text)?.[1]
    ?.replace(/\s+/g, "");
}

function unpack(packed: string): { view?: unknown; fields?: unknown } | null {
  try {
    return JSON.parse(strFromU8(inflateSync(fromBase64(packed), { out: new Uint8Array(MAX_BYTES) }))) as object | null;
  } catch {
    return null;
  }
}
