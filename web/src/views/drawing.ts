// A drawing from Graphviz. Pointing at a node lights its edges, and a click holds them.

import { button, download, fullScreenButton, make } from "../dom.ts";
import type { Graphviz } from "../engine/graphviz.ts";
import { Camera, ZOOM } from "./camera.ts";

export interface Options {
  /** The name of its file, without the extension. */
  name: string;
  /** The number of the node that it opens on, if not the first. */
  focus?: number;
  onPick?: (node: number) => void;
}

export async function drawing(graphviz: Graphviz, dot: string, { name, focus, onPick }: Options): Promise<HTMLElement> {
  const svg = await graphviz.layOut(dot);
  const picture = svg && new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("svg");
  if (!picture) {
    const save = button("", () => download(`${name}.dot`, dot), "Download it for Graphviz");
    return make("p", "muted refusal", "This graph is too large to draw here. ", save);
  }
  const frame = Object.assign(make("div", "frame", picture), {
    tabIndex: 0,
    role: "img",
    ariaLabel: "A drawing. Arrows pan it, plus and minus zoom it, and 0 fits it.",
  });
  setUpLight(picture, onPick);
  const camera = new Camera(
    frame,
    picture,
    picture.querySelector(focus === undefined ? "#node1" : `.node[data-nodes="n${focus}"]`),
  );
  const named = (label: string, sign: string, action: () => void): HTMLElement =>
    Object.assign(button("", action, sign), { ariaLabel: label });
  const element = make("div", "drawing", frame);
  const buttons = [
    named("Zoom out", "−", () => camera.zoom(1 / ZOOM)),
    button("", () => camera.fit(), "Fit"),
    named("Zoom in", "+", () => camera.zoom(ZOOM)),
    fullScreenButton(element),
    named("Download as SVG", "SVG", () => download(`${name}.svg`, svg)),
  ];
  element.append(make("span", "group", ...buttons));
  return element;
}

function setUpLight(picture: SVGSVGElement, onPick: Options["onPick"]): void {
  // Graphviz gives a node its name as a title, and an edge the names of its ends. They mean nothing to the user.
  for (const title of picture.querySelectorAll("title")) {
    title.parentElement?.setAttribute("data-nodes", title.textContent.match(/\bn\d+/g)?.join(" ") ?? "");
    title.remove();
  }
  const nodeAt = ({ target }: Event): string | undefined =>
    target instanceof Element ? target.closest<SVGElement>(".node")?.dataset.nodes : undefined;
  const light = (node: string | undefined): void => {
    picture.querySelectorAll(".lit").forEach((element) => element.classList.remove("lit"));
    if (node) picture.querySelectorAll(`[data-nodes~="${node}"]`).forEach((element) => element.classList.add("lit"));
  };
  let held: string | undefined;
  picture.onpointerover = (event): void => light(held ?? nodeAt(event));
  picture.onclick = (event): void => {
    const node = nodeAt(event);
    held = node === held ? undefined : node;
    light(node);
    if (node) onPick?.(Number(node.slice(1)));
  };
}
