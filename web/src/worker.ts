// Runs the library away from the page, so that the page never waits for it.

import { instantiateLibrary } from "./instance.ts";
import type { FromWorker, ToWorker } from "./protocol.ts";

let serveRequest: ((request: string) => void) | undefined;

function sendMessage(message: FromWorker): void {
  postMessage(message);
}

addEventListener("message", (event: MessageEvent<ToWorker>): void => {
  try {
    serveRequest ??= instantiateLibrary(event.data.module, sendMessage);
    serveRequest(event.data.request);
  } catch (cause) {
    sendMessage({ error: `the work ran out of memory or broke down in this browser (${String(cause)})` });
  }
});
