// Graphviz in a worker, with limits on what it is given and on how long it may take.

import { Background } from "./background.ts";
import GraphvizWorker from "./graphviz.worker.ts?worker&inline";

/** The largest drawing, in characters of DOT. Nobody could read a larger one, and it would slow the page. */
const MAX_CHARACTERS = 100_000;
/** The time of a layout depends on the crossings of its edges, which the size does not tell. */
const MAX_MILLISECONDS = 10_000;

export class Graphviz extends Background {
  constructor() {
    super(() => Promise.resolve(new GraphvizWorker()));
  }

  /** Gives SVG, or nothing if the graph is too large. Every earlier request is given up. */
  async layOut(dot: string): Promise<string | undefined> {
    if (dot.length > MAX_CHARACTERS) return void this.stop();
    let timer: number | undefined;
    const late = new Promise<undefined>((resolve) => (timer = window.setTimeout(resolve, MAX_MILLISECONDS)));
    const svg = await Promise.race([this.sendInstead(dot), late]).finally(() => window.clearTimeout(timer));
    if (svg === undefined) this.stop();
    return svg;
  }
}
