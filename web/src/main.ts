// The page as a whole: its tabs, its theme, and the files and links that come into it.

import { part, toast } from "./dom.ts";
import { read } from "./files.ts";
import { offer } from "./sharing.ts";
import { setUpSplits } from "./split.ts";
import { asViewName, VIEW_NAMES, type ViewName } from "./storage/fields.ts";
import { fragmentIn, fromFragment, toFragment } from "./storage/link.ts";
import { recall, remember } from "./storage/saved.ts";
import { AssemblyView } from "./views/assembly.ts";
import { CompileView } from "./views/compile.ts";
import { GrammarsView } from "./views/grammars.ts";
import type { View } from "./views/view.ts";

const VIEWS = { compile: CompileView, frisc: AssemblyView, grammars: GrammarsView };

const views = new Map<ViewName, View>();
let current: ViewName = "compile";

function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no ${id}`);
  return element;
}

/** A view is made when it is first shown. `change` may give it new fields, before it works anything out. */
function show(name: ViewName, change?: (view: View) => void): View {
  current = name;
  remember("view", name);
  for (const other of VIEW_NAMES) {
    byId(other).hidden = other !== name;
    Object.assign(byId(`${other}-tab`), { ariaSelected: String(other === name), tabIndex: other === name ? 0 : -1 });
  }
  const known = views.get(name);
  if (known) {
    change?.(known);
    return known;
  }
  const view = new VIEWS[name](byId(name));
  view.onEdit = leaveLink;
  views.set(name, view);
  view.open(change);
  return view;
}

/** Once the page differs from the link, a reload must bring back the saved text and not the link's. */
function leaveLink(): void {
  if (location.hash) history.replaceState(null, "", location.href.replace(/#.*/, ""));
}

function tell(error: unknown): void {
  toast(error instanceof Error ? error.message : String(error));
}

function follow(fragment: string): void {
  try {
    const shared = fromFragment(fragment);
    if (shared) show(shared.view, (view) => view.replace(shared.fields));
  } catch (error) {
    tell(error);
  }
}

async function share(): Promise<void> {
  const fragment = toFragment({ view: current, fields: show(current).fields() });
  history.replaceState(null, "", fragment);
  await offer(byId("sharing"), fragment);
}

async function open(files: File[]): Promise<void> {
  const arrival = await read(files, current, show(current).fields().detail === "compare");
  if (!arrival) return;
  leaveLink();
  if ("source" in arrival) show("frisc", (view) => view.amend({ source: arrival.source, detail: "compare" }));
  else show(arrival.view, (view) => view.replaceKeepingLook(arrival.fields));
}

function setUpLinks(): void {
  part(document, "share", HTMLButtonElement).onclick = (): void => void share().catch(tell);
  window.onhashchange = (): void => follow(location.hash);
  const onPaste = (event: ClipboardEvent): void => {
    const fragment = fragmentIn(event.clipboardData?.getData("text") ?? "");
    if (!fragment) return;
    event.preventDefault();
    event.stopPropagation();
    leaveLink();
    follow(fragment);
  };
  window.addEventListener("paste", onPaste, true);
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
  const take = (files: FileList | null): void => void open([...(files ?? [])]).catch(tell);
  for (const button of document.querySelectorAll<HTMLElement>("[data-opens]"))
    button.onclick = (): void => picker.click();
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
setUpLinks();
setUpSplits();
follow(location.hash);
if (views.size === 0) show(asViewName(recall("view")) ?? "compile");
