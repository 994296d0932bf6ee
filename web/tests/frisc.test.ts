import { expect, type Page } from "@playwright/test";
import { choose, part, press, status, tab, test, type, visible } from "./support.ts";

const PROGRAM =
  " MOVE 40000, SP\n MOVE 3, R1\nL PUSH R1\n SUB R1, 1, R1\n JP_NZ L\n POP R6\n STORE R6, (X)\n HALT\nX DW 9\n";
const register = (page: Page, name: string) => part(page, "registers").getByRole("button", { name });
const marginAt = (page: Page, line: number) => visible(page, ".breakpoints .cm-gutterElement").nth(line - 1);

test.beforeEach(({ page }) => tab(page, "FRISC"));

test("it steps both ways, and shows the registers, the flags, the stack and the pipeline", async ({ page }) => {
  await type(page, PROGRAM);
  for (let step = 0; step < 4; step++) await press(page, "Step");
  await expect(status(page)).toHaveText("Paused at line 5");
  await expect(register(page, "R1")).toContainText("00000002");
  await expect(part(page, "flags").locator(".set")).toHaveText(["C 1", "IIF 1"]);
  await expect(part(page, "stack")).toContainText("3FFFC00000003");
  await expect(part(page, "pipeline").locator("tr").last()).toHaveText(/^600000010 +JP_NZ L0000000C +SUB/);
  await expect(part(page, "pipeline")).toContainText("structural hazard");
  await press(page, "Back");
  await page.keyboard.press("Shift+F8");
  await expect(visible(page, ".next")).toHaveText("L PUSH R1");
  await expect(part(page, "stack")).toHaveText("Empty");
});

test("a breakpoint in the margin holds a run either way, and outlives an edit and a reload", async ({ page }) => {
  await type(page, PROGRAM);
  await marginAt(page, 4).click();
  await press(page, "Run");
  await expect(part(page, "cycles")).toHaveText(/^4 cycles/);
  await press(page, "Run");
  await expect(part(page, "cycles")).toHaveText(/^9 cycles/);
  await press(page, "Rewind");
  await expect(part(page, "cycles")).toHaveText(/^4 cycles/);
  await visible(page, ".cm-content").press("ControlOrMeta+Home");
  await page.keyboard.insertText("; a new line\n");
  await page.reload();
  await press(page, "Run");
  await expect(status(page)).toHaveText("Paused at line 5");
  await marginAt(page, 5).click();
  await press(page, "Run");
  await expect(status(page)).toHaveText("1");
  await expect(part(page, "words").locator("tr").first()).toHaveText(/00000001.*X/);
});

test("a click on a register offers to set it", async ({ page }) => {
  await type(page, " ADD R1, 1, R6\n HALT\n");
  await expect(visible(page, ".next")).toContainText("ADD");
  await register(page, "R1").click();
  await page.keyboard.type("%D 41\n");
  await expect(part(page, "reply")).toHaveText("R1 = 29 (41)");
  await press(page, "Run");
  await expect(status(page)).toHaveText("42");
});

test("it names a missing device, and then runs with the board", async ({ page }) => {
  await part(page, "examples").selectOption("polling.frisc");
  await choose(page, "board", "none");
  await press(page, "Run");
  await expect(part(page, "notices")).toContainText("no device is attached at FFFF2004");
  await choose(page, "board", "lab2");
  await press(page, "Run");
  await expect(part(page, "outputs")).toContainText("cycle 435: output FFFF2000 <- 00000010 (16)");
  await expect(part(page, "attached")).toContainText("conditional");
  await press(page, "Reset");
  await expect(part(page, "outputs")).toBeEmpty();
  await visible(page, "[name=devices]").fill("ct@100");
  await expect(part(page, "notices")).toContainText("cannot sit at 100");
});

test("Stop pauses an endless loop where it is, and it can go back from there", async ({ page }) => {
  await type(page, "L ADD R1, 1, R1\n JP L\n");
  await press(page, "Run");
  await expect(part(page, "cycles")).toHaveText(/\d,\d{3},\d{3} cycles/);
  await press(page, "Stop");
  await expect(status(page)).toHaveText(/^Paused at line/);
  const instructions = async () =>
    Number(/, ([\d,]+) i/.exec(await part(page, "cycles").innerText())?.[1]?.replaceAll(",", ""));
  const before = await instructions();
  await press(page, "Back");
  await expect.poll(instructions).toBe(before - 1);
});
