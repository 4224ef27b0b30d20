// The moves that a player has made in one puzzle. All tabs share them through the browser's storage: each change
// starts from the stored history, so that no tab overwrites the moves of another.

import type { CellEdits } from "./cell-inputs.ts";
import { loadValue, storeValue } from "./storage.ts";

/** What each cell holds, row by row. An open cell is "". */
export type Position = string[];

const MAX_HISTORY_LENGTH = 300;

export function arePositionsEqual(first: Position, second: Position): boolean {
  return first.every((entry, index) => entry === second[index]);
}

export class Game {
  readonly clues: Position;
  readonly #storageKey: string;
  /** The position after each move, oldest first. */
  #history: Position[] = [];
  /** The positions that were undone, most recent last. */
  #undone: Position[] = [];
  /** The cell whose entry the last move typed, while further keys may extend that entry. */
  #typingIndex: number | undefined;
  /** False if the last change could not be stored. */
  isSaved = true;

  constructor(storageKey: string, clues: Position) {
    this.clues = clues;
    this.#storageKey = storageKey;
    this.reload();
  }

  get position(): Position {
    return this.#history.at(-1) ?? this.clues;
  }

  get canUndo(): boolean {
    return this.#history.length > 0;
  }

  get canRedo(): boolean {
    return this.#undone.length > 0;
  }

  /** Takes over the stored history, and returns whether that changes the position. */
  reload(): boolean {
    const stored = loadValue(this.#storageKey);
    if (!this.isSaved || !Array.isArray(stored) || !stored.every((item) => this.#isPosition(item))) return false;
    const previous = this.position;
    this.#history = stored;
    if (arePositionsEqual(previous, this.position)) return false;
    this.#undone = [];
    this.endTyping();
    return true;
  }

  /** Makes one move, unless it would change nothing. Returns whether it did. Clues stay as they are. */
  applyEdits(edits: CellEdits): boolean {
    this.reload();
    const previous = this.position;
    const next = previous.map((entry, index) => this.clues[index] || (edits.get(index) ?? entry));
    if (arePositionsEqual(previous, next)) return false;
    this.endTyping();
    this.#history.push(next);
    this.#history = this.#history.slice(-MAX_HISTORY_LENGTH);
    this.#undone = [];
    this.#save();
    return true;
  }

  /** Like `applyEdits`, but keys that extend one entry are a single move, so that a number is undone as a whole. */
  typeEntry(index: number, entry: string): void {
    this.reload();
    const previous = this.position[index] ?? "";
    if (index === this.#typingIndex && previous !== "" && entry.startsWith(previous)) {
      this.#history = this.#history.with(-1, this.position.with(index, entry));
      this.#save();
    } else if (this.applyEdits(new Map([[index, entry]]))) {
      this.#typingIndex = index;
    }
  }

  endTyping(): void {
    this.#typingIndex = undefined;
  }

  /** Returns whether there was a move to undo. */
  undo(): boolean {
    this.reload();
    return this.#transferPosition(this.#history, this.#undone);
  }

  /** Returns whether there was a move to redo. */
  redo(): boolean {
    this.reload();
    return this.#transferPosition(this.#undone, this.#history);
  }

  #transferPosition(source: Position[], target: Position[]): boolean {
    const position = source.pop();
    if (position === undefined) return false;
    target.push(position);
    this.endTyping();
    this.#save();
    return true;
  }

  #save(): void {
    this.isSaved = storeValue(this.#storageKey, this.#history);
  }

  #isPosition(item: unknown): boolean {
    if (!Array.isArray(item) || item.length !== this.clues.length) return false;
    return this.clues.every((clue, index) => typeof item[index] === "string" && [item[index], ""].includes(clue));
  }
}
