// The module has 32-bit indices and another SAT solver than the program. Both must make the same of random conditions.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { formatFlag } from "../src/flags.ts";
import { callLibrary } from "./library.ts";

const PROGRAM = process.env.SDSQ ?? fileURLToPath(new URL("../../target/release/sdsq", import.meta.url));
const LISTS = ["diagonal", "antidiagonal", "corners", "border", "inner", "cells", "row(2)", "column(n)"];
/** Some pass 32 bits. */
const CONSTANTS = [-3, -1, 0, 1, 2, 3, 5, 7, 2 ** 31, -(2 ** 32) - 1, 2 ** 40 + 15];

/** A linear congruential generator, so that every run has the same conditions. */
let state = 1;
function choose<T>(items: readonly T[]): T {
  state = (state * 48271) % (2 ** 31 - 1);
  return items[state % items.length] as T;
}

function generateInteger(depth: number): string {
  const operand = (): string => generateInteger(depth - 1);
  if (depth === 0) return choose([`${choose(CONSTANTS)}`, "corner", "n", `r${choose([1, 2, 3])}c${choose([1, 2, 3])}`]);
  return choose([
    () => `(${operand()} ${choose(["+", "-"])} ${operand()})`,
    () => `(${operand()} ${choose(["*", "%"])} ${choose([-3, 2, 5])})`,
    () => `${choose(["abs", "frequency"])}(${operand()})`,
    () => `${choose(["sum", "min", "max"])}(${choose(LISTS)})`,
    () => `sum(x ${choose(["<", "=="])} ${generateInteger(0)} for x in ${choose(LISTS)})`,
  ])();
}

function generateCondition(depth: number): string {
  const set = (): string => choose(["odd", "even", "prime", "-2..2", choose(LISTS)]);
  return choose([
    () => `${generateInteger(depth)} ${choose(["<", "<=", "==", "!=", ">"])} ${generateInteger(depth)}`,
    () => `${generateInteger(depth)} ${choose(["in", "not in"])} ${set()}`,
    () => `${choose(["distinct", "ascending", "not distinct"])}(${choose(LISTS)})`,
    () => `${choose(["all", "any"])}(x in ${set()} for x in ${choose(LISTS)} if x != ${generateInteger(0)})`,
    () => `(${generateCondition(1)}) ${choose(["and", "or", "and not"])} (${generateCondition(0)})`,
  ])();
}

function runProgram(args: string[], input = ""): string | undefined {
  const { stdout, error } = spawnSync(PROGRAM, [...args, "--format=json"], { input, encoding: "utf8" });
  if (error) throw new Error(`cannot run ${PROGRAM}: build it, or set SDSQ to its path`, { cause: error });
  return stdout || undefined;
}

/** Counts each outcome, and asserts at the end that both of `expectedOutcomes` were common. */
function compareOutcomes(count: number, expectedOutcomes: string[], compare: (condition: string) => string): void {
  const outcomes = Array.from({ length: count }, () => compare(generateCondition(2)));
  for (const expected of expectedOutcomes) {
    const share = outcomes.filter((outcome) => outcome === expected).length / count;
    assert.ok(share > 0.15, `the share of ${expected} is ${share}`);
  }
}

test("the module evaluates random conditions as the program does", () => {
  compareOutcomes(300, ["holds", "fails"], (condition) => {
    const text = [1, 2, 3].map(() => [1, 2, 3].map(() => choose(CONSTANTS)).join(" ")).join("\n");
    const listViolations = (json?: string): string[] | undefined =>
      json === undefined ? undefined : JSON.parse(json).violations;
    const actual = listViolations(callLibrary("check", { text, flags: `3 ${formatFlag("--where", condition)}` }));
    assert.deepEqual(actual, listViolations(runProgram(["check", "-", `--where=${condition}`], text)), condition);
    if (actual === undefined) return "refused";
    return actual.length === listViolations(callLibrary("check", { text }))?.length ? "holds" : "fails";
  });
});

test("the module answers questions with random conditions as the program does", () => {
  compareOutcomes(60, ["found", "none"], (condition) => {
    const getStatus = (json = "{}"): string => JSON.parse(json).status ?? "refused";
    const flags = `3 --bound 3 ${formatFlag("--where", condition)}`;
    const actual = getStatus(callLibrary("find", { flags, prove: true }));
    assert.equal(
      actual,
      getStatus(runProgram(["find", "3", "--bound=3", "--threads=1", `--where=${condition}`])),
      condition,
    );
    return actual;
  });
});
