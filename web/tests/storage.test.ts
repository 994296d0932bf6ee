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
  await restore(page, 1);
  await expect(status(page)).toHaveText("1");
  await expect(earlier(page)).toHaveText([/rez = 2/, /return 1/]);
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
