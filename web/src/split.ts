// Lets the panes of each `.split` be resized, by dragging the gap between two or with the arrow keys.

import { make } from "./dom.ts";
import { recall, remember } from "./storage/saved.ts";

const MIN_PIXELS = 60;
const KEY_PIXELS = 30;

export function setUpSplits(): void {
  const panes = [...document.querySelectorAll<HTMLElement>(".split > *")];
  const saved = recall("sizes");
  // Another version of the page may have had other panes.
  if (Array.isArray(saved) && saved.length === panes.length)
    panes.forEach((pane, index) => (pane.style.flexGrow = String(saved[index])));
  const save = (): void =>
    void remember(
      "sizes",
      panes.map((pane) => pane.style.flexGrow),
    );
  for (const pane of panes) {
    const before = pane.previousElementSibling;
    if (before instanceof HTMLElement) pane.before(handle(before, pane, pane.matches(".down > *"), save));
  }
}

function handle(first: HTMLElement, second: HTMLElement, isStacked: boolean, onResize: () => void): HTMLElement {
  const size = (pane: HTMLElement): number => (isStacked ? pane.offsetHeight : pane.offsetWidth);
  const share = (pane: HTMLElement): number => Number(getComputedStyle(pane).flexGrow);
  const element = Object.assign(make("div", "handle"), {
    role: "separator",
    tabIndex: 0,
    ariaLabel: "Resize the panes",
    ariaOrientation: isStacked ? "horizontal" : "vertical",
    ariaValueNow: "50",
  });
  const resizeFirst = (pixels: number): void => {
    const [room, shares] = [size(first) + size(second), share(first) + share(second)];
    const part = Math.min(Math.max(pixels, MIN_PIXELS), room - MIN_PIXELS) / room;
    first.style.flexGrow = String(shares * part);
    second.style.flexGrow = String(shares * (1 - part));
    element.ariaValueNow = (100 * part).toFixed(0);
    onResize();
  };
  element.onpointerdown = (event): void => {
    event.preventDefault();
    element.setPointerCapture(event.pointerId);
  };
  element.onpointermove = ({ pointerId, clientX, clientY }): void => {
    const { left, top } = first.getBoundingClientRect();
    if (element.hasPointerCapture(pointerId))
      resizeFirst((isStacked ? clientY - top : clientX - left) - size(element) / 2);
  };
  element.onkeydown = ({ key }): void => {
    const direction = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[key];
    if (direction) resizeFirst(size(first) + direction * KEY_PIXELS);
  };
  return element;
}
