// The breakpoints and watches of the Assembly view. They outlive the debugger, which starts anew after each edit.

import type { EditorView } from "@codemirror/view";
import type { Debugged } from "../../generated/ppjc_web";
import { breakpointsIn, type LineBreakpoint, showBreakpoints } from "../editor/margin.ts";
import type { Settings } from "./controls.ts";

function command({ line, condition }: LineBreakpoint): string {
  return `break line ${line}${condition === null ? "" : ` if ${condition}`}`;
}

export class Stops {
  private watches: string[] = [];

  constructor(private readonly view: EditorView) {}

  /** `conditions` has a line for each number in `breakpoints`. */
  fields(): Settings {
    const all = breakpointsIn(this.view);
    return {
      breakpoints: all.map(({ line }) => line).join(" "),
      conditions: all.map(({ condition }) => condition ?? "").join("\n"),
      watches: this.watches.join("\n"),
    };
  }

  fill({ breakpoints = "", conditions = "", watches = "" }: Settings): void {
    const texts = conditions.split("\n");
    showBreakpoints(
      this.view,
      breakpoints
        .split(" ")
        .map((line, index) => ({ line: Number(line), condition: texts[index] ? texts[index] : null })),
    );
    this.watches = watches.split("\n").filter(Boolean);
  }

  /** The commands that make them all in a debugger that has none. */
  commands(): string[] {
    return [...breakpointsIn(this.view).map(command), ...this.watches.map((what) => `watch ${what}`)];
  }

  toggle(line: number): void {
    const all = breakpointsIn(this.view);
    const others = all.filter((breakpoint) => breakpoint.line !== line);
    showBreakpoints(this.view, others.length === all.length ? [...all, { line, condition: null }] : others);
  }

  /** Takes over the debugger's stops, if a typed command has changed them. */
  follow(before: Debugged | undefined, after: Debugged): void {
    const all = ({ breakpoints, watches }: Debugged): string => JSON.stringify([breakpoints, watches]);
    if (before && all(before) === all(after)) return;
    showBreakpoints(this.view, after.breakpoints);
    this.watches = after.watches;
  }
}
