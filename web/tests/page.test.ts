import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { expect } from "@playwright/test";
import {
  choose,
  downloaded,
  editor,
  example,
  upload,
  PAGE,
  part,
  press,
  ROOT,
  status,
  tab,
  test,
  type,
  visible,
} from "./support.ts";

test("a share link holds the text and the settings", async ({ page, browser }) => {
  await choose(page, "language", "pj");
  await type(page, "rez = 5 // ž");
  await press(page, "Share");
  await expect(page).toHaveURL(/#v1=/);
  const other = await browser.newPage();
  await other.goto(page.url());
  await expect(status(other)).toHaveText("5");
  await type(other, "rez = 6");
  await expect(other).toHaveURL(PAGE);
  await other.reload();
  await expect(status(other)).toHaveText("6");
  await other.goto(page.url().slice(0, -9));
  await expect(other.getByRole("alert")).toContainText("damaged");
  await other.goto(`${PAGE}#v2=abc`);
  await expect(other.getByRole("alert")).toContainText("newer version");
  await expect(editor(other)).toHaveText("rez = 6");
});

test("from a disk, Share gives a code or a file that a friend's page opens", async ({ page, browser }) => {
  await type(page, "int main(void) { return 61; }");
  await press(page, "Share");
  const code = await page.getByLabel("What to send").inputValue();
  expect(code).toMatch(/^ppjc#v1=[\w-]+$/);
  await expect(page.getByRole("dialog")).not.toContainText("cut it short");
  const file = await downloaded(page, page.getByRole("button", { name: "Download as a file" }));

  const [pasting, opening] = [await browser.newPage(), await browser.newPage()];
  await Promise.all([pasting.goto(PAGE), opening.goto(PAGE)]);
  await editor(pasting).evaluate(
    (element, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      element.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    },
    code.replace(/.{40}/g, "$&\n"),
  );
  await upload(opening, { "shared.ppjc": file });
  for (const friend of [pasting, opening]) await expect(status(friend)).toHaveText("61");

  await press(page, "Close");
  await type(page, example("../README.md"));
  await press(page, "Share");
  await expect(page.getByRole("dialog")).toContainText("mail and chat may cut it short");
});

// Neither the link nor the saved text may ever be edited, since users have stored ones like them.
test("links and saved text of version 1 open", async ({ page }) => {
  await page.goto(
    `${PAGE}#v1=JYuxCsJAEER_5dj6CrFQSGchWCiCiFWac2-Di8lduD2iEvLv7pJuZt68GSamDzTQFRYEDx1THwWaGWQkiko2ug4BX5xIG_ZBhO0ptTBWnYzTkMtvzc8cinkpq-Ah0sRIsrJKXzPc5fo4ur13t12b3OlwvrfJzELhPWZO1e5bWJY_`,
  );
  await press(page, "Run");
  await expect(status(page)).toHaveText("Paused at line 2");
  await expect(visible(page, "[name=machine]")).toHaveValue("classic");
  await page.evaluate(() =>
    localStorage.setItem(
      "ppjc.v1.compile",
      '{"language":"pj","level":"O2","checked":"on","left":"tokens","right":"frisc0","text":"rez = 9"}',
    ),
  );
  await page.reload();
  await tab(page, "Compile");
  await expect(status(page)).toHaveText("9");
  await expect(visible(page, ".pane").first()).toContainText("BROJ 1 9");
});

// These are the links and saved texts of the other views, and may never be edited either.
test("version 1 opens in every view", async ({ page }) => {
  await page.goto(
    `${PAGE}#v1=HcpBDgIhDIXhqzRdqXHhSpPxEJ6BQGHqMECAQRPC3S3u-vV_HRvTBxfUcU_sCa9ombwpuHT0KrhDOZKc0ltL89TIC183gV5Jb2SE_2KrXDVuFIo4s1vnw2Yueq4rfac5VNgVh1OLbM7QIVM9coA7XODxhIFj_AA`,
  );
  await expect(status(page)).toHaveText("42");
  await expect(visible(page, "[name=level]")).toHaveValue("O0");
  await page.goto(
    `${PAGE}#v1=FcnBDYMwDIXhVSyfy4Erhy7BBE5wS6QEI8dAJcpYrMFMmNv73r_jmnjDDr9KpZBWfOEncR4qdjuazCl6NKXIXgrbKIMfObfOTfQBUQiuKItWdsvkMv6Z7x6aNxD0EOAP14nHcQM`,
  );
  await expect(editor(page)).toHaveText("S -> a S b | ε");
  await expect(visible(page, "[name=method]")).toHaveValue("ll1");
  await expect(visible(page, "[name=word]")).toHaveValue("aabb");
  await expect(visible(page, "[name=course]")).toBeChecked();

  const reopen = async (view: string, fields: string) => {
    await page.evaluate(
      ({ view, fields }) => {
        localStorage.setItem("ppjc.v1.view", `"${view}"`);
        localStorage.setItem(`ppjc.v1.${view}`, fields);
        history.replaceState(null, "", location.href.replace(/#.*/, ""));
      },
      { view, fields },
    );
    await page.reload();
  };
  await reopen("frisc", '{"machine":"frisc3","strict":"on","text":" MOVE 8, R6\\n HALT\\n"}');
  await expect(visible(page, "[name=machine]")).toHaveValue("frisc3");
  await expect(editor(page)).toContainText("MOVE 8, R6");
  await reopen("grammars", '{"topic":"trace","method":"lr1","word":"acb","course":"","text":"S -> a S b | c"}');
  await expect(editor(page)).toHaveText("S -> a S b | c");
  await expect(visible(page, "[name=method]")).toHaveValue("lr1");
  await expect(status(page)).toHaveText("Accepted");
});

test("a dropped file may have any encoding, and finds its view", async ({ page }) => {
  const drop = async (name: string, bytes: Buffer) => {
    const dataTransfer = await page.evaluateHandle(
      ({ name, bytes }) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], name));
        return transfer;
      },
      { name, bytes: [...bytes] },
    );
    await editor(page).dispatchEvent("drop", { dataTransfer });
  };
  await drop("a.txt", Buffer.from("\ufeff MOVE 7, R6 ; č\r\n HALT\r\n", "utf16le"));
  await expect(editor(page)).toContainText("; č");
  await press(page, "Run");
  await expect(status(page)).toHaveText("7");
  await drop("p.c", Buffer.from("// \xe8\x9e\r\nint main(void) { return 8; }", "latin1"));
  await expect(status(page)).toHaveText("8");
  await expect(editor(page)).toContainText("// čž");
  await drop("p.pdf", Buffer.from("%PDF-1.4\n"));
  await expect(page.getByRole("alert")).toContainText("not plain text");
});

test("it works from a static host", async ({ page }) => {
  const server = createServer((_, response) =>
    response.setHeader("Content-Type", "text/html").end(readFileSync(join(ROOT, "web/dist/index.html"))),
  );
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  await expect(status(page)).toHaveText(/^\d+$/);
  await press(page, "Share");
  await expect(page.getByLabel("What to send")).toHaveValue(/^http:.*#v1=/);
  server.close().closeAllConnections();
});

test("each view is reached by keyboard, fits a narrow screen, and has both themes", async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 700 });
  await page.getByRole("tab", { name: "Compile" }).focus();
  for (const [name, ready] of [
    ["Assembly", "Ready"],
    ["Grammars", "Accepted"],
    ["Compile", /^\d+$/],
  ] as const) {
    await page.keyboard.press("ArrowRight");
    await expect(page.getByRole("tabpanel", { name })).toBeVisible();
    await expect(status(page)).toHaveText(ready);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  }
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(243, 244, 246)");
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(20, 23, 28)");
  await press(page, "Switch between light and dark");
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(243, 244, 246)");
});

test("panes are resized by pointer and by keyboard, and keep their sizes", async ({ page }) => {
  const [source, handle] = [visible(page, ".panel").first(), page.getByRole("separator").first()];
  const width = async () => (await source.boundingBox())?.width ?? 0;
  await handle.hover();
  await page.mouse.down();
  await page.mouse.move(300, 300);
  await page.mouse.up();
  expect(await width()).toBeLessThan(300);
  await handle.press("ArrowRight");
  const chosen = await width();
  expect(chosen).toBeGreaterThan(300);
  await page.reload();
  await expect.poll(width).toBeCloseTo(chosen, 0);
});

test("messages name the page's controls, and no flag or command", async ({ page }) => {
  const says = async (text: string) => {
    await expect(part(page, "notices")).toContainText(text);
    await expect(part(page, "notices")).not.toContainText(/--[a-z]|`ppjc /);
  };
  await type(page, "int a[2];\nint main(void) { int i; for (i = 0; i < 999999; i++) a[i] = 0 - 1; return 0; }");
  await choose(page, "level", "O0");
  await press(page, "Run");
  await says("“Check indices”");
  await type(page, "za i od 1 do 3\n rez = i\naz");
  await says("choose PJ");
  await type(page, " MOVE 1, R6\n HALT");
  await says("put it in Assembly");
  await tab(page, "Assembly");
  await type(page, " LOAD R6, (0FFFF2004)\n HALT");
  await press(page, "Run");
  await says("“Board of lab 2”");
  await tab(page, "Grammars");
  await type(page, "E -> E + E | E * E | a");
  await says("“Table”");
});
