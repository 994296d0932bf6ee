// A CodeMirror view, with what the editors and the read-only panes share: colours, and marks on whole lines.

import { defaultKeymap } from "@codemirror/commands";
import { searchKeymap } from "@codemirror/search";
import { Compartment, type Extension, StateEffect, StateField } from "@codemirror/state";
import {
  type BlockInfo,
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
} from "@codemirror/view";
import { type Colouring, colours, highlighting } from "./colours.ts";

export interface LineMark {
  /** The line's number, counted from 1. */
  line: number;
  attributes?: Record<string, string>;
}

/** The layers of marks on lines. Each name is also a class of the style sheet. */
const LAYERS = ["lit", "costly", "next", "changed"] as const;
export type Layer = (typeof LAYERS)[number];

export type Gesture = "hover" | "click" | "key";

const setMarks = StateEffect.define<{ layer: Layer; marks: DecorationSet }>();

const layers = LAYERS.map((layer) =>
  StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, change) =>
      change.effects.reduce(
        (marks, effect) => (effect.is(setMarks) && effect.value.layer === layer ? effect.value.marks : marks),
        change.docChanged ? Decoration.none : marks,
      ),
    provide: (field) => EditorView.decorations.from(field),
  }),
);

export class Code {
  readonly view: EditorView;
  /** Is called with the line under the pointer or the cursor, or with 0 when there is none. */
  onPoint: (line: number, gesture: Gesture) => void = () => undefined;
  private readonly language = new Compartment();
  /** The animation frame that will check the last scroll. */
  private correction = 0;
  private colouring: Colouring | undefined;

  constructor(parent: HTMLElement, label: string, extensions: Extension) {
    const point = ({ clientY }: MouseEvent, view: EditorView, gesture: Gesture): void => {
      const block = view.lineBlockAtHeight(clientY - view.documentTop);
      this.onPoint(clientY - view.documentTop > block.bottom ? 0 : view.state.doc.lineAt(block.from).number, gesture);
    };
    const pointing = [
      EditorView.domEventHandlers({
        mousemove: (event, view) => point(event, view, "hover"),
        click: (event, view) => point(event, view, "click"),
      }),
      EditorView.updateListener.of(({ selectionSet, docChanged, state, transactions }) => {
        const isByPointer = transactions.some((change) => change.isUserEvent("select.pointer"));
        if (selectionSet && !docChanged && !isByPointer)
          this.onPoint(state.doc.lineAt(state.selection.main.head).number, "key");
      }),
    ];
    const attributes = EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" });
    const common = [layers, highlighting, highlightSpecialChars(), keymap.of([...defaultKeymap, ...searchKeymap])];
    this.view = new EditorView({
      parent,
      extensions: [extensions, this.language.of([]), pointing, attributes, common],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Only what differs is replaced, so the view keeps its place. */
  set text(text: string) {
    const old = this.text;
    const shorter = Math.min(old.length, text.length);
    let [start, end] = [0, 0];
    while (start < shorter && old[start] === text[start]) start++;
    while (start + end < shorter && old[old.length - 1 - end] === text[text.length - 1 - end]) end++;
    if (old !== text)
      this.view.dispatch({
        changes: { from: start, to: old.length - end, insert: text.slice(start, text.length - end) },
      });
  }

  colourAs(colouring: Colouring): void {
    if (colouring !== this.colouring) this.view.dispatch({ effects: this.language.reconfigure(colours[colouring]) });
    this.colouring = colouring;
  }

  /** Sets a layer's marks, which last until the text changes. */
  mark(layer: Layer, marks: LineMark[]): void {
    const { doc } = this.view.state;
    const ranges = marks
      .filter(({ line }) => line >= 1 && line <= doc.lines)
      .map(({ line, attributes }) => Decoration.line({ class: layer, attributes }).range(doc.line(line).from));
    this.view.dispatch({ effects: setMarks.of({ layer, marks: Decoration.set(ranges, true) }) });
  }

  isInSight(line: number): boolean {
    if (line < 1 || line > this.view.state.doc.lines) return false;
    const [{ top, bottom }, { scrollTop, clientHeight }] = [this.block(line), this.view.scrollDOM];
    return top >= scrollTop - 1 && bottom + this.view.documentPadding.top <= scrollTop + clientHeight + 1;
  }

  /** Scrolls only the view, never the page, and only if the line is out of sight or is wanted `atTop`. */
  reveal(line: number, atTop = false): void {
    cancelAnimationFrame(this.correction);
    const { scrollDOM } = this.view;
    // The height of a wrapped line is only a guess until it has been drawn, so the first scroll may miss.
    const scroll = (tries: number): void => {
      if (line < 1 || line > this.view.state.doc.lines) return;
      if (atTop) scrollDOM.scrollTop = this.block(line).top;
      else if (!this.isInSight(line)) scrollDOM.scrollTop = this.block(line).top - scrollDOM.clientHeight / 3;
      if (!atTop && tries > 0) this.correction = requestAnimationFrame(() => scroll(tries - 1));
    };
    scroll(3);
  }

  /** Scrolls to where the most of these lines, which are in order, can be seen at once. */
  revealMost(lines: number[]): void {
    const { scrollDOM } = this.view;
    const room = scrollDOM.clientHeight - 2 * this.view.documentPadding.top;
    const blocks = lines.map((line) => this.block(line));
    let best = { count: lines.filter((line) => this.isInSight(line)).length, top: scrollDOM.scrollTop };
    let first = 0;
    blocks.forEach(({ bottom }, last) => {
      while (first < last && bottom - (blocks[first]?.top ?? 0) > room) first++;
      const top = blocks[first]?.top ?? 0;
      if (last - first + 1 > best.count) best = { count: last - first + 1, top: top - (room - (bottom - top)) / 3 };
    });
    scrollDOM.scrollTop = best.top;
  }

  private block(line: number): BlockInfo {
    return this.view.lineBlockAt(this.view.state.doc.line(line).from);
  }
}
