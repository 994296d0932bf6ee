// The Examples menu, which also lists the user's earlier texts.

import { make } from "../dom.ts";
import type { Example } from "../examples.ts";
import type { Fields } from "../storage/fields.ts";
import { RECENT } from "../storage/shelf.ts";

const MAX_LABEL = 44;

function label({ text, word, source, time }: Fields): string {
  const when = time
    ? new Date(time).toLocaleString("en-GB", { dateStyle: "short", timeStyle: "short" })
    : "Your earlier text";
  const start = [word, text, source]
    .filter(Boolean)
    .join(" · ")
    .trim()
    .slice(0, 10 * MAX_LABEL)
    .replace(/\s+/g, " ");
  return `${when}: ${start.length > MAX_LABEL ? `${start.slice(0, MAX_LABEL)}…` : start}`;
}

export class Picker {
  private recent: Fields[] = [];

  constructor(
    private readonly menu: HTMLSelectElement,
    private readonly examples: Example[],
    pick: (fields: Fields, isOwn: boolean) => void,
  ) {
    menu.onchange = (): void => {
      const index = menu.selectedIndex - 1;
      const fields = this.recent[index] ?? examples[index - this.recent.length]?.fields;
      if (fields) pick(fields, index < this.recent.length);
    };
    // In a closed menu these keys would choose an entry at once, and so replace the text.
    menu.onkeydown = (event): void => {
      const chooses =
        /^(Arrow.*|Page.*|Home|End|\S)$/.test(event.key) && !(event.ctrlKey || event.metaKey || event.altKey);
      if (!chooses || (CSS.supports("selector(:open)") && menu.matches(":open"))) return;
      event.preventDefault();
      if ("showPicker" in HTMLSelectElement.prototype) menu.showPicker();
    };
  }

  show(recent: Fields[]): void {
    this.recent = recent;
    const group = (label: string, names: string[]): HTMLElement[] =>
      names.length > 0
        ? [Object.assign(make("optgroup", "", ...names.map((name) => new Option(name))), { label })]
        : [];
    this.menu.replaceChildren(
      Object.assign(new Option("Examples", "", true, true), { disabled: true }),
      ...group(RECENT, recent.map(label)),
      ...group(
        "Examples",
        this.examples.map(({ name }) => name),
      ),
    );
  }
}
