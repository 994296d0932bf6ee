// The workbench's tables and passages.

import type { Section } from "../../generated/ppjc_web";
import { count, make, table } from "../dom.ts";

/** The most cells that a table shows. A browser takes about a second to lay out so many. */
const MAX_CELLS = 30_000;

export function section({ key, title, shape, rows, conflicts, rows_left_out = 0 }: Section): HTMLElement {
  const room = Math.max(2, Math.floor(MAX_CELLS / (rows[0]?.length ?? 1)));
  const [heading = [], ...body] = rows.slice(0, room);
  const content = shape === "passage" ? make("pre", "", rows.map(([line]) => line).join("\n")) : table(heading, body);
  content.classList.add(shape);
  if (content instanceof HTMLTableElement) {
    for (const { row, column } of conflicts) {
      const cell = content.rows[row]?.cells[column];
      cell?.classList.add("conflict");
      cell?.setAttribute("title", "A conflict. The first action wins.");
    }
  }
  const box = make("div", "scrolls", content);
  box.tabIndex = 0;
  const element = make("section", "", ...(title ? [make("h2", "", title)] : []), box);
  element.dataset.key = key;
  const leftOut = rows_left_out + Math.max(0, rows.length - room);
  if (leftOut > 0) element.append(make("p", "muted", `The page has no room for ${count(leftOut, "more row")}.`));
  return element;
}
