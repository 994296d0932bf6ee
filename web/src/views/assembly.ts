// The Assembly view: anyone's FRISC or ARM program under the debugger. Each button is one of its commands.

import type {
  BoardName,
  Debugged,
  Examination,
  MachineName,
  Notice,
  ProcessorName,
  Setup,
} from "../../generated/ppjc_web";
import { count, download, hex, part, toast } from "../dom.ts";
import { Editor, plainNotice } from "../editor/editor.ts";
import { margin, showAddresses } from "../editor/margin.ts";
import { Engine } from "../engine/engine.ts";
import type { Fields } from "../storage/fields.ts";
import { Examiner } from "./examiner.ts";
import { MachinePanel } from "./machine.ts";
import { Stops } from "./stops.ts";
import { type Change, isRunKey, View } from "./view.ts";

const FRAMES_A_SECOND = 20;
/** A reply of more lines gets more room. */
const MAX_SHORT_REPLY = 5;
const REFUSALS = { text: "Does not assemble", devices: "The Devices field has an error" };

export class AssemblyView extends View {
  private readonly engine = new Engine();
  private readonly panel: MachinePanel;
  private readonly stops: Stops;
  private readonly examiner: Examiner;
  private readonly prompt: HTMLInputElement;
  /** Settles once the present text is in the debugger, or has been refused. */
  private loading: Promise<unknown> = Promise.resolve();
  private last: Debugged | undefined;
  private notices: { assembling: Notice[]; running: Notice[] } = { assembling: [], running: [] };
  /** The address of the program's first word. */
  private origin = 0;
  /** A counter of moves. Changing it ends the move that is going on. */
  private moves = 0;
  /** The number of the move, if that is a run at a slow speed. Its pauses between steps must not show as "Paused". */
  private slowRun: number | undefined;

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
    this.stops = new Stops(this.editor.view);
    this.examiner = new Examiner(root, (step) => this.launch(this.typed("restart", `goto ${step}`)));
    this.panel = new MachinePanel(root, (place) => this.choose(place));
    this.prompt = part(root, "prompt", HTMLInputElement);
    this.prompt.onkeydown = (event): void => {
      if (event.key !== "Enter" || isRunKey(event) || this.prompt.value.trim() === "") return;
      this.launch(this.typed(this.prompt.value));
      this.prompt.select();
    };
    this.editor.view.dom.addEventListener("paste", () => this.warnOfOldDevices(), true);
    this.onClick("run", () => this.launch(this.run()));
    this.onKey(isRunKey, () => this.launch(this.run()));
    this.onKey(
      ({ key }) => key === "F8",
      ({ shiftKey }) => this.launch(this.move([shiftKey ? "back" : "step"])),
    );
    this.onClick("stop", () => this.launch(this.stop()));
    this.onClick("save", () => download(root.dataset.processor === "arm" ? "a.s" : "a.frisc", this.editor.text));
    for (const button of root.querySelectorAll<HTMLElement>("[data-command]"))
      button.onclick = (): void => this.launch(this.move([button.dataset.command ?? ""]));
  }

  /** A program is often opened again after a change in its compiler, so its source stays. */
  override replaceKeepingLook(fields: Fields): void {
    super.replaceKeepingLook(fields);
    if (fields.source === undefined && this.setting("source").trim() !== "" && this.setting("detail") === "compare")
      toast("The program is compared with the source that was there before.");
  }

  override fields(): Fields {
    return { ...super.fields(), ...this.stops.fields() };
  }

  protected override fill(fields: Fields): void {
    super.fill(fields);
    this.stops.fill(fields);
  }

  protected refresh(change: Change): void {
    this.root.dataset.detail = this.setting("detail");
    if (change === "memory") this.launch(this.command([]));
    else if (change === "detail" || change === "source") this.launch(this.showDetail());
    else if (change === "preserve") {
      this.examiner.forgetLints();
      this.launch(Promise.all([this.showDetail(), this.lint()]));
    } else if (change !== "speed") {
      this.moves += 1;
      const loading = this.load();
      this.loading = loading.catch(() => undefined);
      this.launch(loading);
    }
  }

  protected override crashed(crash: string): void {
    super.crashed(crash);
    this.last = undefined;
  }

  /** A program that is pasted over another may or may not be meant for its devices, which can change the result. */
  private warnOfOldDevices(): void {
    const { doc, selection } = this.editor.view.state;
    const { board, devices } = this.setup();
    const hasDevices = this.root.dataset.processor === "frisc" && (board !== "none" || devices.trim() !== "");
    if (hasDevices && selection.main.to - selection.main.from === doc.length)
      toast("The pasted program runs with the board and the devices that were set before.");
  }

  private setup(): Setup {
    return {
      text: this.editor.text,
      processor: (this.setting("processor") || null) as ProcessorName | null,
      machine: this.setting("machine") as MachineName,
      board: this.setting("board") as BoardName,
      strict: this.setting("strict") === "on",
      devices: this.setting("devices"),
    };
  }

  private examination(): Examination {
    return { setup: this.setup(), preserved: this.setting("preserve"), source: this.setting("source") };
  }

  private async load(): Promise<void> {
    this.last = undefined;
    this.examiner.forgetLints();
    this.examiner.forgetDetail("The program is not loaded.");
    this.showReply("");
    const { processor, culprit, notices, addresses } = await this.engine.askInstead("load", this.setup());
    this.root.dataset.processor = processor;
    part(this.root, "detected", HTMLElement).textContent = this.setting("processor")
      ? "From the text"
      : `${processor.toUpperCase()}, from the text`;
    this.editor.colourAs(processor);
    this.notices = { assembling: notices, running: [] };
    this.showNotices();
    showAddresses(this.editor.view, addresses);
    this.origin = addresses.find((address) => address !== null) ?? 0;
    this.root.classList.toggle("stale", culprit !== null);
    if (culprit !== null) {
      part(this.root, "cycles", HTMLElement).textContent = "";
      this.editor.markNext(0);
      return this.say(REFUSALS[culprit], "error");
    }
    const answer = await this.send(this.stops.commands());
    notices.push(
      ...(answer?.failures ?? []).map((reason) =>
        plainNotice("warning", `a breakpoint or a watch is not set: ${reason}`),
      ),
    );
    this.launch(this.showDetail());
  }

  private async showDetail(): Promise<void> {
    const detail = this.setting("detail");
    if (this.last) this.examiner.forgetDetail("Working…");
    this.showNotices();
    if (!this.last || detail === "pipeline") return;
    await (detail === "calls"
      ? this.examiner.listCalls(this.examination())
      : this.examiner.compare(this.examination()));
    this.showNotices();
  }

  private async lint(): Promise<void> {
    await this.examiner.lint(this.examination());
    this.showNotices();
  }

  /** Several runs may come to one mistake, and it is listed once. */
  private showNotices(): void {
    const all = [
      ...this.examiner.differences,
      ...this.notices.running,
      ...this.examiner.lints,
      ...this.notices.assembling,
    ];
    const identity = ({ message, span }: Notice): string => `${span?.from} ${message}`;
    this.editor.show([...new Map(all.map((notice) => [identity(notice), notice])).values()]);
  }

  private async command(commands: string[]): Promise<Debugged | undefined> {
    await this.loading;
    // After a crash the worker has no program.
    if (!this.last) await this.load();
    return this.last && this.send(commands);
  }

  private async send(commands: string[], resumes = false): Promise<Debugged | undefined> {
    const [text, place] = [this.editor.view.state.doc, this.setting("memory").trim()];
    // Until the user names a place, memory is shown from where the last run left its first change, or else from the code.
    const memory = place || `0x${hex(this.last?.first_change ?? this.origin, 1)}`;
    const answer = await this.engine.ask("debug", { commands, resumes, memory });
    if (!answer || text !== this.editor.view.state.doc) return undefined;
    const hasNewPlace = !place && answer.first_change !== (this.last?.first_change ?? null);
    this.show(answer);
    if (hasNewPlace) await this.send([]);
    return answer;
  }

  private show(answer: Debugged): void {
    const { state, outcome } = answer;
    const hasMoved = state.instructions !== this.last?.state.instructions;
    this.last = answer;
    this.panel.show(state, answer.outputs);
    // A run that has left the program is on no line, so the line that has led it astray is marked instead.
    const line = state.line ?? (outcome?.kind === "fault" ? outcome.fault.span?.line : undefined) ?? 0;
    this.editor.markNext(line);
    if (hasMoved && state.instructions > 0 && !answer.is_unfinished) this.editor.reveal(line);

    const kept = this.notices.running.filter(({ level }) => level === "warning" && state.instructions > 0);
    this.notices.running = [...(outcome?.kind === "fault" ? [outcome.fault] : []), ...answer.notices, ...kept];
    this.showNotices();
    if (outcome) this.launch(this.lint());

    part(this.root, "cycles", HTMLElement).textContent =
      `${count(state.cycles, "cycle")}, ${count(state.instructions, "instruction")}`;
    if (answer.is_unfinished || (this.slowRun === this.moves && !answer.is_held && !outcome))
      this.say("Running…", "muted");
    else if (outcome?.kind === "value") this.say(String(outcome.value), "value");
    else if (outcome?.kind === "fault") this.say(outcome.fault.message, "error");
    else if (state.instructions === 0) this.say("Ready", "muted");
    else this.say(`Paused at ${state.line === null ? hex(state.pc) : `line ${state.line}`}`, "muted");
  }

  /** Carries out commands. A long move comes in slices, and Stop leaves it where the last slice has ended. */
  private async move(commands: string[], move = ++this.moves): Promise<Debugged | undefined> {
    let answer = await this.command(commands);
    while (answer?.is_unfinished && move === this.moves) answer = await this.send([], true);
    this.showReply(answer?.reply ?? "");
    return answer;
  }

  private async run(): Promise<void> {
    await this.loading;
    const move = ++this.moves;
    if (this.last?.outcome) await this.command(["restart"]);
    while (move === this.moves) {
      const speed = Number(this.setting("speed"));
      const steps = Math.ceil(speed / FRAMES_A_SECOND);
      this.slowRun = speed > 0 ? move : undefined;
      const answer = await this.move([speed === 0 ? "continue" : `step ${steps}`], move);
      if (!answer || answer.is_held || answer.outcome || answer.failures.length > 0) break;
      if (speed > 0) await new Promise((resolve) => setTimeout(resolve, (1000 * steps) / speed));
    }
    if (this.slowRun === move) this.slowRun = undefined;
  }

  private async stop(): Promise<void> {
    this.moves += 1;
    this.examiner.stop();
    const answer = this.last && (await this.send([]));
    if (answer && answer.state.instructions > 0) await this.lint();
  }

  private showReply(reply: string): void {
    const box = part(this.root, "reply", HTMLElement);
    box.textContent = reply;
    box.classList.toggle("long", reply.split("\n").length > MAX_SHORT_REPLY);
  }

  /** Carries out commands that may also change the stops. */
  private async typed(...commands: string[]): Promise<void> {
    await this.loading;
    const [before, answer] = [this.last, await this.move(commands)];
    if (answer) this.stops.follow(before, answer);
    this.save();
  }

  /** Offers to change a register or a word, or to go back to what wrote it. */
  private choose(place: string): void {
    this.prompt.value = `set ${place} = `;
    this.prompt.focus();
    const who = Object.assign(part(this.root, "who", HTMLButtonElement), {
      textContent: `Who wrote ${place}?`,
      hidden: false,
    });
    who.onclick = (): void => this.launch(this.typed(`who ${place}`));
  }

  private toggleBreakpoint(line: number): void {
    this.stops.toggle(line);
    this.launch(this.command(["delete", ...this.stops.commands()]));
    this.save();
  }
}
