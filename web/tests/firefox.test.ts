// Each view in Firefox. Playwright drives only a Firefox of its own making, and Puppeteer drives any.

import { expect, test } from "@playwright/test";
import { type Browser, launch, type Page } from "puppeteer-core";
import { onPath } from "./browsers.ts";
import { example, PAGE } from "./support.ts";

let browser: Browser;
let page: Page;
let problems: string[];

const within = (selector: string) => `.view:not([hidden]) ${selector}`;
const click = (selector: string) => page.click(within(selector));
const choose = (name: string, value: string) => page.select(within(`[name=${name}]`), value);
const shows = (selector: string, text: string | RegExp) =>
  expect.poll(() => page.$$eval(within(selector), (all) => all.map((one) => one.textContent).join(" "))).toMatch(text);

async function type(text: string) {
  await click("[data-part=editor] .cm-content");
  await page.keyboard.down("Control");
  await page.keyboard.press("a");
  await page.keyboard.up("Control");
  await page.evaluate((text) => {
    const event = new ClipboardEvent("paste", { bubbles: true, cancelable: true });
    document.activeElement?.dispatchEvent(
      Object.defineProperty(event, "clipboardData", { value: { getData: () => text } }),
    );
  }, text);
}

test.beforeAll(async () => {
  const executablePath = process.env.FIREFOX ?? onPath("firefox-esr", "firefox");
  browser = await launch({ browser: "firefox", executablePath, defaultViewport: { width: 1366, height: 650 } });
});

test.afterAll(() => browser.close());

test.beforeEach(async () => {
  page = await (await browser.createBrowserContext()).newPage();
  problems = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  await page.goto(PAGE);
});

test.afterEach(async () => {
  await page.browserContext().close();
  expect(problems).toEqual([]);
});

test("Compile runs on both processors, draws, and keeps its text", async () => {
  await shows("[role=status]", /^168$/);
  await type(example("factorial.c"));
  await choose("processor", "arm");
  await choose("left", "dominators");
  await shows(".frame", "B1");
  await page.reload();
  await shows("[role=status]", /^3628800$/);
  await shows("[data-part=cycles]", "on ARM");
});

test("a sum that is too deep for the browser gets our own message", async () => {
  await type(`int main(void) { int x = 1; return ${Array(20_000).fill("x").join("+")}; }`);
  await shows("[data-part=notices]", "nests too deeply for a browser");
});

test("Assembly steps and runs", async () => {
  await page.click("#frisc-tab");
  await type(example("arm/factorial.s"));
  await shows("[data-part=registers]", "CPSR");
  await click("[data-command=step]");
  await shows("[role=status]", "Paused at line 5");
  await click("[data-part=run]");
  await shows("[role=status]", /^3628800$/);
});

test("Grammars traces, and draws an automaton that can be read", async () => {
  await page.click("#grammars-tab");
  await shows("[role=status]", "Accepted");
  await choose("topic", "automaton");
  await shows(".frame", "E -> E • + T");
  const height = () => page.$eval(within(".node text"), (text) => text.getBoundingClientRect().height);
  await expect.poll(height).toBeGreaterThan(10);
});
