// Prints the page's figures. It asserts no time. `npm run bench` runs it, with a release build of the command in PPJC.

import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, type Page } from "@playwright/test";
import { choose, editor, PAGE, part, ppjc, ROOT, status, tab, test, type, visible } from "./support.ts";

const median = (times: number[]) => times.toSorted((a, b) => a - b)[times.length >> 1] ?? NaN;

/** Milliseconds from the next `event` until the frame after `selector` has changed into something that matches `done`. */
function timeFrom(page: Page, event: string, selector: string, done: RegExp) {
  return page.evaluateHandle(
    ({ event, selector, done }) => ({
      time: new Promise<number>((resolve) => {
        let start = NaN;
        const watched = document.querySelector(`.view:not([hidden]) ${selector}`) as Element;
        window.addEventListener(event, ({ timeStamp }) => (start = timeStamp), { once: true, capture: true });
        const check = () =>
          !isNaN(start) &&
          done.test(watched.textContent) &&
          requestAnimationFrame(() => resolve(performance.now() - start));
        new MutationObserver(check).observe(watched, { childList: true, characterData: true, subtree: true });
      }),
    }),
    { event, selector, done },
  );
}

test("from opening the file to the first result", async ({ browser }) => {
  const times = [];
  for (let trial = 0; trial < 7; trial++) {
    const page = await browser.newPage();
    await page.addInitScript(() => {
      const check = () =>
        /^\d+$/.test(document.querySelector("[role=status]")?.textContent ?? "") && performance.mark("result");
      new MutationObserver(check).observe(document, { childList: true, subtree: true });
    });
    // The browser is still setting up this window, and closing the last.
    await page.waitForTimeout(1000);
    await page.goto(PAGE);
    await expect(status(page)).toHaveText(/^\d+$/);
    times.push(await page.evaluate(() => performance.getEntriesByName("result")[0]?.startTime ?? NaN));
    await page.close();
  }
  console.log(
    `first result: ${median(times).toFixed(0)} ms; the file has ${statSync(join(ROOT, "web/dist/index.html")).size} bytes`,
  );
});

test("from a keystroke to fresh panes", async ({ page }) => {
  // Each example with names of its own, and a `main` that calls theirs.
  const names = readdirSync(join(ROOT, "examples")).flatMap((file) => /^(\w+)\.c$/.exec(file)?.[1] ?? []);
  const keywords = "int char void const if else while for return break continue".split(" ");
  const parts = names.map((name) =>
    readFileSync(join(ROOT, `examples/${name}.c`), "utf8").replace(
      /\/\*[^]*?\*\/|\/\/.*|'(?:\\.|.)'|"(?:\\.|[^"])*"|\w+/g,
      (word) => (/^[a-z_]/i.test(word) && !keywords.includes(word) ? `${word}_${name}` : word),
    ),
  );
  const source = `int typed = 0;\n${parts.join("")}int main(void) { return typed${names.map((name) => ` + main_${name}()`).join("")}; }\n`;
  await type(page, source);
  await editor(page).press("ControlOrMeta+Home");
  await editor(page).press("End");
  await editor(page).press("ArrowLeft");
  for (const [left, right] of [
    ["ir", "frisc1"],
    ["frisc0", "frisc2"],
    ["tokens", "tree"],
  ] as const) {
    await choose(page, "left", left);
    await choose(page, "right", right);
    await expect(visible(page, ".pane:not(.stale)").last()).toHaveAttribute("data-stage", right);
    await editor(page).focus();
    const times = [];
    for (let trial = 1; trial <= 21; trial++) {
      await page.keyboard.press("Shift+ArrowLeft");
      const timer = await timeFrom(page, "keydown", ".pane .cm-content", /./);
      await page.keyboard.press(String(1 + (trial % 9)));
      times.push(await timer.evaluate(({ time }) => time));
    }
    await page.keyboard.press("Shift+ArrowLeft");
    await page.keyboard.press("0");
    console.log(`keystroke, ${source.split("\n").length} lines, ${left} and ${right}: ${median(times).toFixed(0)} ms`);
  }
});

test("the simulator", async ({ page }, { outputDir }) => {
  const source = readFileSync(join(ROOT, "benches/programs/sieve.c"), "utf8").replace(/ROUNDS = 1\b/, "ROUNDS = 1500");
  const [file, assembly] = [`${outputDir}.c`, `${outputDir}.frisc`];
  writeFileSync(file, source);
  ppjc(file, "-o", assembly);
  const start = performance.now();
  const { stdout, stderr } = ppjc("sim", assembly, "--stats");
  const native = performance.now() - start;
  const instructions = Number(/instructions: (\d+)/.exec(stderr)?.[1]);
  for (const [view, text] of [
    ["Compile", source],
    ["Assembly", readFileSync(assembly, "utf8")],
  ] as const) {
    await tab(page, view);
    const times = [];
    for (let trial = 0; trial < 5; trial++) {
      await type(page, text + "\n".repeat(trial));
      await expect(status(page)).not.toHaveText(stdout.trim());
      const timer = await timeFrom(page, "click", "[role=status]", new RegExp(`^${stdout.trim()}$`));
      await part(page, "run").click();
      times.push(await timer.evaluate(({ time }) => time));
    }
    const time = median(times);
    console.log(
      `${view}: ${(instructions / time / 1000).toFixed(0)} million instructions a second, ${(time / native).toFixed(2)} times the command's time`,
    );
  }
});
