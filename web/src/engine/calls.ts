// What each export of the WebAssembly module takes and gives. The types come from the Rust source.

import type * as wasm from "../../generated/ppjc_web";

export interface Calls {
  compile: { request: wasm.CompileRequest; answer: wasm.Compiled };
  run: { request: wasm.RunRequest; answer: wasm.Ran };
  profile: { request: wasm.ProfileRequest; answer: wasm.Costs };
  test_case: { request: wasm.Source; answer: wasm.MadeCase };
  load: { request: wasm.Setup; answer: wasm.Loaded };
  debug: { request: wasm.DebugRequest; answer: wasm.Debugged | null };
  lint: { request: wasm.Examination; answer: wasm.Notice[] };
  calls: { request: wasm.Examination; answer: wasm.ListedCalls };
  compare: { request: wasm.Examination; answer: wasm.Compared };
  grammar: { request: wasm.GrammarRequest; answer: wasm.Answered };
  open: { request: wasm.Dropped; answer: wasm.Opened };
}

/** A worker's first message is the module's bytes. */
export type ToWorker = ArrayBuffer | { name: keyof Calls; json: string };

/** A worker's answer. It sends one for each request, in order. Until then it may send its progress as a string. */
export type FromWorker = { text: string } | { crash: string } | string;
