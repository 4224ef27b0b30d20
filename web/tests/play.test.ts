import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import {
  assertInViewport,
  assertSelfDescriptive,
  clickButton,
  getCell,
  getLink,
  navigate,
  PAGE_URL,
  readCells,
  testInChromium,
  waitForText,
} from "./browser.ts";

/** Its open cells hold -2 and 3. */
const SMALL_PUZZLE = "play 3 --row 1=2,0,0 --row 2=2,.,1 --row 3=-2,.,2";
const HARD_PUZZLE =
  "play 5 --row 1=-4,.,3,-1,. --row 2=-4,.,.,.,-3 --row 3=.,-3,.,3,-2 --row 4=4,-2,-2,.,0 --row 5=.,.,1,.,2";

async function readOpenCells(page: Page): Promise<string[]> {
  await page.locator("#puzzle table").waitFor();
  return (await readCells(page, "puzzle")).filter((_, index) => index === 4 || index === 7);
}

/** Takes a hint, and asserts that the first line that it speaks of had as many open cells as it says. */
async function takeHint(page: Page): Promise<void> {
  const before = await readCells(page, "puzzle");
  const order = Math.sqrt(before.length);
  await clickButton(page, "Hint");
  await page.waitForFunction(
    (openCount) =>
      [...document.querySelectorAll("input")].filter((input) => input.closest("#puzzle") && input.value === "").length <
      openCount,
    before.filter((entry) => entry === "").length,
  );
  const text = await page.locator("#coach > p:not(.headline)").first().innerText();
  const [, direction, number, count] =
    /(Row|Column) (\d) has (one|two) open/.exec(text.split("suppose")[0] ?? "") ?? [];
  if (direction === undefined) return;
  const isOnLine = (index: number): boolean =>
    (direction === "Row" ? Math.floor(index / order) : index % order) === Number(number) - 1;
  const openCells = before.filter((entry, index) => isOnLine(index) && entry === "");
  assert.equal(openCells.length, count === "one" ? 1 : 2, text);
}

testInChromium("hints alone solve a puzzle of each grade, whose link holds its clues", "", async (page) => {
  for (const difficulty of ["easy", "medium", "hard"]) {
    await navigate(page, `play 5 --difficulty ${difficulty}`);
    await waitForText(page, "#puzzle-terms", `This puzzle is ${difficulty}.`);
    assert.match(await getLink(page), /^play 5( --row \S*\d)+$/);
    const openCount = (await readCells(page, "puzzle")).filter((entry) => entry === "").length;
    for (let count = 0; count < openCount; count++) await page.getByRole("button", { name: "Hint" }).press("Enter");
    await waitForText(page, "#coach", "Solved.");
    const numbers = (await readCells(page, "puzzle")).map(Number);
    assertSelfDescriptive([0, 5, 10, 15, 20].map((first) => numbers.slice(first, first + 5)));
  }
});

testInChromium("a hint is about the grid on screen", HARD_PUZZLE, async (page) => {
  await page.locator("#puzzle table").waitFor();
  await takeHint(page);
  await getCell(page, "puzzle", 5, 1).fill("3");
  while ((await readCells(page, "puzzle")).includes("")) await takeHint(page);
  await waitForText(page, "#coach", "Solved.");
});

testInChromium(
  "a supposition is shown on a grid",
  "play 6 --row 1=-3,-4,3,5,4,-3 --row 2=.,3,1,.,1,-2 --row 3=3,0,-5,5,-1,3 --row 4=.,0,-1,.,1,1 " +
    "--row 5=-5,.,2,.,1,-1 --row 6=0,2,5,-5,-4,4",
  async (page) => {
    await clickButton(page, "Hint");
    await waitForText(page, "#coach .supposition .counted", "5?");
    assert.equal(await getCell(page, "puzzle", 2, 1).inputValue(), "3");
  },
);

testInChromium("moves survive a reload, and can be faulted and undone", SMALL_PUZZLE, async (page) => {
  await getCell(page, "puzzle", 2, 2).pressSequentially("12");
  await clickButton(page, "Change the sign");
  await page.reload();
  assert.deepEqual(await readOpenCells(page), ["-12", ""]);
  await clickButton(page, "Hint");
  await waitForText(page, "#coach", "Look again at row 2, column 2.");
  await getCell(page, "puzzle", 3, 2).fill("3");
  await waitForText(page, "#coach", "not yet rightly");
  for (const expected of ["-12", "12", ""]) {
    await clickButton(page, "Undo");
    assert.deepEqual(await readOpenCells(page), [expected, ""]);
  }
});

testInChromium("Undo and Ctrl+Z share one history, with no empty or skipped moves", SMALL_PUZZLE, async (page) => {
  await getCell(page, "puzzle", 2, 2).pressSequentially("12");
  await page.keyboard.press("Control+a");
  await page.keyboard.type("5");
  await page.getByRole("button", { name: "Start again" }).dblclick();
  assert.deepEqual(await readOpenCells(page), ["", ""]);
  await clickButton(page, "Undo");
  assert.deepEqual(await readOpenCells(page), ["5", ""]);
  await getCell(page, "puzzle", 3, 2).focus();
  for (const [keys, expected] of [
    ["Control+z", "12"],
    ["Control+z", ""],
    ["Control+Shift+z", "12"],
  ] as const) {
    await page.keyboard.press(keys);
    assert.deepEqual(await readOpenCells(page), [expected, ""]);
  }
  await clickButton(page, "Redo");
  assert.deepEqual(await readOpenCells(page), ["5", ""]);
});

testInChromium("two tabs keep each other's moves", SMALL_PUZZLE, async (page) => {
  const otherPage = await page.context().newPage();
  await otherPage.goto(`${PAGE_URL}#${SMALL_PUZZLE}`);
  await readOpenCells(otherPage);
  await getCell(page, "puzzle", 2, 2).fill("-2");
  await otherPage.waitForFunction(
    () => document.querySelectorAll<HTMLInputElement>("#puzzle input")[4]?.value === "-2",
  );
  await getCell(otherPage, "puzzle", 3, 2).fill("3");
  await waitForText(page, "#coach", "Solved.");
  await page.reload();
  assert.deepEqual(await readOpenCells(page), ["-2", "3"]);
});

testInChromium("a failure to store moves is reported, and the game goes on", SMALL_PUZZLE, async (page) => {
  await getCell(page, "puzzle", 2, 2).fill("7");
  assert.ok(await page.locator("#storage-warning").isHidden());
  await page.evaluate((): void => {
    Storage.prototype.setItem = (): never => {
      throw new DOMException("no room", "QuotaExceededError");
    };
  });
  await getCell(page, "puzzle", 2, 2).fill("-2");
  await page.locator("#storage-warning").waitFor();
  await getCell(page, "puzzle", 3, 2).fill("3");
  await waitForText(page, "#coach", "Solved.");
});

testInChromium("Stop keeps the old puzzle and its link", SMALL_PUZZLE, async (page) => {
  await getCell(page, "puzzle", 2, 2).fill("7");
  await navigate(page, "play 2 --engine climb --difficulty easy");
  await clickButton(page, "Stop");
  assert.deepEqual(await readOpenCells(page), ["7", ""]);
  assert.equal(await getLink(page), SMALL_PUZZLE);
});

testInChromium("a link opens without its final dot, and no link ends in one", "", async (page) => {
  for (const lastRow of ["-2,3,", ""]) {
    await navigate(page, `play 3 --row 1=2,0,0 --row 2=2,-2,1 --row 3=${lastRow}`);
    await page.waitForFunction(() => location.hash.endsWith("%2E"));
    assert.deepEqual(await readOpenCells(page), ["-2", lastRow ? "3" : ""]);
  }
});

testInChromium(
  "the result is in view on a phone",
  SMALL_PUZZLE,
  async (page) => {
    await getCell(page, "puzzle", 2, 2).fill("-2");
    await getCell(page, "puzzle", 3, 2).fill("3");
    await waitForText(page, "#coach", "Solved.");
    await assertInViewport(page.locator("#coach .headline"));
  },
  { viewport: { width: 390, height: 560 } },
);
