// Opens the built page from its file, and runs the command to compare it with.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { test as base, expect, type Locator, type Page } from "@playwright/test";

export const ROOT = join(import.meta.dirname, "../..");
export const PAGE = pathToFileURL(join(ROOT, "web/dist/index.html")).href;

/** Every test also fails on a request, or on an error that nothing has caught. */
export const test = base.extend({
  page: async ({ page }, use) => {
    const problems: string[] = [];
    page.on(
      "request",
      (request) => /^(blob|data):/.test(request.url()) || request.isNavigationRequest() || problems.push(request.url()),
    );
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    await page.goto(PAGE);
    await use(page);
    expect(problems).toEqual([]);
  },
});

export function ppjc(...args: string[]) {
  const run = spawnSync(process.env.PPJC ?? join(ROOT, "target/debug/ppjc"), args, {
    cwd: ROOT,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  if (run.error) throw run.error;
  return run;
}

export const visible = (page: Page, selector: string) => page.locator(`.view:not([hidden]) ${selector}`);
export const part = (page: Page, name: string) => visible(page, `[data-part=${name}]`);
export const editor = (page: Page) => part(page, "editor").locator(".cm-content");
export const status = (page: Page) => page.getByRole("status");
export const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();
export const choose = (page: Page, name: string, value: string) => visible(page, `[name=${name}]`).selectOption(value);
export const tab = (page: Page, name: string) => page.getByRole("tab", { name }).click();

export async function type(page: Page, text: string) {
  await editor(page).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

export async function downloaded(page: Page, button: Locator) {
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return readFileSync(await download.path());
}

export const example = (path: string) => readFileSync(join(ROOT, "examples", path), "utf8");
export const words = (text: string) => text.split(/\s+/).filter(Boolean).join(" ");
export const field = (page: Page, name: string) => visible(page, `[name=${name}]`);

/** Opens files as the Open button does. */
export function upload(page: Page, files: Record<string, string | Buffer>) {
  const all = Object.entries(files).map(([name, text]) => ({
    name,
    mimeType: "text/plain",
    buffer: Buffer.from(text),
  }));
  return page.locator("[type=file]").setInputFiles(all);
}

export async function debug(page: Page, command: string) {
  await part(page, "prompt").fill(command);
  await part(page, "prompt").press("Enter");
}

export const answer = async (page: Page) =>
  words((await part(page, "answer").locator("> section").allInnerTexts()).join(" "));
