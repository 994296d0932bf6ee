// Stores a view's fields so that no text which the user has written is ever overwritten.
//
// All tabs share one place for each view, and each also keeps its own copy for a reload. Before anything takes the place
// of the user's own text, whether that is an example, a file, a link or another tab's text, the old one goes into a list.

import { toast } from "../dom.ts";
import { asFields, type Fields, type ViewName } from "./fields.ts";
import { recall, recallInTab, remember, rememberInTab } from "./saved.ts";

const MAX_RECENT = 30;
export const RECENT = "Your earlier texts";

/** What the user can write: the text, and the inputs that go with it. Changing blanks alone changes nothing here. */
function writing({ text, word = "", want = "", source = "" }: Fields): string {
  return [text, word, want, source].map((part) => part.replace(/\s+/g, "")).join(" ");
}

/** The writing with its blanks, and the breakpoints and watches. Another tab's menus must not overwrite these. */
function work(fields: Fields): string {
  const names = ["text", "word", "want", "source", "breakpoints", "conditions", "watches"];
  return JSON.stringify(names.map((name) => fields[name] ?? ""));
}

const newDraft = (): string => Math.random().toString(36).slice(2);

export class Shelf {
  onListChange: () => void = () => undefined;
  /** The work that this tab has last opened or stored. Any other in the store is another tab's. */
  private known = "";
  /** The writing that came from an example, a file or a link. */
  private given: string | undefined;
  /** Names the text that this tab is editing. The list needs only its latest version, however often it is set aside. */
  private draft = newDraft();
  private readonly examples: Set<string>;

  constructor(
    private readonly view: ViewName,
    private readonly offered: Fields[],
  ) {
    this.examples = new Set([{ text: "" }, ...offered].map(writing));
  }

  /** This tab's fields, or else those that any tab has stored, or else the first example's. */
  open(): Fields {
    const [own, shared] = [asFields(recallInTab(this.view)), asFields(recall(this.view))];
    // An older page names no draft and keeps no copy in its tab, so its text must be the one that opens.
    const isOfOlderPage = shared !== undefined && shared.draft === undefined;
    if (own && isOfOlderPage && writing(own) !== writing(shared)) this.setAside(own, "Your text");
    const fields = (isOfOlderPage ? shared : (own ?? shared)) ?? this.offered[0] ?? { text: "" };
    this.known = work(fields);
    this.given = fields.given === "on" ? writing(fields) : undefined;
    return fields;
  }

  /** Stores the fields, unless they only have a new setting and another tab has stored its work since. */
  save(fields: Fields): void {
    if (work(fields) !== this.known || !this.anotherTabs()) this.store(fields);
    else rememberInTab(this.view, this.marked(fields));
  }

  /** Stores `next`, and only then sets `old` aside, since the store may have no room to hold the old text twice. */
  replace(old: Fields, next: Fields, isOwn: boolean): void {
    const [marked, isNew] = [this.marked(old), writing(old) !== writing(next)];
    if (isNew) [this.given, this.draft] = [isOwn ? undefined : writing(next), newDraft()];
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
    rememberInTab(this.view, this.marked(fields));
    this.known = work(fields);
    if (other && writing(other) !== writing(fields)) this.setAside(other, "The text from your other tab");
  }

  private marked(fields: Fields): Fields {
    return { ...fields, draft: this.draft, ...(writing(fields) === this.given && { given: "on" }) };
  }

  private setAside(fields: Fields, what: string): void {
    if (fields.given === "on" || this.examples.has(writing(fields))) return;
    const isSuperseded = (other: Fields): boolean =>
      writing(other) === writing(fields) || (fields.draft !== undefined && other.draft === fields.draft);
    const others = this.recent().filter((other) => !isSuperseded(other));
    const all = [{ ...fields, time: new Date().toISOString() }, ...others].slice(0, MAX_RECENT);
    const caveat = remember(`${this.view}.recent`, all) ? "" : ", but only until this page is closed or reloaded";
    toast(`${what} is kept in the Examples menu, under “${RECENT}”${caveat}.`);
    this.onListChange();
  }
}
