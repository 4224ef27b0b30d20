// What passes between the page, its workers and the library. web/engine/src is the other side.

/** Cells are numbered from 0, row by row and layer by layer. */
export interface Line {
  name: string;
  cells: number[];
  sum: string;
  /** For each entry that the line describes, the cells that hold it. */
  counted: number[][];
  holds: boolean;
}

export interface Border {
  name: string;
  cells: number[];
  /** The cells of the border whose value is on it more than once. */
  repeated: number[];
  /** The cells whose value is missing from the border. */
  unlisted: number[];
  isOfCore: boolean;
}

export interface Drawing {
  order: number;
  cells: string[];
  /** The rows and then the columns of each layer, and after them any other lines. */
  lines: Line[];
  borders: Border[];
  /** The cells inside the outer ring of a concentric square. */
  core: number[];
}

export interface CheckReply {
  json: string;
  noun: string;
  warnings: string[];
  /** The names of the variables in the entries. */
  variables: string[];
  drawing: Drawing | null;
}

export interface FindReply {
  json: string;
  question: string;
  square?: { drawing: Drawing | null; svg: string; csv: string };
}

export interface PlayReply {
  json: string;
  question: string;
  /** The rules that the kinds add to those of every square. */
  kindRules: string[];
  /** Row by row, with "" for an open cell. */
  clues: string[];
}

export interface Calls {
  check: { request: { text: string; flags?: string }; reply: CheckReply };
  find: { request: { flags: string; prove: boolean }; reply: FindReply };
  play: { request: { flags: string }; reply: PlayReply };
  /** For each string of flags, the error that `find` would give before it starts to search, or null. */
  validate: { request: { commands: string[] }; reply: (string | null)[] };
}

export interface Progress {
  activity: string;
  done: number;
  total: number | null;
}

export interface ToWorker {
  module: WebAssembly.Module;
  request: string;
}

/** `interim` is the reply that holds if the work is stopped before the next one. */
export type FromWorker = { progress: Progress } | { interim: unknown } | { reply: unknown } | { error: string };

// The keys that the page reads in the library's records. docs/formats.md has them all.

export interface CheckRecord {
  valid: boolean;
  trivial: boolean;
  kinds: string[];
  variables: number;
  violations: string[];
  forbidden: string[];
  forbidden_complete: boolean;
}

export type ObjectiveStatus = "optimal" | "unbounded" | "feasible";

export interface AnswerRecord {
  status: "found" | "none" | "unknown";
  certified: boolean;
  bound: number | null;
  reason?: string;
  advice?: string;
  smallest?: boolean;
  below?: { certified: boolean; reason?: string };
  /** Its keys are null if there is no square. */
  objective?: { value: number | null; status: ObjectiveStatus | null; bound: number | null; reason?: string };
}

/** Rows and columns count from 1. */
export interface Fill {
  row: number;
  column: number;
  value: number;
}

export interface ExplanationRecord {
  status: "solved" | "stuck" | "contradiction";
  reason: string;
  difficulty?: string | null;
  steps: (Partial<Fill> & { text: string; supposition?: Fill[] })[];
}
