// Calls the library in a worker. Work is stopped by ending the worker, which needs no help from the work itself.

import type { Calls, FromWorker, Progress, ToWorker } from "./protocol.ts";

/** Both are filled in by bundle.mjs. */
declare const WORKER_SOURCE: string;
declare const GZIPPED_LIBRARY_IN_BASE64: string;

export type Result<Reply> = { reply: Reply } | { error: string };

export interface Listeners<Reply> {
  onProgress?: (progress: Progress) => void;
  onInterim?: (reply: Reply) => void;
}

async function compileModule(): Promise<WebAssembly.Module> {
  const text = atob(GZIPPED_LIBRARY_IN_BASE64);
  const gzipped = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) gzipped[index] = text.charCodeAt(index);
  const bytes = new Blob([gzipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(bytes).arrayBuffer());
}

const compiledModule = compileModule();
const workerUrl = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

/** Does one call at a time. A call that is stopped, or superseded by the next, gives `undefined`. */
export class Library {
  #worker: Worker | undefined;
  #cancelCall: (() => void) | undefined;

  call<Name extends keyof Calls>(
    name: Name,
    request: Calls[Name]["request"],
    { onProgress, onInterim }: Listeners<Calls[Name]["reply"]> = {},
  ): Promise<Result<Calls[Name]["reply"]> | undefined> {
    this.stop();
    this.#worker ??= new Worker(workerUrl);
    const worker = this.#worker;
    return new Promise((resolve): void => {
      this.#cancelCall = (): void => resolve(undefined);
      const fail = (error: string): void => {
        if (worker !== this.#worker) return;
        resolve({ error });
        // After a panic the library's memory is not to be trusted.
        this.stop();
      };
      worker.onerror = (): void => fail("this browser could not start the page's worker");
      worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
        if (worker !== this.#worker) return;
        if ("progress" in data) {
          onProgress?.(data.progress);
        } else if ("interim" in data) {
          onInterim?.(data.interim as Calls[Name]["reply"]);
        } else if ("error" in data) {
          fail(data.error);
        } else {
          this.#cancelCall = undefined;
          resolve({ reply: data.reply as Calls[Name]["reply"] });
        }
      };
      compiledModule.then(
        (module): void => {
          const message: ToWorker = { module, request: JSON.stringify({ call: name, ...request }) };
          worker.postMessage(message);
        },
        (cause): void => fail(`this browser cannot run the page's WebAssembly (${String(cause)})`),
      );
    });
  }

  stop(): void {
    if (this.#cancelCall === undefined) return;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#cancelCall();
    this.#cancelCall = undefined;
  }
}
