// Opens the built page from the disk, and fails a test in which it makes a request or logs an error.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";

export const PAGE_URL = new URL("../dist/sdsq.html", import.meta.url).href;

type TestBody = (page: Page) => Promise<void>;

/** The path in the environment variable `variable`, or else the first of `commands` on the PATH. */
export function findExecutable(variable: string, commands: string[]): string {
  const directories = (process.env.PATH ?? "").split(delimiter);
  const paths = commands.flatMap((command) => directories.map((directory) => join(directory, command)));
  const path = process.env[variable] ?? paths.find(existsSync);
  if (path === undefined) throw new Error(`the tests need ${commands[0]} on the PATH, or its path in ${variable}`);
  return path;
}

let browser: Browser | undefined;
after(() => browser?.close());

/** A test that begins at `link`. */
export function testInChromium(title: string, link: string, body: TestBody, options: BrowserContextOptions = {}): void {
  test(title, async (): Promise<void> => {
    const executablePath = findExecutable("CHROMIUM", ["chromium"]);
    browser ??= await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
    const context = await browser.newContext(options);
    context.setDefaultTimeout(90_000);
    const errors: string[] = [];
    context.on("request", (request): void => {
      if (!/^(blob|data):/.test(request.url()) && !request.url().startsWith(PAGE_URL)) errors.push(request.url());
    });
    const page = await context.newPage();
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message): void => {
      if (message.type() === "error") errors.push(message.text());
    });
    try {
      await page.goto(`${PAGE_URL}#${link}`);
      await body(page);
      assert.deepEqual(errors, []);
    } finally {
      await context.close();
    }
  });
}

/** Follows a link within the open page, or goes back without one, and waits until the page has handled that. */
export async function navigate(page: Page, link?: string): Promise<void> {
  await page.evaluate(
    (hash): Promise<unknown> =>
      new Promise((resolve): void => {
        addEventListener("hashchange", () => resolve(null), { once: true });
        if (hash === undefined) history.back();
        else location.hash = hash;
      }),
    link,
  );
}

export function getLink(page: Page): Promise<string> {
  return page.evaluate((): string => decodeURIComponent(location.hash.slice(1)));
}

/** Waits for the library's record in an element. */
export async function readRecord<Keys>(page: Page, id: string): Promise<Keys> {
  return JSON.parse((await page.locator(`#${id}[data-json]`).getAttribute("data-json")) ?? "");
}

export async function waitForText(page: Page, selector: string, text: string | RegExp): Promise<void> {
  await page.locator(selector).filter({ hasText: text }).waitFor();
}

export function clickButton(page: Page, name: string): Promise<void> {
  return page.getByRole("button", { name, exact: true }).click();
}

export function getCell(page: Page, gridId: string, row: number, column: number): Locator {
  return page.locator(`#${gridId} [aria-label="Row ${row}, column ${column}"]`);
}

export function readCells(page: Page, gridId: string): Promise<string[]> {
  return page.locator(`#${gridId} input`).evaluateAll((inputs: HTMLInputElement[]) => inputs.map(({ value }) => value));
}

export async function assertInViewport(locator: Locator): Promise<void> {
  const { top, bottom, height } = await locator.evaluate((element) => {
    const { top, bottom } = element.getBoundingClientRect();
    return { top, bottom, height: innerHeight };
  });
  assert.ok(
    top > -1 && bottom > top && bottom < height + 1,
    `${locator} spans ${top} to ${bottom} of ${height} pixels`,
  );
}

/** The two rules, stated apart from the library. */
export function assertSelfDescriptive(rows: number[][]): void {
  const columns = rows.map((_, column) => rows.map((row) => row[column] ?? Number.NaN));
  const lines = [...rows, ...columns];
  for (const line of lines) {
    const sum = line.reduce((total, entry) => total + entry);
    assert.equal(sum, rows.flat().filter((entry) => entry === line.at(-1)).length);
  }
  assert.equal(new Set(lines.map((line) => line.at(-1))).size, 2 * rows.length - 1);
  assert.equal(new Set(rows.flat()).size, 2 * rows.length - 1);
}
