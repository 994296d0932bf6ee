// A drawing from Graphviz that pans and zooms, by pointer or by keyboard.

import { button, make } from "../dom.ts";

const ZOOM = 1.25;
const PAN_PIXELS = 60;

export function drawing(source: string): HTMLElement {
  const picture = new DOMParser().parseFromString(source, "image/svg+xml").querySelector("svg");
  if (!picture) return make("p", "error", "This graph could not be drawn.");
  // The titles hold only the nodes' internal names.
  picture.querySelectorAll("title").forEach((title) => title.remove());
  const frame = Object.assign(make("div", "frame", picture), {
    tabIndex: 0,
    role: "img",
    ariaLabel: "A drawing. Arrows pan it, plus and minus zoom it, and 0 fits it.",
  });
  const box = picture.viewBox.baseVal;
  const whole = { x: box.x - 10, y: box.y - 10, width: box.width + 20, height: box.height + 20 };

  const fit = (): void => void Object.assign(box, whole);
  const pan = (right: number, down: number): void => {
    const scale = picture.getScreenCTM()?.a ?? 1;
    box.x += right / scale;
    box.y += down / scale;
  };
  /** Zooms by `factor`, so that the point `around` stays where it is. */
  const zoom = (factor: number, around = new DOMPoint(box.x + box.width / 2, box.y + box.height / 2)): void => {
    if (box.width / factor > 4 * whole.width || box.width / factor < 20) return;
    Object.assign(box, {
      x: around.x + (box.x - around.x) / factor,
      y: around.y + (box.y - around.y) / factor,
      width: box.width / factor,
      height: box.height / factor,
    });
  };
  const keys: Partial<Record<string, () => void>> = {
    ArrowLeft: () => pan(-PAN_PIXELS, 0),
    ArrowRight: () => pan(PAN_PIXELS, 0),
    ArrowUp: () => pan(0, -PAN_PIXELS),
    ArrowDown: () => pan(0, PAN_PIXELS),
    "+": () => zoom(ZOOM),
    "=": () => zoom(ZOOM),
    "-": () => zoom(1 / ZOOM),
    "0": fit,
  };
  frame.onkeydown = (event): void => {
    const action = event.ctrlKey || event.metaKey ? undefined : keys[event.key];
    if (action) event.preventDefault();
    action?.();
  };
  frame.onwheel = (event): void => {
    event.preventDefault();
    zoom(
      ZOOM ** (-event.deltaY / 100),
      new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM()?.inverse()),
    );
  };
  frame.onpointerdown = (event): void => frame.setPointerCapture(event.pointerId);
  frame.onpointermove = (event): void => {
    if (frame.hasPointerCapture(event.pointerId)) pan(-event.movementX, -event.movementY);
  };
  fit();
  const named = (label: string, sign: string, action: () => void): HTMLElement =>
    Object.assign(button("", action, sign), { ariaLabel: label });
  return make(
    "div",
    "drawing",
    frame,
    make(
      "span",
      "group",
      named("Zoom out", "−", () => zoom(1 / ZOOM)),
      button("", fit, "Fit"),
      named("Zoom in", "+", () => zoom(ZOOM)),
    ),
  );
}
