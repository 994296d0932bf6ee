// Draws one moment of a FRISC run.

import type { MachineState, OutputLine, Word } from "../../generated/ppjc_web";
import { button, hex, make, part, table } from "../dom.ts";

const MAX_OUTPUTS = 500;

export class MachinePanel {
  private before: MachineState | undefined;
  private outputs: OutputLine[] = [];

  /** `propose` gets the start of a command that would change what was clicked. */
  constructor(
    private readonly root: HTMLElement,
    private readonly propose: (command: string) => void,
  ) {}

  show(state: MachineState, outputs: OutputLine[]): void {
    const fill = (name: string, ...children: (Node | string)[]): void =>
      part(this.root, name, HTMLElement).replaceChildren(...children);
    const old = this.before && namedRegisters(this.before);
    const registers = [...namedRegisters(state)].map(([name, value]) => {
      const cells = [
        make("b", "", name),
        make("span", "", hex(value)),
        make("span", "muted", name.startsWith("R") ? String(value | 0) : ""),
      ];
      return button(old && old.get(name) !== value ? "fresh" : "", () => this.propose(`set ${name} = `), ...cells);
    });
    fill("registers", ...registers);
    fill(
      "flags",
      ...state.flags.map(({ name, is_set }) => make("span", is_set ? "set" : "", `${name} ${Number(is_set)}`)),
    );
    fill(
      "pipeline",
      table(
        ["cycle", "fetch", "execute"],
        state.pipeline.map(({ cycle, fetch, execute }) => [String(cycle), fetch, execute]),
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
    part(this.root, "outputs", HTMLElement).scrollTop = Number.MAX_SAFE_INTEGER;
    this.before = state;
  }

  private words(words: Word[]): HTMLElement {
    const row = ({ address, value, remark }: Word): (Node | string)[] => [
      make("span", "muted", hex(address, 5)),
      button("", () => this.propose(`set [0x${hex(address, 1)}] = `), hex(value)),
      String(value | 0),
      make("span", "muted", remark),
    ];
    return table([], words.map(row));
  }
}

function namedRegisters({ registers, pc, sr }: MachineState): Map<string, number> {
  return new Map([...registers.map((value, index): [string, number] => [`R${index}`, value]), ["PC", pc], ["SR", sr]]);
}
