// The margin of the Assembly editor: a breakpoint's dot, and each line's address.

import { type Extension, RangeSet, StateEffect, StateField, type Text, type Transaction } from "@codemirror/state";
import { type EditorView, gutter, GutterMarker, keymap } from "@codemirror/view";
import { hex, make } from "../dom.ts";

export interface LineBreakpoint {
  line: number;
  condition: string | null;
}

class Mark extends GutterMarker {
  constructor(
    readonly text: string,
    readonly title = "",
  ) {
    super();
  }

  override eq(other: GutterMarker): boolean {
    return other instanceof Mark && other.text === this.text && other.title === this.title;
  }

  override toDOM(): Node {
    return Object.assign(make("span", "", this.text), { title: this.title });
  }
}

/** A field that an effect replaces, and that otherwise follows the edits of the text. */
function field<T>(
  initial: T,
  follow: (value: T, change: Transaction) => T,
): [StateField<T>, (view: EditorView, value: T) => void] {
  const replace = StateEffect.define<T>();
  const own = StateField.define<T>({
    create: () => initial,
    update: (value, change) =>
      change.effects.reduce(
        (old, effect) => (effect.is(replace) ? effect.value : old),
        change.docChanged ? follow(value, change) : value,
      ),
  });
  return [own, (view, value) => view.dispatch({ effects: replace.of(value) })];
}

/** A breakpoint stays with its line, and goes only when that is deleted whole, with a line break. */
function moved(breakpoint: LineBreakpoint, { startState, changes, newDoc }: Transaction): LineBreakpoint[] {
  const { from, to } = startState.doc.line(breakpoint.line);
  let isDeleted = false;
  changes.iterChangedRanges((start, end) => (isDeleted ||= start <= from && to <= end && end - start > to - from));
  return isDeleted ? [] : [{ ...breakpoint, line: newDoc.lineAt(changes.mapPos(from, 1)).number }];
}

const [breakpoints, setBreakpoints] = field<LineBreakpoint[]>([], (all, change) =>
  all.flatMap((one) => moved(one, change)),
);
const [addresses, setAddresses] = field(RangeSet.of<Mark>([]), (marks, { changes }) => marks.map(changes));

function dots(doc: Text, all: LineBreakpoint[]): RangeSet<Mark> {
  const dot = (condition: string | null): Mark =>
    condition === null ? new Mark("●") : new Mark("◐", `if ${condition}`);
  return RangeSet.of(
    all.map(({ line, condition }) => dot(condition).range(doc.line(line).from)),
    true,
  );
}

/** Makes the margin. `toggle` gets the line of a click in the margin, or the cursor's line for F9. */
export function margin(toggle: (line: number) => void): Extension {
  const at = (view: EditorView, offset: number): boolean => {
    toggle(view.state.doc.lineAt(offset).number);
    return true;
  };
  const column = (className: string, markers: (view: EditorView) => RangeSet<Mark>): Extension =>
    gutter({
      class: className,
      markers,
      renderEmptyElements: true,
      domEventHandlers: { mousedown: (view, line) => at(view, line.from) },
    });
  return [
    breakpoints,
    addresses,
    column("breakpoints", ({ state }) => dots(state.doc, state.field(breakpoints))),
    column("addresses", ({ state }) => state.field(addresses)),
    keymap.of([{ key: "F9", run: (view) => at(view, view.state.selection.main.head) }]),
  ];
}

export function breakpointsIn(view: EditorView): LineBreakpoint[] {
  return view.state.field(breakpoints);
}

export function showBreakpoints(view: EditorView, all: LineBreakpoint[]): void {
  setBreakpoints(
    view,
    all.filter(({ line }) => Number.isInteger(line) && line >= 1 && line <= view.state.doc.lines),
  );
}

/** Shows the addresses in the margin. `all` has an entry for each line. */
export function showAddresses(view: EditorView, all: (number | null)[]): void {
  const { doc } = view.state;
  const marks = all
    .slice(0, doc.lines)
    .flatMap((address, index) => (address === null ? [] : [new Mark(hex(address, 4)).range(doc.line(index + 1).from)]));
  setAddresses(view, RangeSet.of(marks));
}
