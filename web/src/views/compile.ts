// The Compile view: a source, two of its stages, and a run.

import { strToU8, zipSync } from "fflate";
import type {
  Costs,
  Notice,
  Optimisation,
  ProcessorName,
  Progress,
  Source,
  SourceLanguage,
  Stage,
} from "../../generated/ppjc_web";
import { count, download, part, toast } from "../dom.ts";
import type { Gesture } from "../editor/code.ts";
import { Editor } from "../editor/editor.ts";
import { Engine } from "../engine/engine.ts";
import type { Fields } from "../storage/fields.ts";
import { fileOf, Pane } from "./pane.ts";
import { type Change, isRunKey, View } from "./view.ts";

/** A text that has just been opened runs by itself, but for no more than this many cycles. */
const UNASKED_CYCLES = 100_000_000;
const NOT_RUN = "Not run yet";
const SIDES = ["left", "right"];

/** PJ's handout forbids arithmetic at compile time. */
function usualLevel(language: string): Optimisation {
  return language === "pj" ? "O0" : "O1";
}

export class CompileView extends View {
  private readonly compiler = new Engine();
  private readonly runner = new Engine();
  /** Makes what is downloaded, so that neither the run nor the panes are disturbed. */
  private readonly packer = new Engine();
  private readonly panes: Pane[];
  private notices: { compiling: Notice[]; running: Notice[] } = { compiling: [], running: [] };
  /** How far the run has come, while it has no result. */
  private progress: Progress | undefined;
  private litLine = 0;
  private heldLine = 0;

  constructor(root: HTMLElement) {
    // The panes bring their own controls, which must be there before the view collects its settings.
    const panes = [
      new Pane(part(root, "left-pane", HTMLElement), "ir"),
      new Pane(part(root, "right-pane", HTMLElement), "frisc1"),
    ];
    super("compile", root, new Editor(root, "Source"));
    this.panes = panes;
    for (const pointer of [this.editor, ...panes])
      pointer.onPoint = (line, gesture): void => this.point(line, gesture, pointer);
    for (const pane of panes) pane.onFunction = (): void => this.launch(this.compile());
    this.runner.onProgress = (json): void => this.advance(JSON.parse(json) as Progress);
    this.onClick("run", () => this.launch(this.run(null)));
    this.onKey(isRunKey, () => this.launch(this.run(null)));
    this.onClick("stop", () => this.stop());
    this.onClick("held", () => this.hold(0));
    this.onClick("assembly", () => this.launch(this.downloadAssembly()));
    this.onClick("case", () => this.launch(this.downloadCase()));
  }

  override replaceKeepingLook(fields: Fields): void {
    const { language = "ppjc" } = fields;
    const hasNewLevel = language === "pj" || language !== this.setting("language");
    super.replaceKeepingLook({ ...(hasNewLevel && { level: usualLevel(language) }), ...fields });
  }

  protected refresh(change: Change): void {
    if (change === "language") this.controls.set({ level: usualLevel(this.setting("language")) });
    if (change === "processor")
      for (const side of SIDES)
        this.controls.set({ [side]: this.setting(side).replace(/^(frisc|arm)/, this.setting("processor")) });
    if (change === "all") this.launch(this.run(UNASKED_CYCLES));
    else if (!SIDES.includes(change)) this.forgetRun(NOT_RUN);
    this.launch(this.compile());
    this.editor.colourAs(this.source().language);
    part(this.root, "assembly", HTMLElement).textContent = `Download ${fileOf(this.chosenCode())}`;
  }

  private source(): Source {
    return {
      text: this.editor.text,
      language: this.setting("language") as SourceLanguage,
      processor: this.setting("processor") as ProcessorName,
      level: this.setting("level") as Optimisation,
      checked: this.setting("checked") === "on",
    };
  }

  /** The stage that runs. */
  private chosenCode(): Stage {
    return `${this.setting("processor")}${this.setting("level").slice(1)}` as Stage;
  }

  private async compile(): Promise<void> {
    const stages = this.panes.map((pane) => pane.wanted);
    this.panes.forEach((pane) => pane.outdate());
    const { notices, listings } = await this.compiler.askInstead("compile", { source: this.source(), stages });
    this.showNotices({ compiling: notices });
    if (this.status === NOT_RUN && notices.some(({ level }) => level === "error"))
      this.say("Does not compile", "error");
    this.litLine = 0;
    this.hold(0);
    this.editor.mark("lit", []);
    await Promise.all(
      stages.flatMap(({ stage }, index) => (listings[index] && this.panes[index]?.show(stage, listings[index])) ?? []),
    );
  }

  private async run(maxCycles: number | null): Promise<void> {
    const source = this.source();
    this.forgetRun("Running…");
    this.progress = { cycles: 0, line: null };
    const { outcome, cycles, notices } = await this.runner.ask("run", { source, max_cycles: maxCycles });
    this.progress = undefined;
    if (outcome.kind === "rejected") return this.say(`Does not compile: ${outcome.reason}`, "error");
    if (outcome.kind === "unfinished") {
      part(this.root, "cycles", HTMLElement).textContent = "";
      return this.say("This takes a while: press Run", "muted");
    }
    if (outcome.kind === "value") this.say(String(outcome.value), "value");
    else this.say(outcome.fault.message, "error");
    this.showCycles(cycles);
    this.showNotices({ running: outcome.kind === "fault" ? [outcome.fault, ...notices] : notices });
    this.shade(await this.runner.ask("profile", { source, cycles }));
  }

  /** Inside a routine that the compiler adds, as for division, a run is on no line. The last known line is kept then. */
  private advance({ cycles, line }: Progress): void {
    this.progress = { cycles, line: line ?? this.progress?.line ?? null };
    this.showCycles(cycles);
  }

  private showCycles(cycles: number): void {
    const { processor, level } = this.source();
    part(this.root, "cycles", HTMLElement).textContent =
      `${count(cycles, "cycle")} on ${processor.toUpperCase()} at -${level}`;
  }

  private shade({ lines, cycles: total, is_estimate }: Costs): void {
    if (is_estimate) part(this.root, "cycles", HTMLElement).append("; the shading is an estimate");
    const marks = lines.map(({ line, cycles }) => {
      const percent = (100 * cycles) / total;
      return {
        line,
        attributes: {
          style: `--share: ${Math.sqrt(percent / 100).toFixed(3)}`,
          "data-share": percent < 0.5 ? "" : `${is_estimate ? "≈" : ""}${percent.toFixed(0)}%`,
          title: is_estimate ? "Estimated from samples of the whole run" : count(cycles, "cycle"),
        },
      };
    });
    this.editor.mark("costly", marks);
  }

  private forgetRun(status: string): void {
    this.runner.stop();
    this.progress = undefined;
    this.say(status, "muted");
    part(this.root, "cycles", HTMLElement).textContent = "";
    this.editor.mark("costly", []);
    this.editor.markNext(0);
    this.notices.running = [];
  }

  /** A result that is already there stays, though its shading may still be to come. */
  private stop(): void {
    const line = this.progress?.line;
    const hasResult = !this.progress && part(this.root, "cycles", HTMLElement).textContent !== "";
    if (!hasResult && (this.progress ?? this.compiler.isBusy))
      this.say(line ? `Stopped on line ${line}` : "Stopped", "muted");
    if (line) {
      this.editor.markNext(line);
      this.editor.reveal(line);
    }
    this.progress = undefined;
    for (const engine of [this.runner, this.compiler, this.packer]) engine.stop();
  }

  private showNotices(some: Partial<typeof this.notices>): void {
    this.notices = { ...this.notices, ...some };
    this.editor.show([...this.notices.running, ...this.notices.compiling]);
  }

  /** Lights a source line, and a click holds the light. Every pane but the one that is pointed at scrolls to it. */
  private point(line: number, gesture: Gesture, pointer: Editor | Pane): void {
    if (gesture !== "hover") this.hold(gesture === "click" && line !== this.heldLine ? line : 0);
    else if (this.heldLine !== 0) return;
    if (line === this.litLine) return;
    this.litLine = line;
    // A view may not be changed while it reports a change.
    queueMicrotask(() => {
      this.editor.mark("lit", [{ line }]);
      if (pointer !== this.editor) this.editor.reveal(line);
      this.panes.forEach((pane) => pane.light(line, pane !== pointer));
    });
  }

  private hold(line: number): void {
    this.heldLine = line;
    Object.assign(part(this.root, "held", HTMLButtonElement), {
      textContent: `Let go of line ${line}`,
      hidden: line === 0,
    });
  }

  private async downloadAssembly(): Promise<void> {
    const stage = this.chosenCode();
    const [listing] = (await this.packer.ask("compile", { source: this.source(), stages: [{ stage, function: "" }] }))
      .listings;
    if (listing?.absence === null) download(fileOf(stage), listing.text);
    else toast(`There is no ${fileOf(stage)}: ${listing?.absence}.`);
  }

  /** The program has to run for its expected value, so Stop ends this too. */
  private async downloadCase(): Promise<void> {
    const source = this.source();
    const slow = setTimeout(() => toast("The case needs the program's result. Stop gives it up."), 1000);
    const { files, notices } = await this.packer.ask("test_case", source).finally(() => clearTimeout(slow));
    const remarks = notices.filter(({ message }) => !this.notices.compiling.some((known) => known.message === message));
    if (!files) return toast(`This program makes no case: ${notices[0]?.message}.`);
    remarks.forEach(({ message }) => toast(`In the case: ${message}.`));
    const folder = {
      [source.language === "pj" ? "test.pj" : "test.c"]: strToU8(source.text),
      "test.in": strToU8(files.input),
      "test.out": strToU8(files.expected),
    };
    download("case.zip", zipSync({ case: folder }));
  }
}
