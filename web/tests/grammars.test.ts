import { expect } from "@playwright/test";
import { choose, part, press, status, tab, test, type, visible } from "./support.ts";

test.beforeEach(({ page }) => tab(page, "Grammars"));

test("the slider moves the stack, the table's cell and the tree together", async ({ page }) => {
  const nodes = visible(page, ".tree text:not(.unborn)");
  await expect(status(page)).toHaveText("Accepted");
  await page.getByRole("slider").fill("3");
  await expect(visible(page, ".now dd")).toHaveText([/ F \d+$/, "+ a * a ⊥", "reduce T -> F"]);
  await expect(visible(page, ".current")).toHaveText("r4");
  await expect(nodes).toHaveText(["a", "F", "T"]);

  await type(page, "S -> a S b | ε");
  await visible(page, "[name=word]").fill("ab");
  await choose(page, "method", "ll1");
  await expect(nodes).toHaveText(["a", "S", "b", "S"]);
  await page.getByRole("slider").fill("3");
  await expect(visible(page, ".current")).toHaveText("2");
  await expect(visible(page, ".tree text.newborn")).toHaveText("ε");
  await visible(page, "[name=word]").fill("abb");
  await expect(status(page)).toContainText("rejected at symbol 3");
});

test("every method with a table points at a cell", async ({ page }) => {
  await type(page, "S -> a S b | c");
  await visible(page, "[name=word]").fill("acb");
  for (const method of ["pushdown", "lr0", "lalr", "lr1", "shift-identify", "shift-reduce", "precedence"]) {
    await choose(page, "method", method);
    await expect(status(page)).toHaveText("Accepted");
    await page.getByRole("slider").press("End");
    await expect(visible(page, ".current"), method).toHaveCount(1);
    await expect(visible(page, ".tree text:not(.unborn)")).toHaveText(["a", "c", "S", "b", "S"]);
  }
});

test("conflicts are marked", async ({ page }) => {
  await type(page, "E -> E + E | a");
  await choose(page, "topic", "table");
  await expect(visible(page, ".conflict")).toHaveText(/^s\d\/r1$/);
});

test("the automaton pans and zooms", async ({ page }) => {
  await choose(page, "topic", "automaton");
  const picture = visible(page, ".frame svg");
  await expect(picture).toContainText("E -> E • + T");
  const box = async () => ((await picture.getAttribute("viewBox")) ?? "").split(" ").map(Number);
  const [, , whole = 0] = await box();
  await press(page, "Zoom in");
  const [left = 0, , zoomed] = await box();
  expect(zoomed).toBeLessThan(whole);
  await picture.hover();
  await page.mouse.down();
  await page.mouse.move(600, 300, { steps: 3 });
  await page.mouse.up();
  expect((await box())[0]).toBeGreaterThan(left);
});

test("users' text stays text, in drawings too", async ({ page }) => {
  const attack = "<img/src=x/onerror=alert(1)>";
  await type(page, `S -> '${attack}' | '</text><script>'`);
  await visible(page, "[name=word]").fill(attack);
  await expect(visible(page, ".tree")).toContainText(attack);
  await choose(page, "topic", "automaton");
  await expect(visible(page, ".frame")).toContainText("</text><script>");
  await expect(part(page, "answer").locator("img, script")).toHaveCount(0);
});

test("a huge grammar does not freeze the page", async ({ page }) => {
  const levels = Array.from({ length: 900 }, (_, n) => `<E${n}> -> <E${n}> 'o${n}' <E${n + 1}> | <E${n + 1}>\n`);
  await choose(page, "topic", "classes");
  await type(page, `${levels.join("")}<E900> -> ( <E0> ) | a`);
  await expect(status(page)).toHaveText("Working…");
  await press(page, "Stop");
  await expect(status(page)).toHaveText("Stopped");
  await type(page, "S -> a");
  await expect(part(page, "answer")).toContainText("LL(1)");
});
