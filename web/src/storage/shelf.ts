// Stores a view's fields so that no text which the user has written is ever overwritten.
//
// All tabs share one place for each view. Before anything takes the place of the user's own text, whether that is an
// example, a file, a link or another tab's text, the old one goes into a list.

import { toast } from "../dom.ts";
import { asFields, type Fields, type ViewName } from "./fields.ts";
import { recall, remember } from "./saved.ts";

const MAX_RECENT = 30;
export const RECENT = "Your earlier texts";

/** Adding or removing blanks does not make a text the user's own. */
function withoutBlanks(text: string): string {
  return text.replace(/\s+/g, "");
}

export class Shelf {
  /** The stored text as this tab last saw it. Any other has been stored by another tab. */
  private known: string | undefined;
  /** The text, without blanks, that came from an example, a file or a link. */
  private given: string | undefined;
  private readonly examples: Set<string>;

  constructor(
    private readonly view: ViewName,
    examples: string[],
  ) {
    this.examples = new Set(["", ...examples.map(withoutBlanks)]);
  }

  open(): Fields | undefined {
    const stored = asFields(recall(this.view));
    this.known = stored?.text;
    this.given = stored?.given === "on" ? withoutBlanks(stored.text) : undefined;
    return stored;
  }

  /**
   * Stores the fields, and returns whether the list of earlier texts may have changed. If another tab has stored its
   * text since, a mere change of a setting is not stored.
   */
  save(fields: Fields, isTextNew: boolean): boolean {
    const stored = asFields(recall(this.view));
    const isAnotherTabs = stored !== undefined && stored.text !== this.known && stored.text !== fields.text;
    if (isAnotherTabs && !isTextNew) return false;
    remember(this.view, this.marked(fields));
    this.known = fields.text;
    if (isAnotherTabs) this.setAside(stored, "The text from your other tab");
    return isAnotherTabs;
  }

  /** Stores `next` in the place of `old`. That comes first, since the store may have no room for the old text twice. */
  replace(old: Fields, next: Fields, isOwn: boolean): void {
    const [marked, isTextNew] = [this.marked(old), old.text !== next.text];
    if (isTextNew) this.given = isOwn ? undefined : withoutBlanks(next.text);
    this.save(next, true);
    if (isTextNew) this.setAside(marked, "Your text");
  }

  /** The user's earlier texts, with the latest first. */
  recent(): Fields[] {
    const listed = recall(`${this.view}.recent`);
    const stored: unknown[] = Array.isArray(listed) ? listed : [recall(`${this.view}.earlier`)];
    return stored.flatMap((fields) => asFields(fields) ?? []);
  }

  private marked(fields: Fields): Fields {
    return withoutBlanks(fields.text) === this.given ? { ...fields, given: "on" } : fields;
  }

  private setAside(fields: Fields, what: string): void {
    if (fields.given === "on" || this.examples.has(withoutBlanks(fields.text))) return;
    const others = this.recent().filter(({ text }) => text !== fields.text);
    const all = [{ ...fields, time: new Date().toISOString() }, ...others].slice(0, MAX_RECENT);
    const caveat = remember(`${this.view}.recent`, all) ? "" : ", but only until this page is closed or reloaded";
    toast(`${what} is kept in the Examples menu, under “${RECENT}”${caveat}.`);
  }
}
