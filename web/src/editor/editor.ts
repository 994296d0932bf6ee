// The editor of a view, with the messages about its text: underlined in it, and listed under it.

import { history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import type { Extension } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { Level, Notice } from "../../generated/ppjc_web";
import { button, make, part } from "../dom.ts";
import { Code } from "./code.ts";

/** A message that is about no place. */
export function plainNotice(level: Level, message: string): Notice {
  return { level, message, span: null, related: null, details: [], edits: [] };
}

export class Editor extends Code {
  onChange: (isUndo: boolean) => void = () => undefined;
  private readonly list: HTMLElement;
  private next = 0;

  /** `margin` goes left of the line numbers. */
  constructor(root: HTMLElement, label: string, margin: Extension = []) {
    const listener: { changed: (isUndo: boolean) => void } = { changed: () => undefined };
    super(part(root, "editor", HTMLElement), label, [
      margin,
      lineNumbers(),
      EditorView.lineWrapping,
      history(),
      bracketMatching(),
      indentUnit.of("    "),
      // Ctrl+Enter belongs to the view.
      keymap.of([{ key: "Mod-Enter", run: () => true }, ...historyKeymap, ...lintKeymap, indentWithTab]),
      EditorView.contentAttributes.of({ "aria-description": "Tab indents. To leave, press Escape and then Tab." }),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        if (docChanged) listener.changed(transactions.some((change) => change.isUserEvent("undo")));
      }),
    ]);
    listener.changed = (isUndo): void => this.onChange(isUndo);
    this.list = part(root, "notices", HTMLElement);
  }

  /** Shows messages, which must be about the text as it is now. */
  show(notices: Notice[]): void {
    const { state } = this.view;
    const fix =
      ({ edits }: Notice) =>
      (): void => {
        // An edit's places hold only in the text that it was made for.
        if (this.view.state.doc !== state.doc) return;
        this.view.dispatch({
          changes: edits.map(({ span, text }) => ({ from: span.from, to: span.to, insert: text })),
        });
        this.view.focus();
      };
    const underlined = notices.flatMap((notice): Diagnostic[] => {
      const { span, related, level, message, details, edits } = notice;
      if (!span || span.to > state.doc.length) return [];
      const actions = edits.length > 0 ? [{ name: "Apply fix", apply: fix(notice) }] : [];
      const own: Diagnostic = {
        ...span,
        severity: level === "note" ? "info" : level,
        message: [message, ...details].join("\n"),
        actions,
      };
      return related && related.span.to <= state.doc.length
        ? [own, { ...related.span, severity: "hint", message: related.text }]
        : [own];
    });
    this.view.dispatch(setDiagnostics(state, underlined));
    // The list takes room from the editor, and must not hide the line that the user is looking at.
    const watched = [this.next, state.doc.lineAt(state.selection.main.head).number].find((line) =>
      this.isInSight(line),
    );
    this.list.replaceChildren(...notices.map((notice) => this.item(notice, fix(notice))));
    if (watched && !this.isInSight(watched)) this.reveal(watched);
  }

  /** Marks the line that runs next, or none for 0. */
  markNext(line: number): void {
    this.next = line;
    this.mark("next", [{ line }]);
  }

  /** Shows a crash in place of all other messages. */
  showCrash(message: string): void {
    this.show([plainNotice("error", message)]);
  }

  private item({ level, message, span, related, details, edits }: Notice, fix: () => void): HTMLElement {
    const goThere = (): void => {
      this.view.dispatch({
        selection: { anchor: Math.min(span?.from ?? 0, this.view.state.doc.length) },
        scrollIntoView: true,
      });
      this.view.focus();
    };
    const remarks = related ? [`line ${related.span.line}: ${related.text}`, ...details] : details;
    const item = make(
      "li",
      level,
      make("b", "", level),
      ...(span ? [button("link", goThere, `line ${span.line}`)] : []),
      make("span", "", message),
    );
    item.append(
      ...(edits.length > 0 ? [button("fix", fix, "Apply fix")] : []),
      ...remarks.map((remark) => make("p", "muted", remark)),
    );
    return item;
  }
}
