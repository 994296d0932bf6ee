// A trace under a slider: the stack, the table's cell and the tree move together.

import type { Answered, Section } from "../../generated/ppjc_web";
import { button, fullScreenButton, make, reveal } from "../dom.ts";
import { GrowingTree } from "./growing-tree.ts";
import { section } from "./sections.ts";

/** `steps` has a heading, and then a row for each step. */
export function player(steps: Section, { table, cells, nodes }: Answered): HTMLElement {
  const [heading = [], ...rows] = steps.rows;
  const slider = Object.assign(make("input", ""), {
    type: "range",
    min: "1",
    max: String(rows.length),
    value: "1",
    ariaLabel: "Step",
  });
  const [position, now] = [make("span", "muted"), make("dl", "now")];
  const tree = new GrowingTree(nodes);
  const treeBox = Object.assign(make("div", "scrolls tree", tree.element), { tabIndex: 0 });
  const tableSection = table && cells.length > 0 ? section({ ...table, title: "" }) : undefined;

  const show = (): void => {
    const step = slider.valueAsNumber;
    const row = rows[step - 1] ?? [];
    position.textContent = `${step} of ${rows.length}`;
    now.replaceChildren(
      ...heading.flatMap((name, index) =>
        name === "step" ? [] : [make("dt", "", name), make("dd", "", row[index] ?? "")],
      ),
    );
    const newborn = tree.growTo(step);
    if (newborn) reveal(treeBox, newborn);

    const [grid, cell] = [tableSection?.querySelector("table"), cells[step - 1]];
    grid?.querySelector(".current")?.classList.remove("current");
    if (!grid?.parentElement || !table || !cell) return;
    const rowIndex = table.rows.findIndex(([name], index) => index > 0 && name === cell.row);
    const current = grid.rows[rowIndex]?.cells[table.rows[0]?.indexOf(cell.column, 1) ?? -1];
    current?.classList.add("current");
    if (current) reveal(grid.parentElement, current);
  };
  const by = (label: string, sign: string, distance: number): HTMLElement => {
    const move = (): void => {
      slider.valueAsNumber += distance;
      show();
    };
    return Object.assign(button("", move, sign), { ariaLabel: label });
  };
  slider.oninput = show;
  show();
  const controls = make("div", "bar", by("Previous step", "‹", -1), slider, by("Next step", "›", 1), position);
  const stage = make("div", "stage", ...(tableSection ? [tableSection] : []), ...(nodes.length > 0 ? [treeBox] : []));
  const element = make("div", "player", controls, now, stage);
  controls.append(fullScreenButton(element));
  return element;
}
