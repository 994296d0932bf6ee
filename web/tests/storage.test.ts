// Nothing that the user has written may be lost.

import { expect, type Page } from "@playwright/test";
import { choose, editor, field, tab, PAGE, part, status, test, type, upload } from "./support.ts";

const program = (value: number) => `int main(void) { return ${value}; } // čž`;
const earlier = (page: Page) => part(page, "examples").locator('[label="Your earlier texts"] option');
const restore = (page: Page, place: number) => part(page, "examples").selectOption({ index: place });

test("only the user's own texts are listed, however many others take their place", async ({ page }) => {
  await type(page, program(1));
  await page.reload();
  await part(page, "examples").selectOption("factorial.c");
  await expect(page.getByRole("alert")).toContainText("Your text is kept");
  await editor(page).press("Space");
  await part(page, "examples").selectOption("hanoi.c");
  await type(page, " ");
  for (const value of [2, 3]) {
    await upload(page, { "p.c": program(value) });
    await expect(status(page)).toHaveText(String(value));
    await page.reload();
  }
  await type(page, program(4));
  await part(page, "examples").selectOption("factorial.c");
  await expect(earlier(page)).toHaveText([/return 4/, /return 1/]);
  await restore(page, 2);
  await expect(editor(page)).toHaveText(program(1));
});

test("a tab never overwrites another tab's text", async ({ page, context }) => {
  const other = await context.newPage();
  await other.goto(PAGE);
  await type(page, program(1));
  await choose(other, "language", "pj");
  await page.reload();
  await expect(status(page)).toHaveText("1");
  await type(other, "rez = 2");
  await expect(other.getByRole("alert")).toContainText("your other tab is kept");
  await page.reload();
  await expect(status(page)).toHaveText("1");
  await page.close();
  const later = await context.newPage();
  await later.goto(PAGE);
  await restore(later, 1);
  await expect(status(later)).toHaveText("1");
  await expect(earlier(later)).toHaveText([/rez = 2/, /return 1/]);
});

test("typing in two tabs by turns pushes no earlier text out of the list", async ({ page, context }) => {
  await type(page, program(1));
  await part(page, "examples").selectOption("factorial.c");
  const other = await context.newPage();
  await other.goto(PAGE);
  for (const turn of [2, 3, 4]) {
    await type(page, program(turn));
    await expect.poll(() => other.evaluate(() => localStorage.getItem("ppjc.v1.compile"))).toContain(program(turn));
    await type(other, program(10 * turn));
    await expect(earlier(page).first()).toContainText(`return ${turn};`);
  }
  await expect(earlier(page)).toHaveText([/return 4;/, /return 30;/, /return 1;/]);
});

test("undoing an example brings back the input with the text", async ({ page }) => {
  await tab(page, "Grammars");
  await type(page, "S -> a S | b");
  await field(page, "word").fill("a a b");
  // The editor undoes edits together if they come within half a second.
  await page.waitForTimeout(600);
  await part(page, "examples").selectOption("binary.ag");
  await editor(page).press("ControlOrMeta+z");
  await expect(field(page, "word")).toHaveValue("a a b");
  await expect(status(page)).toHaveText("Accepted");
});

test("an example or a file leaves behind what belonged to the last text", async ({ page }) => {
  await upload(page, { "p.pj": "rez = 2" });
  await expect(field(page, "level")).toHaveValue("O0");
  await upload(page, { "p.c": program(3) });
  await expect(field(page, "level")).toHaveValue("O1");
  await upload(page, { "a.frisc": " MOVE 3, R6\n HALT\n", "p.c": program(3) });
  await field(page, "preserve").fill("R5");
  await upload(page, { "a.frisc": " MOVE 4, R6\n HALT\n" });
  await expect(page.getByRole("alert")).toContainText("the source that was there before");
  await expect(field(page, "preserve")).toHaveValue("");
  await part(page, "examples").selectOption("timer.frisc");
  await expect(field(page, "source")).toHaveValue("");
});

// This is how version 1 first kept an earlier text, so it may never be edited.
test("the one earlier text of an older page is still listed", async ({ page }) => {
  await page.evaluate(() => localStorage.setItem("ppjc.v1.compile.earlier", '{"language":"pj","text":"rez = 8"}'));
  await page.reload();
  await type(page, program(1));
  await part(page, "examples").selectOption("factorial.c");
  await restore(page, 2);
  await expect(status(page)).toHaveText("8");
});

test("keys in the closed Examples menu replace nothing", async ({ page }) => {
  await type(page, program(1));
  for (const key of ["ArrowDown", "End", "f"]) {
    await part(page, "examples").press(key);
    await page.keyboard.press("Escape");
    await expect(editor(page)).toHaveText(program(1));
  }
});

test("an input that was typed is kept like a text", async ({ page, context }) => {
  await tab(page, "Grammars");
  const other = await context.newPage();
  await other.goto(PAGE);
  await field(page, "word").fill("( a ) * a");
  await choose(other, "method", "lr1");
  await page.reload();
  await expect(field(page, "word")).toHaveValue("( a ) * a");
  await part(page, "examples").selectOption("binary.ag");
  await restore(page, 1);
  await expect(field(page, "word")).toHaveValue("( a ) * a");
});
