import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { CONDITION_EXAMPLES, OBJECTIVE_EXAMPLES } from "../src/examples.ts";
import type { AnswerRecord } from "../src/protocol.ts";
import {
  assertInViewport,
  assertSelfDescriptive,
  clickButton,
  getCell,
  getLink,
  navigate,
  readCells,
  readRecord,
  testInChromium,
  waitForText,
} from "./browser.ts";

type Answer = AnswerRecord & { square: number[][]; kinds: string[]; order: number };

/** The climber would look for a square of order 2 for ever. */
const ENDLESS_FLAGS = "2 --engine climb";

async function askByLink(page: Page, link: string): Promise<Answer> {
  await navigate(page, link);
  return readRecord<Answer>(page, "answer");
}

async function submitForm(page: Page): Promise<Answer> {
  await clickButton(page, "Find");
  return readRecord<Answer>(page, "answer");
}

async function downloadFile(page: Page, buttonName: string): Promise<string> {
  const download = page.waitForEvent("download");
  await clickButton(page, buttonName);
  return readFileSync(await (await download).path(), "utf8");
}

function pasteText(page: Page, row: number, column: number, text: string): Promise<void> {
  return getCell(page, "givens", row, column).evaluate((input, data): void => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", data);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
  }, text);
}

testInChromium("a link asks its question, and the square can be saved", "find 6 --perfect", async (page) => {
  const answer = await readRecord<Answer>(page, "answer");
  assert.deepEqual([answer.status, answer.order, answer.kinds], ["found", 6, ["perfect"]]);
  assertSelfDescriptive(answer.square);
  assert.ok(await page.getByLabel("perfect", { exact: true }).isChecked());
  assert.deepEqual(JSON.parse(await downloadFile(page, "Save JSON")), answer);
  assert.equal(await downloadFile(page, "Save CSV"), `${answer.square.join("\n")}\n`);
  assert.match(await downloadFile(page, "Save SVG"), /<svg .*<\/svg>/s);
});

testInChromium("numbers typed by keyboard alone are in the square and in the link", "find", async (page) => {
  await page.locator("#order").fill("7");
  await page.locator("[name='--generic']").focus();
  for (const key of ["Tab", "9", "ArrowRight", "2", "ArrowDown", "-", "1", "Enter"]) await page.keyboard.press(key);
  const { square } = await readRecord<Answer>(page, "answer");
  assertSelfDescriptive(square);
  assert.deepEqual([square[0]?.[0], square[0]?.[1], square[1]?.[1]], [9, 2, -1]);
  assert.equal(await getLink(page), "find 7 --row 1=9,2 --row 2=.,-1");
  await page.reload();
  assert.deepEqual((await readRecord<Answer>(page, "answer")).square, square);
  assert.equal(await getCell(page, "givens", 2, 2).inputValue(), "-1");
});

testInChromium("changing the order keeps the numbers", "form 7 --row 1=1,2 --row 7=.,.,5", async (page) => {
  await page.locator("#order").selectText();
  await page.keyboard.type("1");
  await waitForText(page, "#givens-notes", "2 of your numbers lie outside");
  await page.keyboard.type("0");
  assert.equal(await getLink(page), "form 10 --row 1=1,2 --row 7=.,.,5");
  await page.locator("#order").fill("20");
  assert.equal(await getLink(page), "form 20 --row 1=1,2 --row 7=.,.,5");
});

testInChromium("typed separators move to the next cell, and a typo is no variable", "form 4", async (page) => {
  await getCell(page, "givens", 1, 1).pressSequentially("14 3, 1987 19o7");
  assert.deepEqual((await readCells(page, "givens")).slice(0, 5), ["14", "3", "1987", "19o7", ""]);
  assert.equal(await getCell(page, "givens", 1, 4).getAttribute("aria-invalid"), "true");
  await clickButton(page, "Find");
  await waitForText(page, "#summary", "Row 1, column 4: “19o7” is neither");
});

testInChromium("pasted numbers are spread over the cells, or refused", "form 4", async (page) => {
  await pasteText(page, 1, 1, "14 −3 1987");
  await pasteText(page, 3, 2, "1\t\t2\n2x + 1\t5\n");
  const expected = "form 4 --row 1=14,-3,1987 --row 3=.,1,.,2 --row 4=.,2x+1,5";
  assert.equal(await getLink(page), expected);
  await pasteText(page, 4, 4, "7 8");
  assert.equal(await getLink(page), expected);
  assert.match(
    await getCell(page, "givens", 4, 4).evaluate((input: HTMLInputElement) => input.validationMessage),
    /fit/,
  );
});

for (const viewport of [
  { width: 1366, height: 650 },
  { width: 390, height: 720 },
]) {
  const body = async (page: Page): Promise<void> => {
    await page.locator("#more-flags").fill("--mgic");
    await clickButton(page, "Find");
    await waitForText(page, "#summary", "--magic");
    await waitForText(page, "#more-flags-error", "--magic");
    await assertInViewport(page.locator("#summary"));
    await page.locator("#order").fill("2");
    await page.locator("#more-flags").fill("--engine climb");
    await clickButton(page, "Find");
    await assertInViewport(page.getByRole("button", { name: "Stop" }));
  };
  testInChromium(`an error and Stop come into view at a width of ${viewport.width}`, "form 12", body, { viewport });
}

testInChromium("the form, the address and the answer agree", "find", async (page) => {
  await page.locator("#order").fill("5");
  const first = await submitForm(page);
  await page.getByLabel("magic", { exact: true }).check();
  await page.locator("#learn-tab").click();
  await page.locator("#find-tab").click();
  await waitForText(page, "#summary:visible", "Press Find");
  assert.equal(await getLink(page), "form 5 --magic");
  assert.equal(await page.locator("#answer[data-json], #answer table").count(), 0);
  for (let count = 0; count < 3; count++) await navigate(page);
  assert.equal(await getLink(page), "find 5");
  assert.ok(!(await page.getByLabel("magic", { exact: true }).isChecked()));
  assert.deepEqual(await readRecord<Answer>(page, "answer"), first);
  await navigate(page);
  assert.equal(await page.locator("#order").inputValue(), "6");
  assert.equal(await page.locator("#answer[data-json], #answer table").count(), 0);
});

testInChromium("a none says whether its proof was checked", "find 3 --magic", async (page) => {
  await waitForText(page, "#answer", "No proof has been checked");
  assert.equal((await readRecord<Answer>(page, "answer")).certified, false);
  await clickButton(page, "Write and check a proof");
  await waitForText(page, "#answer", "has been written and checked");
  for (const link of ["prove 2", "prove 4 --minimal", "prove 4 --concentric"]) {
    const { status, certified } = await askByLink(page, link);
    assert.deepEqual([status, certified], ["none", true], link);
  }
});

testInChromium("the least bound and an optimum can be proved", "find", async (page) => {
  for (const flags of ["3 --magic --smallest", "4 --smallest"]) {
    await askByLink(page, `find ${flags}`);
    await clickButton(page, "Write and check a proof");
    await waitForText(page, "#answer", "has been written and checked");
    assert.equal(await getLink(page), `prove ${flags}`);
  }
  await askByLink(page, "prove 3 --bound 3 --maximize 'frequency(0)'");
  await waitForText(page, "#answer", "has been written and checked");
});

testInChromium("stopping a proof keeps its none", "find 4 --perfect", async (page) => {
  await waitForText(page, "#answer", "No proof has been checked");
  // Both clicks happen before the worker can reply.
  await page.getByRole("button", { name: "Write and check a proof" }).evaluate((button: HTMLElement): void => {
    button.click();
    document.querySelector<HTMLElement>("#finding button")?.click();
  });
  await waitForText(page, "#summary", /There is no.*The proof was not finished/);
  assert.equal(await getLink(page), "find 4 --perfect");
  assert.equal((await readRecord<Answer>(page, "answer")).status, "none");
});

testInChromium("order 4 has the answers that the program gives", "find", async (page) => {
  for (const flags of ["", "--bound 4", "--magic", "--bidirectional", "--generic", "--engine varisat", "--avoid −3"]) {
    assert.equal((await askByLink(page, `find 4 ${flags}`)).status, "found", flags);
  }
  for (const flags of ["--bound 3", "--minimal", "--perfect", "--concentric", "--magic --bidirectional"]) {
    assert.equal((await askByLink(page, `find 4 ${flags}`)).status, "none", flags);
  }
});

testInChromium("endless work shows progress, and ends by Stop or by timeout", `find ${ENDLESS_FLAGS}`, async (page) => {
  await waitForText(page, "#finding", /Searching: [1-9]/);
  await clickButton(page, "Stop");
  const stopped = await readRecord<Answer>(page, "answer");
  assert.deepEqual([stopped.status, stopped.reason], ["unknown", "the work was interrupted"]);
  const timedOut = await askByLink(page, `find ${ENDLESS_FLAGS} --timeout 0.2`);
  assert.deepEqual([timedOut.status, timedOut.reason], ["unknown", "time ran out"]);
  assert.equal((await askByLink(page, "find 5")).status, "found");
});

// Neither search ends by itself: the climber never says none, and no optimum is proved at so large an order.
testInChromium("the best square so far is shown, and stays after Stop", "find", async (page) => {
  for (const flags of ["3 --engine climb --smallest", "12 --maximize 'frequency(0)'"]) {
    await navigate(page, `find ${flags}`);
    await waitForText(page, "#summary", "The best square so far");
    assert.ok((await page.locator("#answer .cell").count()) >= 9);
    await clickButton(page, "Stop");
    await waitForText(page, "#summary", /Found a.*may exist/);
    assertSelfDescriptive((await readRecord<Answer>(page, "answer")).square);
  }
});

testInChromium("required values and conditions go into the link and come back", "form 6", async (page) => {
  await page.getByLabel("Must contain").fill("−6, 8");
  await page.getByLabel("Condition 1").fill("r1c1 == 7");
  await page.getByLabel("Condition 2").fill("-r1c2 == 2");
  const { square } = await submitForm(page);
  assertSelfDescriptive(square);
  assert.ok(square.flat().includes(-6) && square.flat().includes(8));
  assert.deepEqual(square[0]?.slice(0, 2), [7, -2]);
  await page.reload();
  const values = await page
    .locator("#question input.code")
    .evaluateAll((inputs: HTMLInputElement[]) => inputs.map(({ value }) => value));
  assert.deepEqual(values, ["−6, 8", "", "r1c1 == 7", "-r1c2 == 2", "", "", ""]);
});

testInChromium("an error is marked at its field while it is typed", "form 4", async (page) => {
  await page.getByLabel("Condition 1").fill("corner > 0");
  await page.getByLabel("Condition 2").fill("r5c1 == 2");
  await page.getByLabel("Must contain").fill("1..x");
  await page.getByLabel("Goal").selectOption("--maximize");
  await page.locator("#objective").fill("sum(diagonl)");
  await waitForText(page, "#objective-error", "^^^^^^^");
  await waitForText(page, "#condition-2-error", "r5c1");
  await waitForText(page, "#contains-error", "“Must contain” cannot be");
  const listInvalidIds = (): Promise<string[]> =>
    page.locator("#question [aria-invalid=true]").evaluateAll((inputs) => inputs.map(({ id }) => id));
  assert.deepEqual(await listInvalidIds(), ["contains", "condition-2", "objective"]);
  assert.doesNotMatch((await page.locator(".field-error").allTextContents()).join(), /--/);
  await page.locator("#order").fill("5");
  await page.locator("#condition-2[aria-invalid=false]").waitFor();
  assert.deepEqual(await listInvalidIds(), ["contains", "objective"]);
});

testInChromium("every example of the form has a square", "find", async (page) => {
  for (const { label, expression } of [...CONDITION_EXAMPLES, ...OBJECTIVE_EXAMPLES]) {
    await navigate(page, "form 6");
    await clickButton(page, label);
    await clickButton(page, "Find");
    await page.locator("#answer table").waitFor();
    assert.ok((await getLink(page)).includes(expression), label);
  }
});

testInChromium("a bad link gets a clear message, and its text stays text", "find 4", async (page) => {
  await readRecord(page, "answer");
  const expectedErrors: [string, string][] = [
    ["find 4 --mgic", "--magic"],
    ["find four", "whole number"],
    ["find 5 --generic --bound 4", "“Numbers within ±” clashes"],
    ["find 4 --given a.csv", "cannot name a file"],
    ["find 4 --engine z3", "only the sdsq program has that engine"],
    ["find 4 --engine cadical", "only the sdsq program has that engine"],
    ["find 1000", "up to order 200"],
    ["find 4 '<img src=x>'", "<img src=x>"],
    ["find 4 --where '<b>x</b>'", "<b>x</b>"],
    ["find %E0%A4%A", "damaged"],
    [`find 4 ${"x".repeat(30_000)}`, "too long"],
    ["play 4 --scheme cube", "ordinary squares"],
    ["play 4 --row 1=x,x", "not letters"],
    ["<b>", "should begin with"],
  ];
  for (const [link, message] of expectedErrors) {
    await navigate(page, link);
    await waitForText(page, ".headline.bad:visible", message);
    assert.equal(await page.locator("img, b, #answer[data-json]").count(), 0, link);
  }
});
