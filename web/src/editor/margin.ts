// The margin of the FRISC editor: a breakpoint's dot, and each line's address.

import { type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { type EditorView, gutter, GutterMarker, keymap } from "@codemirror/view";
import { hex, make } from "../dom.ts";

class Mark extends GutterMarker {
  constructor(readonly text: string) {
    super();
  }

  override eq(other: GutterMarker): boolean {
    return other instanceof Mark && other.text === this.text;
  }

  override toDOM(): Node {
    return make("span", "", this.text);
  }
}

const DOT = new Mark("●");

/** Marks that move with their lines as the text is edited. */
class Column {
  private readonly replace = StateEffect.define<RangeSet<Mark>>();
  readonly field = StateField.define<RangeSet<Mark>>({
    create: () => RangeSet.empty as RangeSet<Mark>,
    update: (marks, change) =>
      change.effects.reduce(
        (marks, effect) => (effect.is(this.replace) ? effect.value : marks),
        marks.map(change.changes),
      ),
  });

  set(view: EditorView, marks: Map<number, Mark>): void {
    const { doc } = view.state;
    const ranges = [...marks]
      .filter(([line]) => line >= 1 && line <= doc.lines)
      .map(([line, mark]) => mark.range(doc.line(line).from));
    view.dispatch({ effects: this.replace.of(RangeSet.of(ranges, true)) });
  }
}

const [dots, addresses] = [new Column(), new Column()];

/** Makes the margin. `toggle` gets the line of a click in the margin, or the cursor's line for F9. */
export function margin(toggle: (line: number) => void): Extension {
  const at = (view: EditorView, offset: number): boolean => {
    toggle(view.state.doc.lineAt(offset).number);
    return true;
  };
  const column = ({ field }: Column, className: string): Extension => [
    field,
    gutter({
      class: className,
      markers: (view) => view.state.field(field),
      renderEmptyElements: true,
      domEventHandlers: { mousedown: (view, line) => at(view, line.from) },
    }),
  ];
  return [
    column(dots, "breakpoints"),
    column(addresses, "addresses"),
    keymap.of([{ key: "F9", run: (view) => at(view, view.state.selection.main.head) }]),
  ];
}

export function breakpointLines(view: EditorView): number[] {
  const lines = new Set<number>();
  view.state
    .field(dots.field)
    .between(0, view.state.doc.length, (from) => void lines.add(view.state.doc.lineAt(from).number));
  return [...lines];
}

export function showBreakpoints(view: EditorView, lines: number[]): void {
  dots.set(view, new Map(lines.map((line) => [line, DOT])));
}

/** Shows the addresses in the margin. `all` has an entry for each line. */
export function showAddresses(view: EditorView, all: (number | null)[]): void {
  addresses.set(
    view,
    new Map(all.flatMap((address, index) => (address === null ? [] : [[index + 1, new Mark(hex(address, 4))]]))),
  );
}
