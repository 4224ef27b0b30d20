// Packs the page, its worker and the library into one file: node bundle.mjs LIBRARY.wasm PAGE.html

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const MAX_BYTES = 5_000_000;

const [libraryPath, pagePath] = process.argv.slice(2);
if (!libraryPath || !pagePath) throw new Error("usage: node bundle.mjs LIBRARY.wasm PAGE.html");
const sources = join(import.meta.dirname, "src");

/** @type {(name: string, define?: Record<string, string>) => string} */
function bundleSource(name, define = {}) {
  const entryPoints = [join(sources, name)];
  const { outputFiles } = buildSync({ entryPoints, define, bundle: true, write: false, target: "es2022" });
  return outputFiles.map((file) => file.text).join("");
}

/** @type {(text: string) => string} */
function computeDigest(text) {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

const library = gzipSync(readFileSync(libraryPath), { level: 9 });
const style = bundleSource("style.css");
const script = bundleSource("main.ts", {
  WORKER_SOURCE: JSON.stringify(bundleSource("worker.ts")),
  GZIPPED_LIBRARY_IN_BASE64: JSON.stringify(library.toString("base64")),
});

// The browser itself then refuses every request, and every script but this one.
const policy = [
  "default-src 'none'",
  `script-src ${computeDigest(script)} 'wasm-unsafe-eval'`,
  `style-src ${computeDigest(style)}`,
  "worker-src blob:",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
];
// Functions, since a $ in a replacement string has a meaning.
const page = readFileSync(join(sources, "index.html"), "utf8")
  .replace("POLICY", () => policy.join("; "))
  .replace("<style></style>", () => `<style>${style}</style>`)
  .replace("<script></script>", () => `<script>${script}</script>`);

const bytes = Buffer.byteLength(page);
if (bytes >= MAX_BYTES) throw new Error(`the page takes ${bytes} bytes, and must stay under ${MAX_BYTES}`);
mkdirSync(dirname(pagePath), { recursive: true });
writeFileSync(pagePath, page);
console.log(`wrote web/${pagePath}: ${bytes} bytes`);
