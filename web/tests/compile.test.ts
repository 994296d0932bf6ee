import { expect } from "@playwright/test";
import { strFromU8, unzipSync } from "fflate";
import { choose, downloaded, editor, part, press, status, test, type, visible } from "./support.ts";

const SQUARES =
  "int main(void) {\n    int i, sum = 0;\n    for (i = 0; i < 100; i++)\n        sum = sum + i * i;\n    return sum;\n}\n";

test("it opens on an example that has run", async ({ page }) => {
  await expect(status(page)).toHaveText(/^\d+$/);
  await expect(part(page, "cycles")).toHaveText(/^[\d,]+ cycles on FRISC at -O1$/);
  await expect(visible(page, ".costly").first()).toBeVisible();
});

test("a run gives the value or the fault, and shades each line by its share", async ({ page }) => {
  await type(page, SQUARES);
  await choose(page, "level", "O0");
  await press(page, "Run");
  await expect(status(page)).toHaveText("328350");
  await expect(visible(page, ".costly").filter({ hasText: "i * i" })).toHaveAttribute("data-share", /^[5-9]\d%$/);
  await type(page, "int f(int z) {\n  return 7 / z;\n}\nint main(void) { return f(0); }");
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(status(page)).toHaveText("division by zero, on line 2");
  await expect(part(page, "notices")).toContainText("main");
});

test("a diagnostic comes as one types, and its fix is one click", async ({ page }) => {
  await type(page, "// čć 😀\nint main(void) { int x = 1; x += 2; return x; }");
  await expect(visible(page, ".cm-lintRange-error")).toHaveText("+=");
  await press(page, "Apply fix");
  await expect(editor(page)).toContainText("x = x + 2;");
  await expect(part(page, "notices")).toBeEmpty();
  await choose(page, "language", "pj");
  await type(page, "rez = 6 * 7;");
  await expect(part(page, "notices")).toContainText("PJ has no `;`");
  await press(page, "Apply fix");
  await press(page, "Run");
  await expect(status(page)).toHaveText("42");
});

test("pointing lights a line's IR and instructions, and the reverse", async ({ page }) => {
  await type(page, SQUARES);
  const [left, right] = [visible(page, ".pane").first(), visible(page, ".pane").last()];
  await expect(left).toContainText("local sum");
  await editor(page).getByText("sum = sum +").hover();
  await expect(left.locator(".lit").filter({ hasText: "mul" })).toBeVisible();
  await expect(right.locator(".lit").first()).toBeVisible();
  await left.locator(".cm-line", { hasText: /^\s+return$/ }).hover();
  await expect(editor(page).locator(".lit")).toHaveText(/return sum/);
});

test("the tree folds, and the passes show their changes", async ({ page }) => {
  await type(page, SQUARES);
  await choose(page, "left", "tree");
  await choose(page, "right", "passes");
  const [left, right] = [visible(page, ".pane").first(), visible(page, ".pane").last()];
  await expect(left).toContainText("KR_INT 1 int");
  await left.locator(".cm-foldGutter span:visible").first().click();
  await expect(left.locator(".cm-line:visible", { hasText: /\S/ })).toHaveText(["<prijevodna_jedinica>…"]);
  await right.getByLabel("Go to a pass").selectOption({ label: "main: ssa-construction" });
  await expect(right.locator('[data-sign="-"]', { hasText: "set " }).first()).toBeInViewport();
});

test("Stop ends an endless loop, and the page goes on", async ({ page }) => {
  await type(page, "int main(void) {\n  while (1);\n  return 0;\n}");
  await press(page, "Run");
  await expect(status(page)).toHaveText("Running…");
  await choose(page, "left", "tokens");
  await expect(visible(page, ".pane").first()).toContainText("KR_WHILE 2 while");
  await expect(part(page, "cycles")).toContainText("cycles");
  await press(page, "Stop");
  await expect(status(page)).toHaveText("Stopped on line 2");
  await type(page, SQUARES);
  await press(page, "Run");
  await expect(status(page)).toHaveText("328350");
});

test("a worker that crashes starts again, and the text is kept", async ({ page }) => {
  await expect(status(page)).toHaveText(/^\d+$/);
  for (const worker of page.workers()) {
    await worker.evaluate(() => {
      self.onmessage = () => self.postMessage({ crash: "a test's crash" });
    });
  }
  await type(page, SQUARES);
  await expect(part(page, "notices")).toContainText("a test's crash");
  await press(page, "Run");
  await expect(status(page)).toHaveText("Failed");
  await press(page, "Run");
  await expect(status(page)).toHaveText("328350");
});

test("the program downloads as a test case", async ({ page }) => {
  await type(page, SQUARES);
  await press(page, "Run");
  await expect(status(page)).toHaveText("328350");
  const files = unzipSync(await downloaded(page, part(page, "case")));
  const read = (name: string) => strFromU8(files[`case/${name}`] ?? new Uint8Array());
  expect([read("test.c"), read("test.in").split("\n")[0], read("test.out")]).toEqual([
    SQUARES,
    "<prijevodna_jedinica>",
    "328350\n",
  ]);
  await expect(status(page)).toHaveText("328350");
});

for (const processor of ["frisc", "arm"]) {
  test(`a long run on ${processor} is shaded by all of it`, async ({ page }) => {
    const loop = (rounds: number) => `  for (i = 0; i < ${rounds}; i++) s = s ^ i;\n`;
    await type(page, `int main(void) {\n  int i, s = 0;\n${loop(1_000_000)}${loop(3_000_000)}  return s;\n}`);
    await choose(page, "processor", processor);
    await choose(page, "level", "O0");
    await press(page, "Run");
    await expect(part(page, "cycles")).toContainText(
      `on ${processor.toUpperCase()} at -O0; the shading is an estimate`,
    );
    await expect(visible(page, ".costly").filter({ hasText: "3000000" })).toHaveAttribute("data-share", /^≈7[3-7]%$/);
  });
}

test("a click holds the light, and most of a line's instructions come into sight", async ({ page }) => {
  await type(page, SQUARES.replace("i * i", "i * i + i - i + i - i"));
  await choose(page, "processor", "arm");
  await choose(page, "right", "arm0");
  const right = visible(page, ".pane").last();
  await expect(right).toHaveAttribute("data-stage", "arm0");
  await editor(page).getByText("sum = sum +").click();
  await expect(right.locator("[data-part=lit]")).toHaveText(/^\d\d lines$/);
  await expect(right.locator(".lit").nth(15)).toBeInViewport();
  const lit = await right.locator("[data-part=lit]").innerText();
  await right.locator(".cm-scroller").hover();
  await page.mouse.wheel(0, -2000);
  await right.getByText("_start:").hover();
  await expect(right.locator("[data-part=lit]")).toHaveText(lit);
  await press(page, "Let go of line 4");
  await editor(page).getByText("return").hover();
  await expect(editor(page).locator(".lit")).toHaveText(/return sum/);
});

test("it draws one function's graphs, and links the three-address code", async ({ page }) => {
  await type(page, `int twice(int n) { return n + n; }\n${SQUARES.replace("i * i", "twice(i)")}`);
  const [left, right] = [visible(page, ".pane").first(), visible(page, ".pane").last()];
  await choose(page, "left", "flow");
  await choose(page, "right", "three-address");
  await expect(left.locator("svg")).toContainText("not taken");
  await editor(page).getByText("n + n").hover();
  await expect(right.locator(".lit").last()).toContainText("return");
  await left.getByLabel("Function").selectOption("twice");
  await expect(left.locator("svg .node")).toHaveCount(1);
  await choose(page, "right", "activations");
  await expect(right).toContainText("twice(2) = 4");
});

test("Stop during a compile leaves the panes dimmed", async ({ page }) => {
  await expect(visible(page, ".pane.stale")).toHaveCount(0);
  for (const worker of page.workers()) await worker.evaluate(() => (self.onmessage = null));
  await type(page, SQUARES);
  await press(page, "Stop");
  await expect(status(page)).toHaveText("Stopped");
  await expect(visible(page, ".pane .code").first()).toHaveCSS("opacity", "0.4");
});
