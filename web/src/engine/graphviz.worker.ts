// Lays out a graph, from the DOT language to SVG.

import { instance } from "@viz-js/viz";
import type { FromWorker } from "./calls.ts";

const graphviz = instance();
// Graphviz cannot measure the browser's fonts, but nearly all of fixed width are as wide as this one.
const font = { fontname: "Courier", fontsize: 13 };

async function draw(dot: string): Promise<string> {
  const options = {
    format: "svg",
    graphAttributes: { bgcolor: "transparent" },
    nodeAttributes: font,
    edgeAttributes: font,
  };
  return (await graphviz).renderString(dot, options);
}

self.onmessage = ({ data }: MessageEvent<string>): void => {
  draw(data).then(
    (text) => self.postMessage({ text } satisfies FromWorker),
    (error) => self.postMessage({ crash: String(error) } satisfies FromWorker),
  );
};
