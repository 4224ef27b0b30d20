// Calls the page's module in Node.js, whose engine for WebAssembly is that of Chromium.

import { readFileSync } from "node:fs";
import { instantiateLibrary } from "../src/instance.ts";
import type { Calls, FromWorker } from "../src/protocol.ts";

const MODULE_URL = new URL("../../target/web/wasm32-unknown-unknown/release/sdsq_web.wasm", import.meta.url);

let lastMessage: FromWorker | undefined;
const serveRequest = instantiateLibrary(new WebAssembly.Module(readFileSync(MODULE_URL)), (message): void => {
  lastMessage = message;
});

/** Returns the JSON record of the reply, or `undefined` if the request is refused. */
export function callLibrary<Name extends "check" | "find" | "play">(
  name: Name,
  request: Calls[Name]["request"],
): string | undefined {
  serveRequest(JSON.stringify({ call: name, ...request }));
  return lastMessage && "reply" in lastMessage ? (lastMessage.reply as Calls[Name]["reply"]).json : undefined;
}
