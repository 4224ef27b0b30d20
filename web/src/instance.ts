// Instantiates the library's WebAssembly module. The page's worker and the tests in Node.js share this.

import type { FromWorker } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  serve(length: number): void;
}

/** Returns a function that serves one JSON request, and passes each message of the library to `onMessage`. */
export function instantiateLibrary(
  module: WebAssembly.Module,
  onMessage: (message: FromWorker) => void,
): (request: string) => void {
  let requestBytes = new Uint8Array();
  // An address above 2 GB arrives as a negative number.
  const getBytes = (start: number, length: number): Uint8Array =>
    new Uint8Array(library.memory.buffer, start >>> 0, length);
  const imports: WebAssembly.Imports = {
    host: {
      milliseconds: (): number => performance.now(),
      copy_request: (start: number, length: number): void => getBytes(start, length).set(requestBytes),
      post_json: (start: number, length: number): void =>
        onMessage(JSON.parse(new TextDecoder().decode(getBytes(start, length)))),
    },
  };
  // The reader of old Excel files links bindings to JavaScript's clock, which it needs only for writing.
  for (const required of WebAssembly.Module.imports(module)) {
    const functions = imports[required.module] ?? {};
    functions[required.name] ??= (): never => {
      throw new Error(`the page does not provide the import ${required.name}`);
    };
    imports[required.module] = functions;
  }
  const library = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
  return (request): void => {
    requestBytes = new TextEncoder().encode(request);
    library.serve(requestBytes.length);
  };
}
