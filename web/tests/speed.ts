// Times the page's module beside one thread of the program, on the benchmark's questions. Its argument is the program.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { callLibrary } from "./library.ts";

const QUESTIONS = "../benches/questions/questions.jsonl";
const NATIVE_SECONDS = 2;
/** More than three times as long, so that a slow answer counts as slow and not as missing. */
const MODULE_SECONDS = 10;

interface Question {
  command: string;
  order: number;
  flags: string;
  given?: (number | string | null)[][];
  row_sums?: unknown;
}

interface Run {
  status: string;
  seconds: number;
}

function listFlags(question: Question): string[] {
  const rows = (question.given ?? []).map(
    (row, index): string => `--row=${index + 1}=${row.map((entry) => entry ?? ".").join(",")}`,
  );
  return [String(question.order), ...question.flags.split(" ").filter(Boolean), ...rows];
}

function timeAnswer(answer: () => string): Run {
  const start = performance.now();
  const record: { status: string } = JSON.parse(answer());
  return { status: record.status, seconds: (performance.now() - start) / 1000 };
}

const program = process.argv[2] ?? "sdsq";
const lines = readFileSync(QUESTIONS, "utf8").trim().split("\n");
// A link cannot state sums.
const questions = lines.map((line): Question => JSON.parse(line)).filter((question) => !question.row_sums);
const pairs: { native: Run; page: Run }[] = [];
for (const question of questions) {
  const flags = listFlags(question);
  const limits = ["--threads=1", `--timeout=${NATIVE_SECONDS}`, "--format=json"];
  const native = timeAnswer(
    () => spawnSync(program, [question.command, ...flags, ...limits], { encoding: "utf8" }).stdout,
  );
  if (native.status === "unknown") continue;
  const link = `${flags.join(" ")} --timeout=${MODULE_SECONDS}`;
  const page = timeAnswer(() => callLibrary("find", { flags: link, prove: question.command === "prove" }) ?? "");
  if (![native.status, "unknown"].includes(page.status)) throw new Error(`the answers to ${link} differ`);
  pairs.push({ native, page });
}

const sumSeconds = (runs: Run[]): number => runs.reduce((sum, run) => sum + run.seconds, 0);
const ofNative = sumSeconds(pairs.map((pair) => pair.native));
const ofPage = sumSeconds(pairs.map((pair) => pair.page));
const ratios = pairs.map(({ native, page }) => page.seconds / native.seconds).sort((a, b) => a - b);
const settled = pairs.filter(({ page }) => page.status !== "unknown").length;
console.log(`One native thread settles ${pairs.length} of ${questions.length} within ${NATIVE_SECONDS} s each.`);
console.log(`The module settles ${settled} of those within ${MODULE_SECONDS} s each.`);
console.log(`In all they take ${ofNative.toFixed(1)} s and ${ofPage.toFixed(1)} s.`);
console.log(`The median ratio is ${ratios[ratios.length >> 1]?.toFixed(1)}.`);
