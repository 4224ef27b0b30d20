// The main uses of each part, in Firefox. Puppeteer drives it, since Playwright needs commands that Firefox ESR lacks.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import puppeteer, { type Page } from "puppeteer-core";
import { assertSelfDescriptive, findExecutable, PAGE_URL } from "./browser.ts";

const executablePath = findExecutable("FIREFOX", ["firefox-esr", "firefox"]);
const browser = await puppeteer.launch({ browser: "firefox", executablePath, timeout: 90_000 });
after(() => browser.close());

function testInFirefox(title: string, link: string, body: (page: Page) => Promise<void>): void {
  test(`in Firefox, ${title}`, async (): Promise<void> => {
    const page = await browser.newPage();
    page.setDefaultTimeout(90_000);
    const errors: unknown[] = [];
    page.on("pageerror", (error) => errors.push(error));
    try {
      await page.goto(`${PAGE_URL}#${link}`);
      await body(page);
      assert.deepEqual(errors, []);
    } finally {
      await page.close();
    }
  });
}

async function waitForText(page: Page, selector: string, text: string): Promise<void> {
  const hasText = (query: string, expected: string): boolean | undefined =>
    document.querySelector(query)?.textContent.includes(expected);
  await page.waitForFunction(hasText, { polling: 50 }, selector, text);
}

function clickButton(page: Page, label: string): Promise<void> {
  return page.locator(`button::-p-text(${label})`).click();
}

function readValues(page: Page, selector: string): Promise<string[]> {
  return page.$$eval(`${selector} input`, (inputs) => inputs.map(({ value }) => value));
}

async function readSquare(page: Page): Promise<number[][]> {
  await page.waitForSelector("#answer[data-json]");
  const { square } = JSON.parse(await page.$eval("#answer", (answer) => answer.getAttribute("data-json") ?? ""));
  assertSelfDescriptive(square);
  return square;
}

testInFirefox("pointing at a line shows its sum", "learn", async (page) => {
  await page.locator('#example [aria-label^="Column 4:"]').hover();
  await waitForText(page, "#example figcaption", "Column 4: −2 + 2 + 3 + 1 = 4, and 1 occurs 4 times.");
});

testInFirefox("a square is checked while it is typed", "check", async (page) => {
  await page.type("#square", "2 0 0\n2 0 1\n-2 3 2");
  await waitForText(page, "#verdict", "Row 1 sums to 2, but its last entry, 0, occurs 3 times.");
});

testInFirefox("typed numbers and a condition are in the square, also after a reload", "form 6", async (page) => {
  await page.type("#givens input", "9 -2, 4");
  await page.type("#condition-1", "r2c1 ==");
  await waitForText(page, "#condition-1-error", "^");
  await page.keyboard.type(" 7\n");
  const square = await readSquare(page);
  assert.deepEqual([square[0]?.slice(0, 3), square[1]?.[0]], [[9, -2, 4], 7]);
  await page.reload();
  assert.deepEqual(await readSquare(page), square);
  assert.deepEqual(await readValues(page, "#conditions"), ["r2c1 == 7", ""]);
});

testInFirefox("a none can be proved", "find 3 --magic", async (page) => {
  await clickButton(page, "Write and check a proof");
  await waitForText(page, "#summary", "has been written and checked");
});

testInFirefox("Stop keeps the best square", "find 12 --maximize frequency(0)", async (page) => {
  await waitForText(page, "#summary", "The best square so far");
  await page.locator("#finding button").click();
  await readSquare(page);
});

testInFirefox("a move is kept and undone, and hints solve the puzzle", "play 4 --difficulty medium", async (page) => {
  await page.waitForSelector("#puzzle table");
  const clues = await readValues(page, "#puzzle");
  await page.type("#puzzle input:not([readonly])", "12");
  await page.reload();
  await page.waitForSelector("#puzzle table");
  assert.deepEqual(await readValues(page, "#puzzle"), clues.with(clues.indexOf(""), "12"));
  await page.keyboard.down("Control");
  await page.keyboard.press("z");
  await page.keyboard.up("Control");
  assert.deepEqual(await readValues(page, "#puzzle"), clues);
  await page.focus("#hint");
  for (const _ of clues.filter((clue) => clue === "")) await page.keyboard.press("Enter");
  await waitForText(page, "#coach", "Solved.");
});
