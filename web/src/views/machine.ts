// Draws one moment of a run.

import type { MachineState, OutputLine, Word } from "../../generated/ppjc_web";
import { button, hex, make, part, table } from "../dom.ts";

const MAX_OUTPUTS = 500;

export class MachinePanel {
  private before: MachineState | undefined;
  private outputs: OutputLine[] = [];

  /** `choose` gets the register or the word that is clicked, as the debugger names it. */
  constructor(
    private readonly root: HTMLElement,
    private readonly choose: (place: string) => void,
  ) {}

  show(state: MachineState, outputs: OutputLine[]): void {
    const fill = (name: string, ...children: (Node | string)[]): void =>
      part(this.root, name, HTMLElement).replaceChildren(...children);
    const registers = state.registers.map(({ name, value, is_general }, index) => {
      const old = this.before?.registers[index];
      const cells = [
        make("b", "", name),
        make("span", "", hex(value)),
        make("span", "muted", is_general ? String(value | 0) : ""),
      ];
      return button(old?.name === name && old.value !== value ? "fresh" : "", () => this.choose(name), ...cells);
    });
    fill("registers", ...registers);
    fill(
      "flags",
      ...state.flags.map(({ name, is_set }) => make("span", is_set ? "set" : "", `${name} ${Number(is_set)}`)),
    );
    fill(
      "pipeline",
      table(
        ["cycle", ...state.stage_names],
        state.pipeline.map(({ cycle, stages }) => [String(cycle), ...stages]),
      ),
    );
    fill("stack", state.stack.length > 0 ? this.words(state.stack) : make("p", "muted", "Empty"));
    fill("words", state.memory_error === null ? this.words(state.memory) : make("p", "error", state.memory_error));
    const devices = state.devices.map((device) => [
      hex(device.address),
      device.kind,
      device.registers.map((word) => hex(word, 1)).join(" "),
      device.state,
    ]);
    fill("attached", devices.length > 0 ? table(["address", "kind", "registers", "state"], devices) : "");

    // Going back takes back what was written since.
    this.outputs = [...this.outputs, ...outputs].filter(({ cycle }) => cycle <= state.cycles).slice(-MAX_OUTPUTS);
    fill("outputs", this.outputs.map(({ text }) => text).join("\n"));
    // The newest rows are the last.
    for (const name of ["traffic", "pipeline"]) {
      const box = part(this.root, name, HTMLElement);
      box.scrollTop = box.scrollHeight;
    }
    this.before = state;
  }

  private words(words: Word[]): HTMLElement {
    const row = ({ address, value, remark }: Word): (Node | string)[] => [
      make("span", "muted", hex(address, 5)),
      button("", () => this.choose(`[0x${hex(address, 1)}]`), hex(value)),
      String(value | 0),
      make("span", "muted", remark),
    ];
    return table([], words.map(row));
  }
}
