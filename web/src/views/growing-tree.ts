// A parse tree that grows step by step. It is laid out whole, so no node moves once it has appeared.

import type { TreeNode } from "../../generated/ppjc_web";

const LEVEL_HEIGHT = 42;
const LETTER_WIDTH = 8.5;
const GAP = 18;

function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number>,
): SVGElementTagNameMap[K] {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

export class GrowingTree {
  readonly element = svg("svg", { role: "img", "aria-label": "The tree so far" });
  private readonly pieces: { element: SVGElement; step: number }[] = [];
  private width = 0;
  private height = 0;

  constructor(private readonly nodes: TreeNode[]) {
    const children = new Set(nodes.flatMap((node) => node.children));
    const roots = nodes.filter((_, index) => !children.has(index));
    roots.forEach((root) => this.place(root, 0));
    this.element.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.element.setAttribute("style", `--width: ${this.width}px; --ratio: ${this.width / this.height}`);
  }

  /** Shows the tree as `step` leaves it, and returns a node of that step. */
  growTo(step: number): Element | undefined {
    for (const piece of this.pieces)
      piece.element.setAttribute("class", piece.step > step ? "unborn" : piece.step === step ? "newborn" : "");
    return this.pieces.findLast((piece) => piece.step === step)?.element;
  }

  /** Leaves go side by side, and a parent over the middle of its children. Gives the node's x. */
  private place(node: TreeNode, depth: number): number {
    const start = this.width;
    const children = node.children.flatMap((index) => this.nodes[index] ?? []);
    const spots = children.map((child) => this.place(child, depth + 1));
    this.width = Math.max(this.width, start + node.label.length * LETTER_WIDTH + GAP);
    const x = spots.length > 1 ? ((spots[0] ?? 0) + (spots.at(-1) ?? 0)) / 2 : (start + this.width) / 2;
    const y = (depth + 0.5) * LEVEL_HEIGHT;
    this.height = Math.max(this.height, y + LEVEL_HEIGHT / 2);
    spots.forEach((spot, index) => {
      const step = Math.max(node.step, children[index]?.step ?? 0);
      this.add(svg("line", { x1: x, y1: y + 10, x2: spot, y2: y + LEVEL_HEIGHT - 11 }), step);
    });
    const label = svg("text", { x, y });
    label.textContent = node.label;
    this.add(label, node.step);
    return x;
  }

  private add(element: SVGElement, step: number): void {
    this.pieces.push({ element, step });
    this.element.append(element);
  }
}
