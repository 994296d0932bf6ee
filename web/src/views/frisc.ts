// The FRISC view: anyone's assembly under the debugger. Each button is one of its commands.

import type { BoardName, Breakpoint, Debugged, MachineName, Notice } from "../../generated/ppjc_web";
import { count, download, hex, part } from "../dom.ts";
import { Editor } from "../editor/editor.ts";
import { breakpointLines, margin, showAddresses, showBreakpoints } from "../editor/margin.ts";
import { Engine } from "../engine/engine.ts";
import type { Fields } from "../storage/fields.ts";
import { MachinePanel } from "./machine.ts";
import { type Change, isRunKey, View } from "./view.ts";

const FRAMES_A_SECOND = 20;
/** A command that has not answered this long after Stop is ended with its worker. */
const STOP_MILLISECONDS = 500;

export class FriscView extends View {
  private readonly engine = new Engine();
  private readonly panel: MachinePanel;
  private readonly prompt: HTMLInputElement;
  /** Settles once the present text is in the debugger, or has been refused. */
  private loading: Promise<unknown> = Promise.resolve();
  private last: Debugged | undefined;
  private notices: { assembling: Notice[]; running: Notice[] } = { assembling: [], running: [] };
  /** A counter of runs. Changing it ends the run that is going on. */
  private runs = 0;
  private answers = 0;

  constructor(root: HTMLElement) {
    super(
      "frisc",
      root,
      new Editor(
        root,
        "Assembly",
        margin((line) => this.toggleBreakpoint(line)),
      ),
    );
    this.editor.colourAs("frisc");
    this.prompt = part(root, "prompt", HTMLInputElement);
    this.panel = new MachinePanel(root, (command) => {
      this.prompt.value = command;
      this.prompt.focus();
    });
    this.prompt.onkeydown = (event): void => {
      if (event.key !== "Enter" || isRunKey(event) || this.prompt.value.trim() === "") return;
      this.launch(this.typed(this.prompt.value));
      this.prompt.select();
    };
    this.onClick("run", () => this.launch(this.run()));
    this.onKey(isRunKey, () => this.launch(this.run()));
    this.onKey(
      ({ key }) => key === "F8",
      ({ shiftKey }) => this.move(shiftKey ? "back" : "step"),
    );
    this.onClick("stop", () => this.stop());
    this.onClick("save", () => download("a.frisc", this.editor.text));
    for (const button of root.querySelectorAll<HTMLElement>("[data-command]"))
      button.onclick = (): void => this.move(button.dataset.command ?? "");
  }

  override fields(): Fields {
    return { ...super.fields(), breakpoints: breakpointLines(this.editor.view).join(" ") };
  }

  protected override fill(fields: Fields): void {
    super.fill({ memory: "", ...fields });
    showBreakpoints(this.editor.view, (fields.breakpoints ?? "").split(" ").map(Number).filter(Number.isInteger));
  }

  protected refresh(change: Change): void {
    if (change === "memory") this.launch(this.command().then(() => undefined));
    else if (change !== "speed") this.reload();
  }

  protected override crashed(crash: string): void {
    super.crashed(crash);
    this.last = undefined;
  }

  private reload(): void {
    this.runs += 1;
    const loading = this.load();
    this.loading = loading.catch(() => undefined);
    this.launch(loading);
  }

  private async load(): Promise<void> {
    const [machine, board] = [this.setting("machine") as MachineName, this.setting("board") as BoardName];
    const setup = {
      text: this.editor.text,
      machine,
      board,
      strict: this.setting("strict") === "on",
      devices: this.setting("devices"),
    };
    this.last = undefined;
    const { is_ready, notices, addresses } = await this.engine.askInstead("load", setup);
    this.notices = { assembling: notices, running: [] };
    this.editor.show(notices);
    showAddresses(this.editor.view, addresses);
    this.root.classList.toggle("stale", !is_ready);
    if (!is_ready) {
      part(this.root, "cycles", HTMLElement).textContent = "";
      return this.say("Does not assemble", "error");
    }
    await this.send(breakpointLines(this.editor.view).map((line) => `break line ${line}`));
  }

  private async command(...commands: string[]): Promise<Debugged | undefined> {
    await this.loading;
    // After a crash the worker has no program.
    if (!this.last) await this.load();
    return this.last && this.send(commands);
  }

  private async send(commands: string[]): Promise<Debugged | undefined> {
    const [text, place] = [this.editor.view.state.doc, this.setting("memory").trim()];
    // Until the user names a place, memory is shown from where the last run left its first change.
    const memory = place || `0x${hex(this.last?.first_change ?? 0, 1)}`;
    const answer = await this.engine.ask("debug", { commands, memory });
    this.answers += 1;
    if (!answer || text !== this.editor.view.state.doc) return undefined;
    const hasNewPlace = !place && answer.first_change !== (this.last?.first_change ?? null);
    this.show(answer);
    if (hasNewPlace) await this.send([]);
    return answer;
  }

  private show(answer: Debugged): void {
    const { state, outcome, breakpoints } = answer;
    const hasMoved = state.instructions !== this.last?.state.instructions;
    this.last = answer;
    this.panel.show(state, answer.outputs);
    this.editor.mark("next", state.line === null ? [] : [{ line: state.line }]);
    if (hasMoved && state.instructions > 0 && !answer.is_unfinished) this.editor.reveal(state.line ?? 0);
    showBreakpoints(
      this.editor.view,
      breakpoints.map(({ line }) => line),
    );

    const news = [...(outcome?.kind === "fault" ? [outcome.fault] : []), ...answer.notices];
    const kept = this.notices.running.filter(
      (old) =>
        old.level === "warning" && state.instructions > 0 && !news.some(({ message }) => message === old.message),
    );
    this.notices.running = [...news, ...kept];
    this.editor.show([...this.notices.running, ...this.notices.assembling]);

    part(this.root, "cycles", HTMLElement).textContent =
      `${count(state.cycles, "cycle")}, ${count(state.instructions, "instruction")}`;
    if (outcome?.kind === "value") this.say(String(outcome.value), "value");
    else if (outcome?.kind === "fault") this.say(outcome.fault.message, "error");
    else if (answer.is_unfinished) this.say("Running…", "muted");
    else
      this.say(
        state.instructions === 0 ? "Ready" : `Paused at ${state.line === null ? hex(state.pc) : `line ${state.line}`}`,
        "muted",
      );
  }

  private async run(): Promise<void> {
    await this.loading;
    const run = ++this.runs;
    if (this.last?.outcome) await this.command("restart");
    while (run === this.runs) {
      const speed = Number(this.setting("speed"));
      const steps = Math.ceil(speed / FRAMES_A_SECOND);
      const answer = await this.command(speed === 0 ? "continue" : `step ${steps}`);
      if (!answer || answer.is_held || answer.outcome) return;
      if (speed > 0) await new Promise((resolve) => setTimeout(resolve, (1000 * steps) / speed));
    }
    if (this.last?.is_unfinished && !this.engine.isBusy) await this.command();
  }

  private stop(): void {
    const answers = this.answers;
    this.runs += 1;
    setTimeout(() => answers === this.answers && this.engine.isBusy && this.reload(), STOP_MILLISECONDS);
  }

  private move(command: string): void {
    this.runs += 1;
    this.launch(this.command(command).then(() => undefined));
  }

  private async typed(command: string): Promise<void> {
    const run = ++this.runs;
    let answer = await this.command(command);
    while (answer?.is_unfinished) answer = await (run === this.runs ? this.command("continue") : this.command());
    part(this.root, "reply", HTMLElement).textContent = answer?.reply ?? "";
    this.save();
  }

  private toggleBreakpoint(line: number): void {
    const lines = breakpointLines(this.editor.view);
    showBreakpoints(
      this.editor.view,
      lines.includes(line) ? lines.filter((other) => other !== line) : [...lines, line],
    );
    const here: Breakpoint[] = this.last?.breakpoints.filter((breakpoint) => breakpoint.line === line) ?? [];
    const commands = lines.includes(line) ? here.map(({ id }) => `delete ${id}`) : [`break line ${line}`];
    if (this.last) this.launch(this.command(...commands).then(() => this.save()));
    this.save();
  }
}
