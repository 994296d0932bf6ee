// What the Assembly view learns from runs of its own: the lints, the list of calls, and the comparison with a source.

import type { Compared, Examination, Notice } from "../../generated/ppjc_web";
import { button, make, part } from "../dom.ts";
import { Engine } from "../engine/engine.ts";

export class Examiner {
  lints: Notice[] = [];
  /** What the comparison says. */
  differences: Notice[] = [];
  private readonly linter = new Engine();
  private readonly engine = new Engine();
  private hasLinted = false;

  /** `goTo` takes the debugger to the moment at which so many instructions have run. */
  constructor(
    private readonly root: HTMLElement,
    private readonly goTo: (step: number) => void,
  ) {}

  forgetLints(): void {
    this.linter.stop();
    [this.lints, this.hasLinted] = [[], false];
  }

  /** Gives up the calls and the comparison, and says why in their place. */
  forgetDetail(reason: string): void {
    this.engine.stop();
    this.differences = [];
    for (const name of ["calls", "verdict"]) this.fill(name, make("p", "muted", reason));
  }

  stop(): void {
    if (this.engine.isBusy) this.forgetDetail("Stopped");
  }

  /** Looks for the mistakes that only following values shows, once for each program. */
  async lint(request: Examination): Promise<void> {
    if (this.hasLinted) return;
    this.hasLinted = true;
    this.lints = await this.linter.ask("lint", request);
  }

  async listCalls(request: Examination): Promise<void> {
    const { calls, is_cut_short } = await this.engine.askInstead("calls", request);
    const remark = is_cut_short ? "Later calls are left out." : calls.length === 0 ? "The run makes no call." : "";
    this.fill(
      "calls",
      ...calls.map(({ text, step }) => button("", () => this.goTo(step), text)),
      make("p", "muted", `${remark} This is a run of its own, without any values that you have set.`),
    );
  }

  async compare(request: Examination): Promise<void> {
    if (request.source.trim() === "")
      return this.forgetDetail("Paste, open or drop the source or the tree that this program was compiled from.");
    const compared = await this.engine.askInstead("compare", request);
    this.differences = compared.notices;
    this.fill("verdict", ...this.verdict(compared));
  }

  private verdict({ finding, notices: [first] }: Compared): HTMLElement[] {
    if (finding.kind === "same")
      return [
        make(
          "p",
          "",
          `No difference: the calls, their arguments and results, and the globals are the source's. The result is ${finding.value}.`,
        ),
      ];
    if (finding.kind === "unknown") return [make("p", "muted", `The two cannot be compared: ${first?.message}.`)];
    return [
      button("", () => this.goTo(finding.step), `Go to step ${finding.step}`),
      make("p", "error", first?.message ?? ""),
    ];
  }

  private fill(name: string, ...children: HTMLElement[]): void {
    part(this.root, name, HTMLElement).replaceChildren(...children);
  }
}
