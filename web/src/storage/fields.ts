// What is stored of a view, in version 1: its text, and each of its settings by the name of its control.
//
// A stored name or value is never given another meaning. One that is missing keeps its default, and one that is not
// known is passed over, so adding a setting needs no new version.

export const VERSION = "v1";

/** The Assembly view is stored as `frisc`. */
export const VIEW_NAMES = ["compile", "frisc", "grammars"] as const;
export type ViewName = (typeof VIEW_NAMES)[number];

export type Fields = { text: string } & Partial<Record<string, string>>;

export function asViewName(value: unknown): ViewName | undefined {
  return VIEW_NAMES.find((name) => name === value);
}

export function asFields(value: unknown): Fields | undefined {
  if (typeof value !== "object" || value === null || !("text" in value) || typeof value.text !== "string")
    return undefined;
  const strings = Object.entries(value).filter(([, field]) => typeof field === "string");
  return { ...Object.fromEntries(strings), text: value.text };
}
