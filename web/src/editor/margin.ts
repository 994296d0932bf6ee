// The margin of the Assembly editor: a breakpoint's dot, and each line's address.

import { invertedEffects } from "@codemirror/commands";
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

/** Brings back the breakpoint of a deleted line, when that is undone. `at` is where the line starts. */
const restore = StateEffect.define<{ at: number; condition: string | null }>({
  map: ({ at, condition }, changes) => ({ at: changes.mapPos(at, 1), condition }),
});

/** What a line is known by in another version of its program: its label, or else its words. */
function identities(doc: Text): string[] {
  return [...doc.iterLines()].map((line) => /^\w+/.exec(line)?.[0] ?? line.trim().replace(/\s+/g, " "));
}

/** Finds a line again in a text that was pasted over it, if both texts have equally many such lines. */
function foundAgain(line: number, old: Text, pasted: Text): number | undefined {
  const [before, after] = [identities(old), identities(pasted)];
  const alike = (all: string[]): number[] => all.flatMap((one, index) => (one === before[line - 1] ? [index + 1] : []));
  const [those, these] = [alike(before), alike(after)];
  return those.length === these.length ? these[those.indexOf(line)] : undefined;
}

/** Where a breakpoint's line is after an edit. It is gone only when it is deleted whole, with a line break. */
function lineAfter({ line }: LineBreakpoint, { startState, changes, newDoc }: Transaction): number | undefined {
  const { from, to } = startState.doc.line(line);
  let place: number | undefined = newDoc.lineAt(changes.mapPos(from, 1)).number;
  changes.iterChangedRanges((start, end) => {
    if (start <= from && to <= end && end - start > to - from) place = foundAgain(line, startState.doc, newDoc);
  });
  return place;
}

function afterEdit(all: LineBreakpoint[], change: Transaction): LineBreakpoint[] {
  const kept = all.flatMap((one) => {
    const line = lineAfter(one, change);
    return line === undefined ? [] : [{ ...one, line }];
  });
  const restored = change.effects
    .flatMap((effect) => (effect.is(restore) ? [effect.value] : []))
    .map(({ at, condition }) => ({ line: change.newDoc.lineAt(at).number, condition }));
  return [...kept, ...restored];
}

const [breakpoints, setBreakpoints] = field<LineBreakpoint[]>([], afterEdit);
const undoing = invertedEffects.of((change) =>
  change.startState
    .field(breakpoints)
    .filter((one) => lineAfter(one, change) === undefined)
    .map(({ line, condition }) => restore.of({ at: change.startState.doc.line(line).from, condition })),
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
    undoing,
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
