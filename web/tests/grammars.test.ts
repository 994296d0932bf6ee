import { expect } from "@playwright/test";
import {
  answer,
  choose,
  downloaded,
  example,
  field,
  ppjc,
  words,
  part,
  press,
  status,
  tab,
  test,
  type,
  visible,
} from "./support.ts";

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

test("the tree of an operator-precedence trace has only productions", async ({ page }) => {
  await choose(page, "method", "precedence");
  await expect(visible(page, ".now")).not.toContainText("∇ 0");
  await page.getByRole("slider").press("End");
  await expect(visible(page, ".tree text:not(.unborn)")).toHaveText("a F T E + a F T * a F T E".split(" "));
});

test("an automaton opens readable, lights a state's edges, and downloads", async ({ page }) => {
  await type(page, "S -> i E t S | i E t S e S | x = E | { L }\nL -> S | L ; S\nE -> E + T | T\nT -> ( E ) | x");
  await choose(page, "topic", "automaton");
  const start = visible(page, ".node").first();
  await expect(start).toBeInViewport({ ratio: 1 });
  expect((await start.locator("text").first().boundingBox())?.height).toBeGreaterThan(10);
  await start.hover();
  await expect(visible(page, ".edge.lit")).toHaveCount(4);
  expect(String(await downloaded(page, page.getByLabel("Download as SVG")))).toContain("<svg");
  await press(page, "Full screen");
  await expect(page.locator(".drawing:fullscreen")).toBeVisible();
});

test("a large automaton is drawn one state at a time", async ({ page }) => {
  await type(page, example("../frontend/ppjc.san"));
  await choose(page, "topic", "automaton");
  await expect(part(page, "answer")).toContainText(/This is state 0 of \d{3}/);
  await visible(page, '.node[data-nodes="n3"]').dispatchEvent("click");
  await expect(part(page, "answer")).toContainText("This is state 3 of");
});

test("results come before the steps, and headings stay in sight", async ({ page }) => {
  await part(page, "examples").selectOption("signs.rules");
  await expect(visible(page, "[data-key=tokens]")).toBeInViewport({ ratio: 1 });
  await part(page, "examples").selectOption("translation.ag");
  await expect(visible(page, "[data-key=output]")).toBeInViewport({ ratio: 1 });
  await part(page, "examples").selectOption("expression.txt");
  await choose(page, "method", "lr1");
  await expect(visible(page, ".stage tr")).toHaveCount(23);
  await visible(page, ".stage .scrolls")
    .first()
    .evaluate((box) => (box.scrollTop = box.scrollHeight));
  await expect(visible(page, ".stage th").last()).toBeInViewport();
  await part(page, "examples").selectOption("pascal.ag");
  await expect(visible(page, "[data-key=classes]")).toBeVisible();
  expect(await visible(page, ".scrolls").evaluate((box) => box.scrollWidth - box.clientWidth)).toBe(0);
});

test("a message about a tidied text is placed in the text as it was typed", async ({ page }) => {
  await type(page, "𝑆 → 𝑎 ∣ 𝑏\n𝑆 → c ⊥");
  await expect(visible(page, ".cm-lintRange-error")).toHaveText("⊥");
});

const grammar = (name: string) => `examples/grammars/${name}`;
const EXPRESSION = grammar("expression.txt");
/** An example, the controls to set, and the command that must give the same answer. */
const QUESTIONS: [string, Record<string, string | true>, string[]][] = [
  ["expression.txt", { topic: "rewrite" }, ["grammar", "transform", EXPRESSION]],
  ["expression.txt", { topic: "rewrite", epsilon: true }, ["grammar", "transform", EXPRESSION, "--epsilon"]],
  ["expression.txt", { method: "standard" }, ["grammar", "trace", EXPRESSION, "a + a * a", "--method=standard"]],
  ["expression.txt", { topic: "table", method: "extended" }, ["grammar", "table", EXPRESSION, "--method=extended"]],
  [
    "expression.txt",
    { word: "a + * a + a", sync: "+" },
    ["grammar", "trace", EXPRESSION, "a + * a + a", "--method=slr", "--sync=+"],
  ],
  [
    "expression.txt",
    { word: "a a", repair: true },
    ["grammar", "trace", EXPRESSION, "a a", "--method=slr", "--repair"],
  ],
  ["call.ebnf", {}, ["grammar", "transform", grammar("call.ebnf"), "--from=ebnf"]],
  ["signs.rules", { word: "a=1", nfa: true }, ["grammar", "scan", grammar("signs.rules"), "a=1", "--nfa"]],
  ["exam.ag", {}, ["grammar", "transform", grammar("exam.ag"), "--actions"]],
  ["exam.ag", { topic: "descent", language: "c" }, ["grammar", "descent", grammar("exam.ag"), "--language=c"]],
  ["markers.ag", {}, ["grammar", "transform", grammar("markers.ag"), "--markers"]],
  ["Bootstrapping", {}, ["exercise", "bootstrap", "--runs=A", "--want=JP[B](L->B)", "JP[A](L->A)", "JP[L](L->B)"]],
  ["Unification", {}, ["exercise", "unify", "Kazaljka(?a) × ?a → ?b", "Kazaljka(int) × ?c → Polje(10, ?c)"]],
];

for (const [name, controls, command] of QUESTIONS) {
  test(`it answers as ppjc ${command.join(" ")}`, async ({ page }) => {
    await part(page, "examples").selectOption(name);
    for (const [control, value] of Object.entries(controls)) {
      if (value === true) await field(page, control).check();
      else if (control === "word" || control === "sync") await field(page, control).fill(value);
      else await choose(page, control, value);
    }
    const expected = words(ppjc(...command).stdout);
    expect(expected).not.toBe("");
    await expect.poll(() => answer(page)).toBe(expected);
  });
}
