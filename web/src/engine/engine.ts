// Typed calls into the libraries. Each engine has a worker of its own, so stopping one leaves the others alone.

import packedModule from "../../generated/ppjc_web_bg.wasm?packed";
import { fromBase64 } from "../storage/base64.ts";
import { Background } from "./background.ts";
import type { Calls, ToWorker } from "./calls.ts";
import WasmWorker from "./wasm.worker.ts?worker&inline";

const moduleBytes = new Response(
  new Blob([fromBase64(packedModule)]).stream().pipeThrough(new DecompressionStream("gzip")),
).arrayBuffer();

export class Engine extends Background {
  constructor() {
    super(async () => {
      const worker = new WasmWorker();
      worker.postMessage((await moduleBytes) satisfies ToWorker);
      return worker;
    });
  }

  async ask<K extends keyof Calls>(name: K, request: Calls[K]["request"]): Promise<Calls[K]["answer"]> {
    return JSON.parse(
      await this.send({ name, json: JSON.stringify(request) } satisfies ToWorker),
    ) as Calls[K]["answer"];
  }

  /** Asks a question, and gives up every earlier one. */
  async askInstead<K extends keyof Calls>(name: K, request: Calls[K]["request"]): Promise<Calls[K]["answer"]> {
    return JSON.parse(
      await this.sendInstead({ name, json: JSON.stringify(request) } satisfies ToWorker),
    ) as Calls[K]["answer"];
  }
}
