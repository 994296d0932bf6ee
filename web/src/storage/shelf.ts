// Stores a view's fields so that no text which the user has written is ever overwritten.
//
// All tabs share one place for each view. Before anything takes the place of the user's own text, whether that is an
// example, a file, a link or another tab's text, the old one goes into a list.

import { toast } from "../dom.ts";
import { asFields, type Fields, type ViewName } from "./fields.ts";
import { recall, remember } from "./saved.ts";

const MAX_RECENT = 30;
export const RECENT = "Your earlier texts";

/** What the user can write: the text, a grammar's input, and a program's source. Changing blanks alone changes nothing here. */
function writing({ text, word = "", source = "" }: Fields): string {
  return [text, word, source].map((part) => part.replace(/\s+/g, "")).join(" ");
}

/** The writing with its blanks, and the breakpoints and watches. Another tab's menus must not overwrite these. */
function work({ text, word = "", source = "", breakpoints = "", conditions = "", watches = "" }: Fields): string {
  return JSON.stringify([text, word, source, breakpoints, conditions, watches]);
}

export class Shelf {
  onListChange: () => void = () => undefined;
  /** The work that this tab has last opened or stored. Any other in the store is another tab's. */
  private known = "";
  /** The writing that came from an example, a file or a link. */
  private given: string | undefined;
  private readonly examples: Set<string>;

  constructor(
    private readonly view: ViewName,
    private readonly offered: Fields[],
  ) {
    this.examples = new Set([{ text: "" }, ...offered].map(writing));
  }

  /** The stored fields, or else the first example's. */
  open(): Fields {
    const fields = asFields(recall(this.view)) ?? this.offered[0] ?? { text: "" };
    this.known = work(fields);
    this.given = fields.given === "on" ? writing(fields) : undefined;
    return fields;
  }

  /** Stores the fields, unless they only have a new setting and another tab has stored its work since. */
  save(fields: Fields): void {
    if (work(fields) !== this.known || !this.anotherTabs()) this.store(fields);
  }

  /** Stores `next`, and only then sets `old` aside, since the store may have no room to hold the old text twice. */
  replace(old: Fields, next: Fields, isOwn: boolean): void {
    const [marked, isNew] = [this.marked(old), writing(old) !== writing(next)];
    if (isNew) this.given = isOwn ? undefined : writing(next);
    this.store(next);
    if (isNew) this.setAside(marked, "Your text");
  }

  isOwn(fields: Fields): boolean {
    return writing(fields) !== this.given && !this.examples.has(writing(fields));
  }

  /** The user's earlier texts, with the latest first. */
  recent(): Fields[] {
    const listed = recall(`${this.view}.recent`);
    const stored: unknown[] = Array.isArray(listed) ? listed : [recall(`${this.view}.earlier`)];
    return stored.flatMap((fields) => asFields(fields) ?? []);
  }

  private anotherTabs(): Fields | undefined {
    const stored = asFields(recall(this.view));
    return stored && work(stored) !== this.known ? stored : undefined;
  }

  private store(fields: Fields): void {
    const other = this.anotherTabs();
    remember(this.view, this.marked(fields));
    this.known = work(fields);
    if (other && writing(other) !== writing(fields)) this.setAside(other, "The text from your other tab");
  }

  private marked(fields: Fields): Fields {
    return writing(fields) === this.given ? { ...fields, given: "on" } : fields;
  }

  private setAside(fields: Fields, what: string): void {
    if (fields.given === "on" || this.examples.has(writing(fields))) return;
    const others = this.recent().filter((other) => writing(other) !== writing(fields));
    const all = [{ ...fields, time: new Date().toISOString() }, ...others].slice(0, MAX_RECENT);
    const caveat = remember(`${this.view}.recent`, all) ? "" : ", but only until this page is closed or reloaded";
    toast(`${what} is kept in the Examples menu, under “${RECENT}”${caveat}.`);
    this.onListChange();
  }
}
