// What the three views share: an editor and some settings, which are saved as they change.

import { part } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { launch } from "../engine/background.ts";
import { examples } from "../examples.ts";
import type { Fields, ViewName } from "../storage/fields.ts";
import { Shelf } from "../storage/shelf.ts";
import { Controls, type Settings } from "./controls.ts";
import { Picker } from "./picker.ts";

/** What has changed: the name of a control, `text`, or `all`. */
export type Change = string;

export abstract class View {
  /** Is called for each change that the user makes. */
  onEdit: () => void = () => undefined;
  protected readonly controls: Controls;
  private readonly shelf: Shelf;
  private readonly picker: Picker;
  private isFilling = false;
  /** The fields that were last replaced. Undoing that in the editor brings them all back, and not just the text. */
  private replaced: Fields | undefined;

  constructor(
    readonly name: ViewName,
    protected readonly root: HTMLElement,
    protected readonly editor: Editor,
  ) {
    this.controls = new Controls(root, (control) => this.edited(control));
    editor.onChange = (isUndo): void => this.edited(isUndo && this.takeBackReplacement() ? "all" : "text");
    this.shelf = new Shelf(
      name,
      examples[name].map(({ fields }) => fields),
    );
    this.picker = new Picker(part(root, "examples", HTMLSelectElement), examples[name], (fields, isOwn) => {
      if (isOwn) this.replace(fields, true);
      else this.replaceKeepingLook(fields);
      this.onEdit();
    });
    this.shelf.onListChange = (): void => this.picker.show(this.shelf.recent());
    window.addEventListener("storage", ({ key }) => key?.endsWith(".recent") && this.shelf.onListChange());
  }

  /** Works the view out again. */
  protected abstract refresh(change: Change): void;

  /** Opens the view with the saved text, or else the first example. `change` may replace that at once. */
  open(change?: (view: View) => void): void {
    this.fill(this.shelf.open());
    this.picker.show(this.shelf.recent());
    if (change) change(this);
    else this.refresh("all");
  }

  /** Replaces the view's fields. A setting that is not among them goes back to its default. */
  replace(fields: Fields, isOwn = false): void {
    const old = this.fields();
    if (fields.text !== old.text) this.replaced = old;
    this.fill(fields);
    this.shelf.replace(old, this.fields(), isOwn);
    this.picker.show(this.shelf.recent());
    this.refresh("all");
  }

  /** Replaces the fields, but keeps the settings marked `data-look`, which say how the user wants to examine any text. */
  replaceKeepingLook(fields: Fields): void {
    this.replace({ ...this.controls.values((control) => "look" in control.dataset), ...fields });
  }

  /** Replaces some of the fields, and keeps the text. */
  amend(settings: Settings): void {
    this.replace({ ...this.fields(), ...settings }, this.shelf.isOwn(this.fields()));
  }

  /** Changes settings as the user would. */
  protected change(settings: Settings): void {
    this.controls.set(settings);
    Object.keys(settings).forEach((name) => this.edited(name));
  }

  fields(): Fields {
    return { ...this.controls.values(), text: this.editor.text };
  }

  protected setting(name: string): string {
    return this.controls.values((control) => control.name === name)[name] ?? "";
  }

  protected fill(fields: Fields): void {
    this.controls.reset();
    this.controls.set(fields);
    this.isFilling = true;
    this.editor.text = fields.text;
    this.isFilling = false;
    this.editor.reveal(1);
  }

  protected save(): void {
    this.shelf.save(this.fields());
  }

  protected launch(work: Promise<unknown>): void {
    launch(work, (crash) => this.crashed(crash));
  }

  protected crashed(crash: string): void {
    this.editor.showCrash(crash);
    this.say("Failed", "error");
  }

  protected get status(): string {
    return part(this.root, "status", HTMLElement).textContent;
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

  private takeBackReplacement(): boolean {
    if (this.replaced?.text !== this.editor.text) return false;
    this.fill(this.replaced);
    this.replaced = undefined;
    return true;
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
