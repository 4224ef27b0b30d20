// Writes and splits command lines, with the quoting of a POSIX shell. Only the library says what a flag means.

/** One word of a command line. */
export interface Word {
  /** As it was written. */
  source: string;
  /** Without its quotes. */
  text: string;
}

const QUOTED_PART = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)/gs;
/** An unmatched quote takes the rest of the line, for the library to refuse. */
const WORD = /(?:'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^\s'"]|['"].*)+/gs;

export function splitWords(line: string): Word[] {
  const unquote = (_: string, single?: string, double?: string, escaped?: string): string =>
    single ?? escaped ?? double?.replace(/\\(["\\$`])/g, "$1") ?? "";
  return (line.match(WORD) ?? []).map((source) => ({ source, text: source.replace(QUOTED_PART, unquote) }));
}

export function formatFlag(name: string, value: string): string {
  const quoted = /^[\w.,=+-]+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`;
  // After a space, a value with a leading hyphen could be taken for a flag.
  return `${name}${value.startsWith("-") ? "=" : " "}${quoted}`;
}

/** One `--row` for each row with an entry. An open cell is "", and those at the end of a row are left out. */
export function formatRowFlags(rows: string[][]): string[] {
  return rows.flatMap((row, index) => {
    const entries = row.slice(0, row.findLastIndex((entry) => entry !== "") + 1).map((entry) => entry || ".");
    return entries.length === 0 ? [] : [formatFlag("--row", `${index + 1}=${entries.join(",")}`)];
  });
}

export function drawSeed(): number {
  return Math.floor(Math.random() * 1_000_000);
}
