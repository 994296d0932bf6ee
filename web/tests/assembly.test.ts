import { expect, type Page } from "@playwright/test";
import {
  choose,
  debug,
  downloaded,
  editor,
  example,
  field,
  ppjc,
  upload,
  part,
  press,
  status,
  tab,
  test,
  type,
  visible,
} from "./support.ts";

const PROGRAM =
  " MOVE 40000, SP\n MOVE 3, R1\nL PUSH R1\n SUB R1, 1, R1\n JP_NZ L\n POP R6\n STORE R6, (X)\n HALT\nX DW 9\n";
const register = (page: Page, name: string) => part(page, "registers").getByRole("button", { name });
const marginAt = (page: Page, line: number) => visible(page, ".breakpoints .cm-gutterElement").nth(line - 1);

test.beforeEach(({ page }) => tab(page, "Assembly"));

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
  await expect(part(page, "reply")).toBeInViewport({ ratio: 1 });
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
  await expect(part(page, "outputs")).toBeInViewport();
  await expect(part(page, "attached")).toContainText("conditional");
  await press(page, "Reset");
  await expect(part(page, "outputs")).toBeEmpty();
  await visible(page, "[name=devices]").fill("ct@100");
  await expect(part(page, "notices")).toContainText("cannot sit at 100");
  await expect(status(page)).toHaveText("The Devices field has an error");
  await upload(page, { "a.frisc": " MOVE 5, R6\n HALT\n" });
  await expect(status(page)).toHaveText("Ready");
  await expect(field(page, "board")).toHaveValue("none");
});

test("a program that is pasted over an example is told of the example's board", async ({ page }) => {
  await part(page, "examples").selectOption("polling.frisc");
  await expect(part(page, "attached")).toContainText("conditional");
  await editor(page).press("ControlOrMeta+a");
  await page.keyboard.press("ControlOrMeta+c");
  await page.keyboard.press("ControlOrMeta+v");
  await expect(page.locator("#toast")).toContainText("the board and the devices that were set before");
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

test("Stop during a long Over or Rewind keeps the run, and the values that were set", async ({ page }) => {
  await type(page, " MOVE 40000, SP\n CALL L\n HALT\nL ADD R1, 1, R1\n JP L\n");
  await press(page, "Step");
  await debug(page, "set R3 = 7");
  const interrupt = async (name: string, cycles: RegExp) => {
    await press(page, name);
    await expect(status(page)).toHaveText("Running…");
    await expect(part(page, "cycles")).toHaveText(cycles);
    await press(page, "Stop");
    await expect(status(page)).toHaveText(/^Paused at line [45]/);
    await expect(part(page, "cycles")).toHaveText(cycles);
    await expect(register(page, "R3")).toContainText("00000007");
  };
  await interrupt("Over", /^\d+,\d{3},\d{3} cycles/);
  await interrupt("Run", /^[4-9]\d\d,\d{3},\d{3} cycles|^\d+(,\d{3}){3} cycles/);
  await marginAt(page, 3).click();
  await interrupt("Rewind", /^[\d,]{11,} cycles/);
});

test("a long Over goes on to the end of its call", async ({ page }) => {
  await type(
    page,
    " MOVE 40000, SP\n CALL F\n HALT\nF LOAD R1, (N)\nL SUB R1, 1, R1\n JP_NZ L\n RET\nN DW %D 5000000\n",
  );
  await press(page, "Step");
  await press(page, "Over");
  await expect(status(page)).toHaveText("Paused at line 3");
});

test("a breakpoint keeps its condition and its line through edits", async ({ page }) => {
  await type(page, `; first\n${PROGRAM.replace("L PUSH", "; above\nL PUSH")}`);
  await debug(page, "break line 5 if R1 == 1");
  await expect(marginAt(page, 5)).toHaveText("◐");
  await editor(page).getByText("; above").click();
  await page.keyboard.press("Home");
  await page.keyboard.press("Shift+ArrowDown");
  await page.keyboard.press("Delete");
  await expect(marginAt(page, 4)).toHaveText("◐");
  await page.keyboard.press("Shift+ArrowDown");
  await page.keyboard.press("Delete");
  await expect(marginAt(page, 4)).toHaveText("");
  await page.keyboard.press("ControlOrMeta+z");
  await expect(marginAt(page, 4)).toHaveText("◐");
  await page.reload();
  await press(page, "Run");
  await expect(status(page)).toHaveText("Paused at line 4");
  await expect(register(page, "R1")).toContainText("00000001");
});

test("breakpoints are found again in a new version of the program that is pasted over it", async ({ page }) => {
  await type(page, PROGRAM);
  await debug(page, "break L if R1 == 1");
  await expect(marginAt(page, 3)).toHaveText("◐");
  await marginAt(page, 6).click();
  await type(page, `; new\n${PROGRAM.replace("L PUSH R1", "L PUSH R2")}`);
  await expect(marginAt(page, 4)).toHaveText("◐");
  await expect(marginAt(page, 7)).toHaveText("●");
});

test("a slow run says that it is running", async ({ page }) => {
  await type(page, "L JP L\n");
  await choose(page, "speed", "20");
  await press(page, "Run");
  await expect(part(page, "cycles")).toHaveText(/, \d\d instructions/);
  await expect(status(page)).toHaveText("Running…");
  await press(page, "Stop");
  await expect(status(page)).toHaveText("Paused at line 1");
});

test("a run that fails late is replayed for its cause", async ({ page }) => {
  const padding = "; padding\n".repeat(40);
  await type(
    page,
    ` MOVE 40000, SP\n LOAD R1, (N)\nL SUB R1, 1, R1\n JP_NZ L\n CALL F\n HALT\n${padding}F PUSH SP\n RET\nN DW %D 6000000\n`,
  );
  await press(page, "Run");
  await expect(part(page, "notices")).toContainText("the likely cause");
  await expect(part(page, "notices")).toContainText("line 48");
});

test("it knows ARM, lists the calls, and finds who wrote a register", async ({ page }) => {
  await type(page, PROGRAM);
  await expect(part(page, "flags")).toContainText("GIE");
  await upload(page, { "a.s": example("arm/factorial.s") });
  await expect(register(page, "CPSR")).toBeVisible();
  await expect(field(page, "board")).toBeHidden();
  await choose(page, "detail", "calls");
  await part(page, "calls").getByRole("button", { name: "factorial(8) = 40320" }).click();
  await expect(status(page)).toHaveText("Paused at line 11");
  await register(page, "LR").click();
  await press(page, "Who wrote LR?");
  await expect(visible(page, ".next")).toHaveText(/BL +factorial/);
  await expect(part(page, "reply")).toContainText("this wrote LR");
  await choose(page, "detail", "pipeline");
  await expect(part(page, "pipeline")).toContainText("decode");
  expect(String(await downloaded(page, part(page, "save")))).toBe(example("arm/factorial.s"));
});

test("the lints that follow values come when a run ends", async ({ page }) => {
  await type(page, " MOVE 40000, SP\n MOVE 1, R5\n CALL F\n MOVE 3, R6\n HALT\nF MOVE 2, R5\n RET\n");
  await field(page, "preserve").fill("R5");
  await press(page, "Run");
  await expect(status(page)).toHaveText("3");
  await expect(part(page, "notices")).toContainText("R5");
});

for (const target of ["frisc", "arm"]) {
  test(`with its source, a wrong program for ${target} leads to the step at fault`, async ({ page }) => {
    const right = ppjc("-O0", "--target", target, "examples/factorial.c", "-o", "-").stdout;
    await upload(page, { "a.asm": right, "test.c": example("factorial.c") });
    await expect(part(page, "verdict")).toContainText("No difference");
    await upload(page, { "a.asm": right.replace(/\bSUB (R\d, R\d, R\d)/, "ADD $1") });
    await upload(page, { "test.in": ppjc("--emit", "tree", "examples/factorial.c").stdout });
    await expect(field(page, "source")).toHaveValue(/^<prijevodna_jedinica>/);
    await page.getByRole("button", { name: /^Go to step/ }).click();
    await expect(status(page)).toHaveText(/^Paused at line/);
    const line = /\d+/.exec(await status(page).innerText())?.[0];
    await expect(part(page, "notices").locator(".error").first()).toContainText(`line ${line}`);
    await expect(visible(page, ".next")).toBeInViewport();
  });
}

test("the forgotten POP of a compiled program is found, and its line is in sight", async ({ page }) => {
  const right = ppjc("-O0", "--target", "frisc", "examples/sundays.c", "-o", "-").stdout;
  await upload(page, { "a.frisc": right.replace(/(\nF_main[^]*?)\n[^\n]*POP R5[^\n]*/, "$1") });
  await expect(editor(page)).toContainText("F_days_in");
  await press(page, "Run");
  await expect(part(page, "notices")).toContainText("the likely cause");
  await expect(visible(page, ".next")).toBeInViewport({ ratio: 0.9 });
});

test("retyping a line leaves its breakpoint there, and a watch says what has changed", async ({ page }) => {
  await type(page, PROGRAM);
  await marginAt(page, 4).click();
  await editor(page).getByText("SUB").click();
  await page.keyboard.press("Home");
  await page.keyboard.type(";");
  await expect(visible(page, ".addresses")).not.toContainText("0020");
  await page.keyboard.press("Backspace");
  await expect(marginAt(page, 4)).toHaveText("●");
  await debug(page, "watch R1");
  await expect(part(page, "reply")).toContainText("watch on R1");
  await press(page, "Run");
  await expect(part(page, "reply")).toContainText("0 -> 3");
});
