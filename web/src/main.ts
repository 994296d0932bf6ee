// The page as a whole: its tabs, its theme, and the files and links that come into it.

import type { Content } from "../generated/ppjc_web";
import { part, toast } from "./dom.ts";
import { launch } from "./engine/background.ts";
import { Engine } from "./engine/engine.ts";
import { asViewName, type Fields, VIEW_NAMES, type ViewName } from "./storage/fields.ts";
import { fromFragment, toFragment } from "./storage/link.ts";
import { recall, remember } from "./storage/saved.ts";
import { CompileView } from "./views/compile.ts";
import { FriscView } from "./views/frisc.ts";
import { GrammarsView } from "./views/grammars.ts";
import type { View } from "./views/view.ts";

const MAX_FILE_BYTES = 4 << 20;
const VIEWS = { compile: CompileView, frisc: FriscView, grammars: GrammarsView };

/** Where a file of each kind goes, and with which settings. */
const DESTINATIONS: Partial<Record<Content, [ViewName, Record<string, string>]>> = {
  ppjc: ["compile", { language: "ppjc", level: "O1" }],
  pj: ["compile", { language: "pj", level: "O0" }],
  assembly: ["frisc", {}],
  grammar: ["grammars", { topic: "sets" }],
  attributes: ["grammars", { topic: "classes" }],
  rules: ["grammars", { topic: "scan" }],
  table: ["grammars", { topic: "typed" }],
};

const views = new Map<ViewName, View>();
const decoder = new Engine();
let current: ViewName = "compile";

function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no ${id}`);
  return element;
}

/** A view is made when it is first shown. `fields` take the place of what it has. */
function show(name: ViewName, fields?: Fields): void {
  current = name;
  remember("view", name);
  for (const other of VIEW_NAMES) {
    byId(other).hidden = other !== name;
    Object.assign(byId(`${other}-tab`), { ariaSelected: String(other === name), tabIndex: other === name ? 0 : -1 });
  }
  const known = views.get(name);
  if (known && fields) known.replace(fields);
  if (known) return;
  const view = new VIEWS[name](byId(name));
  view.onEdit = leaveLink;
  views.set(name, view);
  view.open(fields);
}

/** Once the page differs from the link, a reload must bring back the saved text and not the link's. */
function leaveLink(): void {
  if (location.hash) history.replaceState(null, "", location.href.replace(/#.*/, ""));
}

function followLink(): void {
  try {
    const shared = fromFragment(location.hash);
    if (shared) show(shared.view, shared.fields);
  } catch (error) {
    toast(error instanceof Error ? error.message : String(error));
  }
}

async function share(): Promise<void> {
  const fields = views.get(current)?.fields() ?? { text: "" };
  history.replaceState(null, "", toFragment({ view: current, fields }));
  try {
    await navigator.clipboard.writeText(location.href);
    toast("The link is copied. It holds the text itself, so nothing was uploaded.");
  } catch {
    toast("The link is in the address bar. It holds the text itself, so nothing was uploaded.");
  }
}

async function open(file: File): Promise<void> {
  if (file.size > MAX_FILE_BYTES) return toast(`${file.name} is over 4 MiB. The ppjc command takes larger files.`);
  const { text, content } = await decoder.ask("open", {
    name: file.name,
    bytes: [...new Uint8Array(await file.arrayBuffer())],
  });
  if (content === "binary") return toast(`${file.name} is not plain text.`);
  if (content === "unknown") toast(`It is not clear what ${file.name} holds, so it was opened in this view.`);
  const [view, settings] = DESTINATIONS[content] ?? [current, {}];
  leaveLink();
  show(view, { ...settings, text });
}

function setUpTabs(): void {
  VIEW_NAMES.forEach((name, index) => {
    const tab = byId(`${name}-tab`);
    tab.onclick = (): void => {
      leaveLink();
      show(name);
    };
    tab.onkeydown = ({ key }): void => {
      const distance = { ArrowLeft: -1, ArrowRight: 1 }[key];
      const next = distance && byId(`${VIEW_NAMES.at((index + distance) % VIEW_NAMES.length)}-tab`);
      if (!next) return;
      next.focus();
      next.click();
    };
  });
}

function setUpFiles(): void {
  const picker = part(document, "file", HTMLInputElement);
  const take = (files: FileList | null | undefined): void => {
    if (files && files.length > 1) toast("Only the first file was opened.");
    if (files?.[0]) launch(open(files[0]), toast);
  };
  part(document, "open", HTMLButtonElement).onclick = (): void => picker.click();
  picker.onchange = (): void => {
    take(picker.files);
    picker.value = "";
  };
  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") take(event.dataTransfer.files);
  };
  // These listeners run before the editor sees the file, which it would read as UTF-8.
  window.addEventListener("dragover", onDrag, true);
  window.addEventListener("drop", onDrag, true);
}

function setUpTheme(): void {
  const { dataset } = document.documentElement;
  const saved = recall("theme");
  if (saved === "light" || saved === "dark") dataset.theme = saved;
  part(document, "theme", HTMLButtonElement).onclick = (): void => {
    const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    dataset.theme = isDark ? "light" : "dark";
    remember("theme", dataset.theme);
  };
}

setUpTheme();
setUpTabs();
setUpFiles();
part(document, "share", HTMLButtonElement).onclick = (): void => launch(share(), toast);
window.onhashchange = followLink;
followLink();
if (views.size === 0) show(asViewName(recall("view")) ?? "compile");
