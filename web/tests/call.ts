// The sweep's driver for the page's module: makes the call that a command line stands for, and prints its seconds.

import { readFileSync } from "node:fs";
import { callLibrary } from "./library.ts";

const [command, operand = "", ...words] = process.argv.slice(2);
const flags = words.map((word): string => `'${word}'`).join(" ");

/** Returns `undefined` if the page lacks the command. */
function selectCall(): (() => string | undefined) | undefined {
  if (command === "find" || command === "prove") {
    return () => callLibrary("find", { flags: `${operand} ${flags}`, prove: command === "prove" });
  }
  if (command === "check" && words.length === 0) {
    return () => callLibrary("check", { text: readFileSync(operand, "utf8") });
  }
  if (command === "puzzle" && !words.includes("--count")) {
    return () => callLibrary("play", { flags: `${operand} ${flags}` });
  }
  return undefined;
}

const call = selectCall();
if (call) {
  const start = performance.now();
  const record = call();
  const seconds = (performance.now() - start) / 1000;
  if (record === undefined || JSON.parse(record).status === "unknown") throw new Error(`no answer: ${record}`);
  console.log(seconds);
}
