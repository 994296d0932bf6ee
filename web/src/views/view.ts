// What the three views share: an editor and some settings, which are saved as they change.

import { make, part } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { launch } from "../engine/background.ts";
import { examples } from "../examples.ts";
import { asFields, type Fields, type ViewName } from "../storage/fields.ts";
import { recall, remember } from "../storage/saved.ts";

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** What has changed: the name of a control, `text`, or `all`. */
export type Change = string;

const EARLIER = "Your earlier text";

export abstract class View {
  /** Is called for each change that the user makes. */
  onEdit: () => void = () => undefined;
  private readonly controls: Control[];
  private readonly picker: HTMLSelectElement;
  private isFilling = false;

  constructor(
    readonly name: ViewName,
    protected readonly root: HTMLElement,
    protected readonly editor: Editor,
  ) {
    this.controls = [...root.querySelectorAll<Control>("[name]")];
    this.controls.forEach((control) => control.addEventListener("input", () => this.edited(control.name)));
    editor.onChange = (): void => this.edited("text");
    this.picker = part(root, "examples", HTMLSelectElement);
    this.picker.onchange = (): void => {
      const picked = examples[name].find((example) => example.name === this.picker.value)?.fields ?? this.earlier();
      if (picked) this.replace(picked);
      this.onEdit();
    };
  }

  /** Works the view out again. */
  protected abstract refresh(change: Change): void;

  /** Opens the view with the saved text or the first example, and then puts `given` over that. */
  open(given?: Fields): void {
    this.fill(asFields(recall(this.name)) ?? examples[this.name][0]?.fields ?? { text: "" });
    if (given) this.replace(given);
    else this.refresh("all");
  }

  /** Replaces the view's fields. The user's own text is kept in the list of examples. */
  replace(fields: Fields): void {
    const { text } = this.editor;
    const isOwn = text.trim() !== "" && !examples[this.name].some((example) => example.fields.text === text);
    if (isOwn && text !== fields.text) remember(`${this.name}.earlier`, this.fields());
    this.fill(fields);
    this.save();
    this.refresh("all");
  }

  fields(): Fields {
    return {
      ...Object.fromEntries(this.controls.map((control) => [control.name, this.setting(control.name)])),
      text: this.editor.text,
    };
  }

  /** The value of a control. That of a checkbox is `on` or empty. */
  protected setting(name: string): string {
    const control = this.controls.find((control) => control.name === name);
    return control instanceof HTMLInputElement && control.type === "checkbox" && !control.checked
      ? ""
      : (control?.value ?? "");
  }

  protected fill(fields: Fields): void {
    for (const control of this.controls) {
      const value = fields[control.name];
      if (value === undefined) continue;
      if (control instanceof HTMLInputElement && control.type === "checkbox") control.checked = value === "on";
      else if (!(control instanceof HTMLSelectElement) || [...control.options].some((option) => option.value === value))
        control.value = value;
    }
    this.isFilling = true;
    this.editor.text = fields.text;
    this.isFilling = false;
    this.editor.reveal(1);
    const names = [...(this.earlier() ? [EARLIER] : []), ...examples[this.name].map((example) => example.name)];
    const heading = Object.assign(make("option", "", "Examples"), { disabled: true, selected: true });
    this.picker.replaceChildren(heading, ...names.map((name) => make("option", "", name)));
  }

  protected save(): void {
    remember(this.name, this.fields());
  }

  protected launch(work: Promise<void>): void {
    launch(work, (crash) => this.crashed(crash));
  }

  protected crashed(crash: string): void {
    this.editor.showCrash(crash);
    this.say("Failed", "error");
  }

  /** Shows a status. `tone` is a class of the style sheet. */
  protected say(status: string, tone: "value" | "error" | "muted"): void {
    const box = part(this.root, "status", HTMLElement);
    if (box.textContent !== status) box.textContent = status;
    box.className = tone;
  }

  protected onClick(name: string, action: () => void): void {
    part(this.root, name, HTMLButtonElement).onclick = action;
  }

  /** Adds a keyboard shortcut. */
  protected onKey(isWanted: (event: KeyboardEvent) => boolean, action: (event: KeyboardEvent) => void): void {
    window.addEventListener("keydown", (event) => {
      if (this.root.hidden || !isWanted(event)) return;
      event.preventDefault();
      action(event);
    });
  }

  private earlier(): Fields | undefined {
    return asFields(recall(`${this.name}.earlier`));
  }

  private edited(change: Change): void {
    if (this.isFilling) return;
    this.refresh(change);
    this.save();
    this.onEdit();
  }
}

export function isRunKey(event: KeyboardEvent): boolean {
  return event.key === "Enter" && (event.ctrlKey || event.metaKey);
}
