// A pane that shows one stage of a compilation, with each line linked to its line in the source.

import { foldGutter, foldKeymap, foldService } from "@codemirror/language";
import { EditorState } from "@codemirror/state";
import { keymap } from "@codemirror/view";
import type { Listing, Stage } from "../../generated/ppjc_web";
import { download, make, part } from "../dom.ts";
import { Code, type LineMark } from "../editor/code.ts";
import type { Colouring } from "../editor/colours.ts";

const STAGES: Record<Stage, { colouring: Colouring; file: string }> = {
  tokens: { colouring: "tree", file: "tokens.txt" },
  tree: { colouring: "tree", file: "tree.txt" },
  ir: { colouring: "ir", file: "program.ir" },
  passes: { colouring: "ir", file: "passes.txt" },
  frisc0: { colouring: "frisc", file: "a.frisc" },
  frisc1: { colouring: "frisc", file: "a.frisc" },
  frisc2: { colouring: "frisc", file: "a.frisc" },
};

export class Pane {
  /** Is called with the source line that is pointed at. */
  onPoint: (line: number) => void = () => undefined;
  private readonly code: Code;
  private readonly jump: HTMLSelectElement;
  private origins: number[] = [];
  private stage: Stage = "ir";
  /** The indentation of each line of a tree. */
  private depths: number[] = [];

  constructor(private readonly root: HTMLElement) {
    const folding = [foldService.of((state, start) => this.subtree(state, start)), foldGutter(), keymap.of(foldKeymap)];
    this.code = new Code(part(root, "listing", HTMLElement), root.ariaLabel ?? "", [
      EditorState.readOnly.of(true),
      folding,
    ]);
    this.code.onPoint = (line): void => this.onPoint(this.origins[line - 1] ?? 0);
    this.jump = part(root, "jump", HTMLSelectElement);
    this.jump.onchange = (): void => this.code.reveal(Number(this.jump.value), true);
    part(root, "save", HTMLButtonElement).onclick = (): void => download(STAGES[this.stage].file, this.code.text);
  }

  /** While the source has errors, the last good text stays, dimmed. */
  show(stage: Stage, { text, origins, absence }: Listing): void {
    const isNewStage = stage !== this.stage;
    const notice = part(this.root, "absence", HTMLElement);
    notice.textContent = absence;
    notice.hidden = absence === null;
    part(this.root, "save", HTMLButtonElement).disabled = absence !== null;
    this.root.classList.toggle("stale", absence !== null);
    this.root.dataset.stage = stage;
    this.origins = origins;
    if (absence !== null && !isNewStage) return;

    const lines = stage === "tree" || stage === "passes" ? text.split("\n") : [];
    this.stage = stage;
    this.depths = stage === "tree" ? lines.map((line) => line.length - line.trimStart().length) : [];
    if (isNewStage) this.code.text = "";
    this.code.colourAs(STAGES[stage].colouring);
    this.code.text = text;
    if (isNewStage) this.code.reveal(1, true);
    this.showPasses(stage === "passes" ? lines : []);
  }

  /** Lights all that comes from this line of the source. */
  light(origin: number, shouldScroll: boolean): void {
    const marks = this.origins.flatMap((own, index) => (origin > 0 && own === origin ? [{ line: index + 1 }] : []));
    this.code.mark("lit", marks);
    if (shouldScroll && marks[0]) this.code.reveal(marks[0].line);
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
