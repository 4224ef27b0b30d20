import assert from "node:assert/strict";
import axe from "axe-core";
import type { Page } from "playwright-core";
import { navigate, testInChromium } from "./browser.ts";

const PHONE = { viewport: { width: 360, height: 740 } };
const VIEWS: [string, string][] = [
  ["learn concentric", "#example figure"],
  ["check 2 0 0%0A2 0 1%0A-2 3 2", "#checked figure"],
  ["find 12 --magic", "#answer figure"],
  ["form 6 --where 'r9c1 > 0' --maximize corner", "#condition-1-error code"],
  ["play 8 --difficulty easy", "#puzzle table"],
];

async function assertAccessibleViews(page: Page): Promise<void> {
  await page.evaluate(axe.source);
  for (const [link, content] of VIEWS) {
    await navigate(page, link);
    await page.locator(content).waitFor();
    assert.ok(await page.evaluate((): boolean => document.documentElement.scrollWidth <= innerWidth), link);
    const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ preload: false })");
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0]?.html}`),
      [],
      link,
    );
  }
}

testInChromium("every part fits a phone and passes axe's rules", "", assertAccessibleViews, PHONE);
testInChromium("every part passes axe's rules in dark colours", "", assertAccessibleViews, { colorScheme: "dark" });

testInChromium(
  "long entries fit their cells, and keep clear of their neighbours",
  "form 9 --row 1=-1987,123456789,2x+1000",
  async (page) => {
    const isClipped = (inputs: Element[]): boolean => inputs.some((input) => input.scrollWidth > input.clientWidth);
    assert.equal(await page.locator("#givens input").evaluateAll(isClipped), false);
    await navigate(page, "check 1000x-2000y+3000 -1000x-2000y-3000%0A1 2");
    await page.locator("#checked table").waitFor();
    const gap = await page
      .locator("#checked .cell")
      .first()
      .evaluate((cell): number => {
        const range = document.createRange();
        range.selectNodeContents(cell);
        return cell.getBoundingClientRect().right - range.getBoundingClientRect().right;
      });
    assert.ok(gap >= 3, `${gap} pixels`);
  },
  PHONE,
);

testInChromium(
  "a square that scrolls says so",
  "find 16",
  async (page) => {
    await page.locator("#answer .scroll-hint").waitFor();
    await navigate(page, "find 5");
    await page.locator("#answer table").waitFor();
    assert.ok(await page.locator("#answer .scroll-hint").isHidden());
  },
  PHONE,
);
