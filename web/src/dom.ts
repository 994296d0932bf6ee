// Finding and making elements. Text always goes in as text.

type Child = Node | string;

/** The element under `root` that the page marks with `data-part` or `name`. */
export function part<T extends HTMLElement>(root: ParentNode, name: string, type: new () => T): T {
  const found = root.querySelector(`[data-part="${name}"], [name="${name}"]`);
  if (!(found instanceof type)) throw new Error(`the page has no ${name}`);
  return found;
}

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

export function button(className: string, action: () => void, ...children: Child[]): HTMLButtonElement {
  const element = make("button", className, ...children);
  element.onclick = action;
  return element;
}

export function table(heading: string[], rows: Child[][]): HTMLTableElement {
  const row = (tag: "th" | "td", cells: Child[]): HTMLElement =>
    make("tr", "", ...cells.map((cell) => make(tag, "", cell)));
  const head = heading.length > 0 ? [make("thead", "", row("th", heading))] : [];
  return make("table", "", ...head, make("tbody", "", ...rows.map((cells) => row("td", cells))));
}

/** Scrolls only `box`, and only as far as it takes to show `element`. */
export function reveal(box: HTMLElement, element: Element): void {
  const [outer, inner] = [box.getBoundingClientRect(), element.getBoundingClientRect()];
  const margin = 32;
  box.scrollBy(
    Math.min(0, inner.left - outer.left - margin) || Math.max(0, inner.right - outer.right),
    Math.min(0, inner.top - outer.top - margin) || Math.max(0, inner.bottom - outer.bottom + margin),
  );
}

export function download(name: string, content: BlobPart): void {
  const link = make("a", "");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** What is said within so long belongs to one action, and is shown together. */
const ONE_ACTION_MILLISECONDS = 500;
let lastToast = 0;

/** Says something that belongs to no view, for a few seconds. */
export function toast(text: string): void {
  const line = make("span", "", text);
  const box = document.getElementById("toast");
  const together = performance.now() - lastToast < ONE_ACTION_MILLISECONDS ? [...(box?.children ?? [])] : [];
  box?.replaceChildren(...together.filter((other) => other.textContent !== text), line);
  lastToast = performance.now();
  setTimeout(() => line.remove(), 7000);
}

/** A button that shows an element on the whole screen, and then in its place again. */
export function fullScreenButton(element: HTMLElement): HTMLButtonElement {
  const toggle = (): void =>
    void (document.fullscreenElement ? document.exitFullscreen() : element.requestFullscreen());
  return button("", toggle, "Full screen");
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

export function hex(word: number, digits = 8): string {
  return word.toString(16).toUpperCase().padStart(digits, "0");
}
