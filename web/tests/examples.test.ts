// The page and the command give the same answers on everything in `examples`.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, type Page } from "@playwright/test";
import {
  answer,
  words,
  choose,
  downloaded,
  editor,
  part,
  ppjc,
  press,
  ROOT,
  status,
  test,
  type,
  visible,
} from "./support.ts";

const files = readdirSync(join(ROOT, "examples"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.includes("."))
  .map((name) => join("examples", name));
const read = (file: string) => readFileSync(join(ROOT, file), "utf8");

async function open(page: Page, file: string) {
  await type(page, "// none yet");
  await page.locator("[type=file]").setInputFiles(join(ROOT, file));
  await expect(editor(page)).toContainText(words(read(file).split("\n")[0] ?? ""));
}

async function expectRun(page: Page, ...args: string[]) {
  const { stdout, stderr } = ppjc(...args, "--stats");
  await press(page, "Run");
  await expect(status(page)).toHaveText(stdout.trim());
  await expect(part(page, "cycles")).toHaveText(
    new RegExp(`^${Number(/cycles: (\d+)/.exec(stderr)?.[1]).toLocaleString("en")} cycles`),
  );
}

async function program(page: Page, file: string) {
  for (const processor of ["arm", "frisc"]) {
    await choose(page, "processor", processor);
    for (const level of ["O0", "O1", "O2"]) {
      const args = [`--target=${processor}`, `-${level}`, file];
      await choose(page, "level", level);
      await expectRun(page, "--run", ...args);
      expect(String(await downloaded(page, part(page, "assembly")))).toBe(ppjc(...args, "-o", "-").stdout);
    }
  }
  for (const stage of ["tokens", "tree", "ir", "three-address", "passes"]) {
    await choose(page, "left", stage);
    await expect(visible(page, ".pane").first()).toHaveAttribute("data-stage", stage);
    expect(String(await downloaded(page, part(page, "save").first())), stage).toBe(ppjc("--emit", stage, file).stdout);
  }
}

async function assembly(page: Page, file: string) {
  const board = /--board (\w+)/.exec(read(file))?.[1];
  if (!board) return expectRun(page, "sim", file);
  await choose(page, "board", board);
  await expectRun(page, "sim", file, "--board", board);
  await expect(part(page, "outputs")).toHaveText(ppjc("sim", file, "--board", board).stderr);
}

const INPUTS: Record<string, string> = {
  "binary.ag": "1101.01",
  "binary-synthesized.ag": "1101.01",
  "circular.ag": "a",
  "co-no.table": "; 5 -> a; a + 2 * 3 -> b;",
  "expression.txt": "a + a * a",
  "exam.ag": "a2 b3 a4 c5",
  "arrows.ag": "110.01",
  "pushdown.table": "aabb",
  "given.ag": "2 3 1",
  "lr.table": "bbbcb",
  "markers.ag": "a",
  "not-circular.ag": "a",
  "pascal.ag": read("examples/grammars/valid.pas"),
  "signs.rules": "a = -1 - f(2)",
  "translation.ag": "a2 b3 a4 c5",
  "types.ag": "1 + 2",
};

async function grammar(page: Page, file: string) {
  const input = INPUTS[file.replace(/.*[\\/]/, "")] ?? "";
  const common = { sets: ["sets", file], classes: ["classify", file], table: ["table", file, "--method=slr"] };
  const byExtension: Record<string, Record<string, string[]>> = {
    rules: { scan: ["scan", file, input, "--steps"] },
    table: { typed: ["trace", "--table", file, input] },
    txt: {
      ...common,
      trace: ["trace", file, "--method=slr", input],
      automaton: ["automaton", file, "--method=slr"],
      transform: ["transform", file, "--ll1"],
    },
    y: common,
    ebnf: { rewrite: ["transform", file, "--from=ebnf"] },
    ag: { ...common, evaluate: ["eval", file, input, "--tree"] },
  };
  const questions = byExtension[file.replace(/.*\./, "")];
  expect(questions).toBeDefined();
  for (const [topic, args] of Object.entries<string[]>(questions ?? {})) {
    await choose(page, "topic", topic);
    if (args.includes(input)) await visible(page, "[name=word]").fill(input);
    const expected = words(ppjc("grammar", ...args).stdout);
    expect(expected, topic).not.toBe("");
    await expect.poll(() => answer(page), topic).toBe(expected);
  }
}

// `valid.pas` is the input of `pascal.ag`. The page does not grade, so it has no use for a solution or for cases.
for (const file of files.filter((file) => !/\.(pas|py|in|out)$/.test(file))) {
  test(file, async ({ page }) => {
    await open(page, file);
    await (/\.(c|pj)$/.test(file) ? program : /\.(frisc|s)$/.test(file) ? assembly : grammar)(page, file);
  });
}
