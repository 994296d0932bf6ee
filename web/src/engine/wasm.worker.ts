// The worker that runs the libraries, so that they do not block the page's thread.

import * as wasm from "../../generated/ppjc_web";
import type { FromWorker, ToWorker } from "./calls.ts";

self.onmessage = ({ data }: MessageEvent<ToWorker>): void => {
  if (data instanceof ArrayBuffer) {
    wasm.initSync({ module: data });
    return;
  }
  try {
    self.postMessage({ text: wasm[data.name](data.json) } satisfies FromWorker);
  } catch (error) {
    // Firefox has an error of its own for a full stack.
    const crash =
      error instanceof RangeError || (error instanceof Error && error.name === "InternalError")
        ? "the text nests too deeply for a browser; the ppjc command takes it"
        : String(error);
    self.postMessage({ crash } satisfies FromWorker);
  }
};
