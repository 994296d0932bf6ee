// The Compile view: a source, two of its stages, and a run.

import { strToU8, zipSync } from "fflate";
import type { Costs, Notice, Optimisation, Source, SourceLanguage, Stage } from "../../generated/ppjc_web";
import { count, download, part, toast } from "../dom.ts";
import { Editor } from "../editor/editor.ts";
import { Engine } from "../engine/engine.ts";
import { Pane } from "./pane.ts";
import { type Change, isRunKey, View } from "./view.ts";

/** A text that has just been opened runs by itself, but for no more than this many cycles. */
const UNASKED_CYCLES = 100_000_000;
const SIDES = ["left", "right"];

export class CompileView extends View {
  private readonly compiler = new Engine();
  private readonly runner = new Engine();
  private readonly panes: Pane[];
  private notices: { compiling: Notice[]; running: Notice[] } = { compiling: [], running: [] };
  private litLine = 0;

  constructor(root: HTMLElement) {
    super("compile", root, new Editor(root, "Source"));
    this.panes = [...root.querySelectorAll<HTMLElement>(".pane")].map((element) => new Pane(element));
    for (const pointer of [this.editor, ...this.panes]) pointer.onPoint = (line): void => this.light(line, pointer);
    this.onClick("run", () => this.launch(this.run(null)));
    this.onKey(isRunKey, () => this.launch(this.run(null)));
    this.onClick("stop", () => this.stop());
    this.onClick("assembly", () => this.launch(this.downloadAssembly()));
    this.onClick("case", () => this.launch(this.downloadCase()));
  }

  protected refresh(change: Change): void {
    // PJ's handout forbids arithmetic at compile time.
    if (change === "language")
      part(this.root, "level", HTMLSelectElement).value = this.setting("language") === "pj" ? "O0" : "O1";
    if (change === "all") this.launch(this.run(UNASKED_CYCLES));
    else if (!SIDES.includes(change)) this.forgetRun("Not run yet");
    this.launch(this.compile());
    this.editor.colourAs(this.source().language);
  }

  private source(): Source {
    const [language, level] = [this.setting("language") as SourceLanguage, this.setting("level") as Optimisation];
    return { text: this.editor.text, language, level, checked: this.setting("checked") === "on" };
  }

  private async compile(): Promise<void> {
    const stages = SIDES.map((side) => this.setting(side) as Stage);
    const { notices, listings } = await this.compiler.askInstead("compile", { source: this.source(), stages });
    this.showNotices({ compiling: notices });
    stages.forEach((stage, index) => listings[index] && this.panes[index]?.show(stage, listings[index]));
    this.litLine = 0;
  }

  private async run(maxCycles: number | null): Promise<void> {
    const source = this.source();
    this.forgetRun("Running…");
    const { outcome, cycles, notices } = await this.runner.ask("run", { source, max_cycles: maxCycles });
    if (outcome.kind === "rejected") return this.say(`Does not compile: ${outcome.reason}`, "error");
    if (outcome.kind === "unfinished") this.say("This takes a while: press Run", "muted");
    else if (outcome.kind === "value") this.say(String(outcome.value), "value");
    else this.say(outcome.fault.message, "error");
    const spent = outcome.kind === "unfinished" ? "" : count(cycles, "cycle");
    part(this.root, "cycles", HTMLElement).textContent = spent;
    this.showNotices({ running: outcome.kind === "fault" ? [outcome.fault, ...notices] : notices });

    const costs = await this.runner.ask("profile", source);
    if (spent && costs.cycles < cycles)
      part(this.root, "cycles", HTMLElement).append(`; shaded by the first ${costs.cycles.toLocaleString("en")}`);
    this.shade(costs);
  }

  private shade({ lines, cycles: total }: Costs): void {
    const marks = lines.map(({ line, cycles }) => {
      const percent = (100 * cycles) / total;
      return {
        line,
        attributes: {
          style: `--share: ${Math.sqrt(percent / 100).toFixed(3)}`,
          "data-share": percent < 0.5 ? "" : `${percent.toFixed(0)}%`,
          title: count(cycles, "cycle"),
        },
      };
    });
    this.editor.mark("costly", marks);
  }

  private forgetRun(status: string): void {
    this.runner.stop();
    this.say(status, "muted");
    part(this.root, "cycles", HTMLElement).textContent = "";
    this.editor.mark("costly", []);
    this.notices.running = [];
  }

  private stop(): void {
    // A result that is already there stays, while only its shading is still to come.
    if (this.compiler.isBusy || (this.runner.isBusy && !part(this.root, "cycles", HTMLElement).textContent))
      this.say("Stopped", "muted");
    this.runner.stop();
    this.compiler.stop();
  }

  private showNotices(some: Partial<typeof this.notices>): void {
    this.notices = { ...this.notices, ...some };
    this.editor.show([...this.notices.running, ...this.notices.compiling]);
  }

  /** Highlights a source line. Every pane but the one that is pointed at scrolls to it. */
  private light(line: number, pointer: Editor | Pane): void {
    if (line === this.litLine) return;
    this.litLine = line;
    // A view may not be changed while it reports a change.
    queueMicrotask(() => {
      this.editor.mark("lit", [{ line }]);
      if (pointer !== this.editor) this.editor.reveal(line);
      this.panes.forEach((pane) => pane.light(line, pane !== pointer));
    });
  }

  private async downloadAssembly(): Promise<void> {
    const source = this.source();
    const stage = ({ O0: "frisc0", O1: "frisc1", O2: "frisc2" } as const)[source.level];
    const [listing] = (await this.compiler.ask("compile", { source, stages: [stage] })).listings;
    if (listing?.absence === null) download("a.frisc", listing.text);
    else toast(`There is no a.frisc: ${listing?.absence}.`);
  }

  /** The program has to run for its expected value, so Stop ends this too. */
  private async downloadCase(): Promise<void> {
    const source = this.source();
    this.forgetRun("Making the case…");
    const { files, notices } = await this.runner.ask("test_case", source);
    this.showNotices({ running: notices });
    if (!files) return this.say("This program makes no case", "error");
    const folder = {
      [source.language === "pj" ? "test.pj" : "test.c"]: strToU8(source.text),
      "test.in": strToU8(files.input),
      "test.out": strToU8(files.expected),
    };
    download("case.zip", zipSync({ case: folder }));
    this.say("Saved as case.zip", "muted");
  }
}
