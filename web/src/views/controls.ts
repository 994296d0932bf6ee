// The settings of a view: every element in it that has a `name`.

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;
export type Settings = Partial<Record<string, string>>;

function isCheckbox(control: Control): control is HTMLInputElement & { type: "checkbox" } {
  return control.type === "checkbox";
}

export class Controls {
  private readonly all: Control[];

  constructor(root: HTMLElement, onChange: (name: string) => void) {
    this.all = [...root.querySelectorAll<Control>("[name]")];
    this.all.forEach((control) => control.addEventListener("input", () => onChange(control.name)));
  }

  /** The value of a checkbox is `on` or empty. */
  values(isWanted: (control: Control) => boolean = () => true): Settings {
    const value = (control: Control): string => (isCheckbox(control) && !control.checked ? "" : control.value);
    return Object.fromEntries(this.all.filter(isWanted).map((control) => [control.name, value(control)]));
  }

  /** Sets the controls that are named. A value that a menu lacks is passed over. */
  set(settings: Settings): void {
    for (const control of this.all) {
      const value = settings[control.name];
      if (value === undefined) continue;
      if (isCheckbox(control)) control.checked = value === "on";
      else if (!(control instanceof HTMLSelectElement) || [...control.options].some((option) => option.value === value))
        control.value = value;
    }
  }

  reset(): void {
    for (const control of this.all) {
      if (control instanceof HTMLSelectElement)
        control.selectedIndex = Math.max(
          0,
          [...control.options].findIndex((option) => option.defaultSelected),
        );
      else if (isCheckbox(control)) control.checked = control.defaultChecked;
      else control.value = control.defaultValue;
    }
  }
}
