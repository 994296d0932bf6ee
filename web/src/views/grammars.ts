// The Grammars view: the workbench's answers, as the text is typed.

import type { Topic } from "../../generated/ppjc_web";
import { make, part } from "../dom.ts";
import { Editor } from "../editor/editor.ts";
import { Background } from "../engine/background.ts";
import { Engine } from "../engine/engine.ts";
import GraphvizWorker from "../engine/graphviz.worker.ts?worker&inline";
import { drawing } from "./drawing.ts";
import { section } from "./sections.ts";
import { player } from "./trace.ts";
import { View } from "./view.ts";

/** The largest drawing, in characters of DOT. Nobody could read a larger one, and it would slow the page. */
const MAX_DRAWING = 200_000;

/** The topics that each control affects. */
const TOPICS_OF: Record<string, Topic[]> = {
  method: ["table", "automaton", "trace"],
  word: ["trace", "evaluate", "scan", "typed"],
  course: ["table", "automaton", "trace"],
};

export class GrammarsView extends View {
  private readonly engine = new Engine();
  private readonly graphviz = new Background(() => Promise.resolve(new GraphvizWorker()));

  constructor(root: HTMLElement) {
    super("grammars", root, new Editor(root, "Grammar"));
    this.editor.colourAs("grammar");
    this.onClick("stop", () => {
      if (this.engine.isBusy || this.graphviz.isBusy) this.say("Stopped", "muted");
      this.engine.stop();
      this.graphviz.stop();
    });
  }

  protected refresh(): void {
    const topic = this.setting("topic") as Topic;
    for (const [name, topics] of Object.entries(TOPICS_OF)) {
      const control = part(this.root, name, HTMLElement);
      (control.closest("label") ?? control).hidden = !topics.includes(topic);
    }
    this.launch(this.answer(topic));
  }

  private async answer(topic: Topic): Promise<void> {
    const box = part(this.root, "answer", HTMLElement);
    const request = {
      text: this.editor.text,
      topic,
      method: this.setting("method"),
      word: this.setting("word"),
      in_course_notation: this.setting("course") === "on",
    };
    this.say("Working…", "muted");
    box.ariaBusy = "true";
    this.graphviz.stop();
    const answered = await this.engine.askInstead("grammar", request);
    const { notices, sections, drawing: dot } = answered;
    this.editor.show(notices);
    const steps = sections.find(({ key }) => key === "steps");
    const canPlay = steps && steps.rows.length > 1 && topic !== "scan";
    box.replaceChildren(...(canPlay ? [player(steps, answered)] : []), ...sections.map(section));
    box.ariaBusy = "false";

    if (dot !== null && dot.length > MAX_DRAWING)
      box.prepend(make("p", "muted", "This is too large to draw here. `ppjc grammar` prints it with `--format dot`."));
    else if (dot !== null) box.prepend(drawing(await this.graphviz.sendInstead(dot)));
    const rejection = sections.find(({ key }) => key === "rejection")?.rows[0]?.[0];
    const problem = rejection ?? (notices.some(({ level }) => level === "error") ? "See the error below" : undefined);
    const hasConflicts = sections.some(({ conflicts }) => conflicts.length > 0);
    if (problem ?? hasConflicts) this.say(problem ?? "The table has conflicts", "error");
    else this.say(topic === "trace" ? "Accepted" : "Done", "muted");
  }
}
