// Reads the files that are dropped or opened, and chooses the view and the settings for them.

import type { Content, Opened } from "../generated/ppjc_web";
import { toast } from "./dom.ts";
import { Engine } from "./engine/engine.ts";
import type { ViewName } from "./storage/fields.ts";
import { fragmentIn, fromFragment, type Shared } from "./storage/link.ts";

const MAX_FILE_BYTES = 4 << 20;

/** Where a file of each kind goes, and with which settings. The others are reset, unless they are marked `data-look`. */
const DESTINATIONS: Partial<Record<Content, [ViewName, Record<string, string>]>> = {
  ppjc: ["compile", { language: "ppjc" }],
  pj: ["compile", { language: "pj" }],
  assembly: ["frisc", {}],
  arm: ["frisc", { processor: "arm" }],
  grammar: ["grammars", { topic: "sets" }],
  bnf: ["grammars", { topic: "rewrite", ebnf: "on" }],
  attributes: ["grammars", { topic: "classes" }],
  rules: ["grammars", { topic: "scan" }],
  table: ["grammars", { topic: "typed" }],
};

const decoder = new Engine();

/** Either a view's new fields, or a source to compare the program in the Assembly view with. */
export type Arrival = Shared | { source: string };

async function decode(file: File): Promise<Opened & { name: string }> {
  const bytes = [...new Uint8Array(await file.arrayBuffer())];
  return { ...(await decoder.ask("open", { name: file.name, bytes })), name: file.name };
}

const isAssembly = ({ content }: Opened): boolean => content === "assembly" || content === "arm";
const isSource = ({ content }: Opened): boolean => content === "ppjc" || content === "pj" || content === "tree";

/** Reads one file, or else assembly together with its source. `wantsSource` says that Compare is in sight. */
export async function read(files: File[], current: ViewName, wantsSource: boolean): Promise<Arrival | undefined> {
  const large = files.slice(0, 2).find(({ size }) => size > MAX_FILE_BYTES);
  if (large) return void toast(`${large.name} is over 4 MiB. The ppjc command takes larger files.`);
  const opened = await Promise.all(files.slice(0, 2).map(decode));
  const source = opened.some(isAssembly) ? opened.find(isSource) : undefined;
  const file = source ? opened.find(isAssembly) : opened[0];
  if (!file) return undefined;
  const { name, text, content, remark } = file;
  if (files.length > (source ? 2 : 1))
    toast(`Only ${source ? `${source.name} and ${name} were` : `${name} was`} opened.`);
  if (content === "binary") return void toast(`${name} is not plain text.`);
  const fragment = fragmentIn(text);
  if (fragment) return fromFragment(fragment);
  if (content === "tree" || (wantsSource && isSource(file))) return { source: text };

  if (remark) toast(`In ${name}, ${remark}. The page has read it all the same.`);
  if (content === "unknown") toast(`It is not clear what ${name} holds, so it was opened in this view.`);
  const [view, settings] = DESTINATIONS[content] ?? [current, {}];
  return { view, fields: { ...settings, ...(source && { source: source.text, detail: "compare" }), text } };
}
