import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { EXAMPLES } from "../src/examples.ts";
import type { CheckRecord } from "../src/protocol.ts";
import { getLink, navigate, readRecord, testInChromium, waitForText } from "./browser.ts";

function readTexts(page: Page, selector: string): Promise<string[]> {
  return page.locator(selector).allTextContents();
}

testInChromium("pointing at a line shows its sum and the cells that it counts", "", async (page) => {
  await page.getByRole("button", { name: /^Column 4:/ }).hover();
  await waitForText(page, "#example figcaption", "Column 4: −2 + 2 + 3 + 1 = 4, and 1 occurs 4 times.");
  assert.deepEqual(await readTexts(page, "#example .cell.counted"), ["1", "1", "1", "1"]);
  await page.getByRole("button", { name: /^Row 3:/ }).focus();
  assert.deepEqual(await readTexts(page, "#example .cell.summed"), ["−1", "1", "−2", "3"]);
  assert.deepEqual(await readTexts(page, "#example .cell.counted"), ["3"]);
});

testInChromium("the pointer selects the line that it moves along, and a click the other", "", async (page) => {
  const cells = page.locator("#example .cell");
  const moves = [
    [5, "Row 2"],
    [9, "Column 2"],
    [13, "Column 2"],
    [14, "Row 4"],
    [10, "Column 3"],
  ] as const;
  for (const [index, line] of moves) {
    await cells.nth(index).hover();
    await waitForText(page, "#example figcaption", `${line}:`);
  }
  await cells.nth(10).click();
  await waitForText(page, "#example figcaption", "Row 3:");
});

testInChromium("Learn shows the rule of the border, and outlines a core", "", async (page) => {
  await page.getByRole("button", { name: /^the border/ }).hover();
  await waitForText(page, "#example figcaption", "The border shows every value once: −2, 2, 3, 0, −1, 4 and 1.");
  assert.equal(await page.locator("#example .cell.summed.border").count(), 7);
  await navigate(page, "learn concentric");
  await waitForText(page, "#kind-rule", "core");
  assert.deepEqual(await readTexts(page, "#example .core-top"), ["−2", "0", "3"]);
  assert.deepEqual(await readTexts(page, "#example .core-right"), ["3", "−2", "2"]);
});

testInChromium("every example is of its kind, and leads to another square of that kind", "learn", async (page) => {
  for (const { name, rows } of EXAMPLES) {
    await page.locator("#learn-tab").click();
    await page.getByRole("button", { name: new RegExp(`^${name}$`, "i") }).click();
    await waitForText(page, "#kind-rule", name);
    const { valid, kinds } = await readRecord<CheckRecord>(page, "example");
    assert.ok(valid && (name === "plain" || kinds.includes(name)), name);
    await page.getByRole("link", { name: "Find another." }).click();
    await waitForText(
      page,
      "#summary:visible",
      name === "plain" ? "Found a self" : name === "generic" ? "variable" : name,
    );
    const { status, order } = await readRecord<{ status: string; order: number }>(page, "answer");
    assert.deepEqual([status, order], ["found", rows.length + 1]);
  }
});

testInChromium("a square is checked while it is typed, and its link holds it", "check", async (page) => {
  await page.locator("#square").pressSequentially("2 0 0\n2 0 1\n-2 3 2");
  await waitForText(page, "#verdict", "Row 1 sums to 2, but its last entry, 0, occurs 3 times.");
  assert.ok((await page.locator("#checked .broken").count()) > 0);
  await page.locator("#square").fill("[[1,3,-3,1],[0,-3,0,4],[2,2,2,-3],[0,-1,3,2]]");
  await waitForText(page, "#verdict", "It is magic.");
  await page.reload();
  assert.deepEqual((await readRecord<CheckRecord>(page, "verdict")).kinds, ["magic"]);
});

testInChromium("Check names variables and forbidden values, and keeps their case", "check", async (page) => {
  await page.locator("#square").fill(EXAMPLES.at(-1)?.rows.join("\n") ?? "");
  await waitForText(page, "#verdict", /Its variable is x\..*Forbidden values: x/);
  for (const entry of ["x+1", "a"]) {
    await page.locator("#square").fill(`1, ${entry}\n${entry}, 2`);
    await waitForText(page, "#verdict", `Its variable is ${entry.replace("+1", "")}.`);
    const items = await readTexts(page, "#verdict li");
    assert.ok(!items.some((item) => /^[XA]\b/.test(item)), items.join("\n"));
  }
});

testInChromium("a broken border is marked in the picture", "check 5 1%0A1 2", async (page) => {
  await page.getByRole("button", { name: /^the border ✗/ }).hover();
  await waitForText(page, "#checked figcaption", "The border shows 1 more than once, and lacks 5.");
  assert.deepEqual(await readTexts(page, "#checked .mislisted"), ["5", "1", "1"]);
});

testInChromium("a text that is too long for the address or the page says so", "check", async (page) => {
  const setText = (text: string): Promise<void> =>
    page.locator("#square").evaluate((area: HTMLTextAreaElement, value): void => {
      area.value = value;
      area.dispatchEvent(new Event("input"));
    }, text);
  await setText(`${"1 ".repeat(101)}\n`.repeat(101));
  await waitForText(page, "#link-warning", "too long for the address");
  assert.equal(await getLink(page), "check");
  await page.locator("#learn-tab").click();
  await page.locator("#link-warning").waitFor({ state: "hidden" });
  await page.locator("#check-tab").click();
  await waitForText(page, "#link-warning", "too long for the address");
  await setText("1");
  await page.locator("#link-warning").waitFor({ state: "hidden" });
  await setText("1".repeat(1_000_001));
  await waitForText(page, "#verdict", "too long");
});

testInChromium("a message names no flag that the visitor has not typed", "check 1 .%0A2 3", async (page) => {
  await waitForText(page, "#verdict", "“Your own numbers” under Find");
  assert.doesNotMatch(await page.locator("#verdict").innerText(), /--/);
});
