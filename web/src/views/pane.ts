// A pane that shows one stage of a compilation, with each line linked to its line in the source.

import { foldGutter, foldKeymap, foldService } from "@codemirror/language";
import { EditorState } from "@codemirror/state";
import { keymap } from "@codemirror/view";
import type { Listing, Stage, Wanted } from "../../generated/ppjc_web";
import { count, download, make, part } from "../dom.ts";
import { Code, type Gesture, type LineMark } from "../editor/code.ts";
import type { Colouring } from "../editor/colours.ts";
import { Graphviz } from "../engine/graphviz.ts";
import { drawing } from "./drawing.ts";

/** A stage without a colouring is a graph. */
const STAGES: Record<Stage, { label: string; colouring?: Colouring; file: string }> = {
  tokens: { label: "Tokens", colouring: "tree", file: "tokens.txt" },
  tree: { label: "Tree", colouring: "tree", file: "tree.txt" },
  ir: { label: "Stack IR", colouring: "ir", file: "program.ir" },
  "three-address": { label: "Three-address code", colouring: "ir", file: "three-address.txt" },
  flow: { label: "Flow graph", file: "flow.dot" },
  dominators: { label: "Dominator tree", file: "dominators.dot" },
  activations: { label: "Activation tree", colouring: "ppjc", file: "activations.txt" },
  passes: { label: "Passes", colouring: "ir", file: "passes.txt" },
  frisc0: { label: "FRISC -O0", colouring: "frisc", file: "a.frisc" },
  frisc1: { label: "FRISC -O1", colouring: "frisc", file: "a.frisc" },
  frisc2: { label: "FRISC -O2", colouring: "frisc", file: "a.frisc" },
  arm0: { label: "ARM -O0", colouring: "arm", file: "a.s" },
  arm1: { label: "ARM -O1", colouring: "arm", file: "a.s" },
  arm2: { label: "ARM -O2", colouring: "arm", file: "a.s" },
};

export function fileOf(stage: Stage): string {
  return STAGES[stage].file;
}

export class Pane {
  /** Is called with the source line that is pointed at. */
  onPoint: (line: number, gesture: Gesture) => void = () => undefined;
  /** Is called when another function is to be drawn. */
  onFunction: () => void = () => undefined;
  private readonly code: Code;
  private readonly graphviz = new Graphviz();
  private readonly menu: HTMLSelectElement;
  private readonly jump: HTMLSelectElement;
  private readonly functions: HTMLSelectElement;
  private origins: number[] = [];
  private lit: number[] = [];
  private stage: Stage = "ir";
  private text = "";
  /** The indentation of each line of a tree. */
  private depths: number[] = [];

  constructor(
    private readonly root: HTMLElement,
    usual: Stage,
  ) {
    root.append(part(document, "pane", HTMLTemplateElement).content.cloneNode(true));
    const folding = [foldService.of((state, start) => this.subtree(state, start)), foldGutter(), keymap.of(foldKeymap)];
    this.code = new Code(part(root, "listing", HTMLElement), root.ariaLabel ?? "", [
      EditorState.readOnly.of(true),
      folding,
    ]);
    this.code.onPoint = (line, gesture): void => this.onPoint(this.origins[line - 1] ?? 0, gesture);
    this.menu = Object.assign(part(root, "stage", HTMLSelectElement), {
      name: root.dataset.side,
      ariaLabel: `${root.ariaLabel} shows`,
    });
    this.menu.append(...Object.entries(STAGES).map(([stage, { label }]) => new Option(label, stage, stage === usual)));
    this.jump = part(root, "jump", HTMLSelectElement);
    this.jump.onchange = (): void => this.code.reveal(Number(this.jump.value), true);
    this.functions = part(root, "function", HTMLSelectElement);
    this.functions.onchange = (): void => this.onFunction();
    part(root, "lit", HTMLButtonElement).onclick = (): void => this.revealMoreLight();
    part(root, "save", HTMLButtonElement).onclick = (): void => download(fileOf(this.stage), this.text);
  }

  get wanted(): Wanted {
    return { stage: this.menu.value as Stage, function: this.functions.value };
  }

  /** Dims what is shown, which is no longer known to belong to the source. */
  outdate(): void {
    this.root.classList.add("stale");
    this.origins = [];
    this.graphviz.stop();
  }

  /** While the source has errors, the last good text stays, dimmed. */
  async show(stage: Stage, listing: Listing): Promise<void> {
    const { text, origins, absence } = listing;
    const [isNewStage, { colouring }] = [stage !== this.stage, STAGES[stage]];
    Object.assign(part(this.root, "absence", HTMLElement), { textContent: absence, hidden: absence === null });
    part(this.root, "save", HTMLButtonElement).disabled = absence !== null;
    this.origins = origins;
    this.light(0, false);
    if (absence !== null && !isNewStage) return;

    [this.stage, this.text] = [stage, text];
    part(this.root, "listing", HTMLElement).hidden = !colouring;
    part(this.root, "picture", HTMLElement).hidden = this.functions.hidden = !!colouring;
    this.showPasses([]);
    if (colouring) this.showText(colouring, isNewStage);
    else await this.showGraph(listing);
    this.root.classList.toggle("stale", absence !== null);
    this.root.dataset.stage = stage;
  }

  /** Lights all that comes from this line of the source. */
  light(origin: number, shouldScroll: boolean): void {
    this.lit = this.origins.flatMap((own, index) => (origin > 0 && own === origin ? [index + 1] : []));
    this.code.mark(
      "lit",
      this.lit.map((line) => ({ line })),
    );
    if (shouldScroll) this.code.revealMost(this.lit);
    const tally = part(this.root, "lit", HTMLButtonElement);
    Object.assign(tally, { textContent: count(this.lit.length, "line"), hidden: this.lit.length === 0 });
  }

  /** Goes to the next lit line that is out of sight, and after the last back to the first. */
  private revealMoreLight(): void {
    const seen = this.lit.findLastIndex((line) => this.code.isInSight(line));
    this.code.reveal(this.lit[seen + 1] ?? this.lit[0] ?? 0, true);
  }

  private showText(colouring: Colouring, isNewStage: boolean): void {
    const isTree = this.stage === "tree" || this.stage === "activations";
    this.depths = isTree ? this.text.split("\n").map((line) => line.length - line.trimStart().length) : [];
    if (isNewStage) this.code.text = "";
    this.code.colourAs(colouring);
    this.code.text = this.text;
    if (isNewStage) this.code.reveal(1, true);
    if (this.stage === "passes") this.showPasses(this.text.split("\n"));
  }

  private async showGraph({ text, functions, function: drawn }: Listing): Promise<void> {
    this.functions.replaceChildren(...functions.map((name) => new Option(name, name, false, name === drawn)));
    const picture = text ? await drawing(this.graphviz, text, { name: `${drawn}-${this.stage}` }) : "";
    part(this.root, "picture", HTMLElement).replaceChildren(picture);
  }

  private showPasses(lines: string[]): void {
    const changes: LineMark[] = [];
    const headings: HTMLOptionElement[] = [];
    lines.forEach((text, index) => {
      const line = index + 1;
      if (/^[+-]/.test(text)) changes.push({ line, attributes: { "data-sign": text.charAt(0) } });
      else if (text.startsWith("==") && !text.endsWith("changes nothing"))
        headings.push(Object.assign(make("option", "", text.slice(3)), { value: line }));
    });
    this.code.mark("changed", changes);
    this.jump.replaceChildren(...headings);
    this.jump.hidden = headings.length === 0;
  }

  private subtree({ doc }: EditorState, start: number): { from: number; to: number } | null {
    const line = doc.lineAt(start);
    const depth = this.depths[line.number - 1] ?? Infinity;
    let last = line.number;
    while (last < doc.lines && (this.depths[last] ?? 0) > depth) last++;
    return last > line.number ? { from: line.to, to: doc.line(last).to } : null;
  }
}
