// The Grammars view: the workbench's answers, as the text is typed.

import type { Answered, GrammarRequest, ParserLanguage, Switch, Topic } from "../../generated/ppjc_web";
import { make, part } from "../dom.ts";
import { Editor } from "../editor/editor.ts";
import { Engine } from "../engine/engine.ts";
import { Graphviz } from "../engine/graphviz.ts";
import { drawing } from "./drawing.ts";
import { section } from "./sections.ts";
import { player } from "./trace.ts";
import { View } from "./view.ts";

export class GrammarsView extends View {
  private readonly engine = new Engine();
  private readonly graphviz = new Graphviz();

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
    for (const element of this.root.querySelectorAll<HTMLElement>("[data-topics]"))
      element.hidden = !element.dataset.topics?.split(" ").includes(this.setting("topic"));
    this.launch(this.answer(this.request()));
  }

  private request(): GrammarRequest {
    const checkboxes = this.controls.values(
      (control) => control.type === "checkbox" && !control.closest("[data-topics][hidden]"),
    );
    return {
      text: this.editor.text,
      topic: this.setting("topic") as Topic,
      method: this.setting("method"),
      word: this.setting("word"),
      switches: Object.keys(checkboxes).filter((name) => checkboxes[name] === "on") as Switch[],
      sync: this.setting("sync"),
      language: this.setting("language") as ParserLanguage,
      runs: this.setting("runs"),
      want: this.setting("want"),
      state: Number(/^\d{1,9}$/.exec(this.setting("state"))?.[0] ?? 0),
    };
  }

  private async answer(request: GrammarRequest): Promise<void> {
    const box = part(this.root, "answer", HTMLElement);
    this.say("Working…", "muted");
    box.ariaBusy = "true";
    this.graphviz.stop();
    const answered = await this.engine.askInstead("grammar", request);
    const { notices, sections, drawing: dot, states } = answered;
    this.editor.show(notices);
    const steps = sections.find(({ key }) => key === "steps");
    const canPlay = steps && steps.rows.length > 1 && (request.topic === "trace" || request.topic === "typed");
    box.replaceChildren(...(canPlay ? [player(steps, answered)] : []), ...sections.map(section));
    box.ariaBusy = "false";
    part(this.root, "around", HTMLElement).hidden = states === null;

    if (states !== null && dot !== null)
      box.prepend(...(await this.neighbourhood(dot, Math.min(request.state, states - 1), states)));
    else if (dot !== null) box.prepend(await drawing(this.graphviz, dot, { name: request.topic }));
    this.sumUp(request.topic, answered);
  }

  private async neighbourhood(dot: string, state: number, states: number): Promise<HTMLElement[]> {
    const onPick = (node: number): void => this.change({ state: String(node) });
    return [
      make(
        "p",
        "muted",
        `This is state ${state} of ${states}. Drag to see its neighbours, and click one to go there, or type a number in State.`,
      ),
      await drawing(this.graphviz, dot, { name: `state-${state}`, focus: state, onPick }),
    ];
  }

  private sumUp(topic: Topic, { notices, sections, is_rejected }: Answered): void {
    const rejection = sections.find(({ key }) => key === "rejection")?.rows[0]?.[0];
    const problem = rejection ?? (notices.some(({ level }) => level === "error") ? "See the error below" : undefined);
    const hasConflicts = sections.some(({ conflicts }) => conflicts.length > 0);
    const isTrace = topic === "trace" || topic === "typed";
    if (problem ?? hasConflicts) this.say(problem ?? "The table has conflicts", "error");
    else if (is_rejected) this.say(isTrace ? "Rejected" : "It cannot be done", "error");
    else this.say(isTrace ? "Accepted" : "Done", "muted");
  }
}
