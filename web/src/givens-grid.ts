// The grid in which a visitor gives cells of the square to find.

import { type CellEdits, CellInputs, normalizeEntry } from "./cell-inputs.ts";
import { formatRowFlags } from "./flags.ts";
import { createGridTable, shadeBorder } from "./grid-table.ts";

/** Of a larger square, the grid shows the top left part. */
const MAX_SIZE = 16;
/** A term has at most one letter, and none that is likely a mistyped digit, as in 19o7. */
const TERM = String.raw`(?:\d+|(?:\d+\*?)?(?![eEIloO])\p{L})`;
const VALID_ENTRY = new RegExp(`^(?:[.?]?|[+-]?${TERM}(?:[+-]${TERM})*)$`, "u");

export class GivensGrid {
  readonly #container: HTMLElement;
  readonly #onChange: () => void;
  /** Entries outside the current grid are kept, so that changing the order loses nothing. */
  readonly #entries: string[][] = Array.from({ length: MAX_SIZE }, () => Array<string>(MAX_SIZE).fill(""));
  #inputs: CellInputs | undefined;
  #order = 0;

  constructor(container: HTMLElement, onChange: () => void) {
    this.#container = container;
    this.#onChange = onChange;
  }

  get #size(): number {
    return Math.min(this.#order, MAX_SIZE);
  }

  get #visibleRows(): string[][] {
    return this.#entries.slice(0, this.#size).map((row) => row.slice(0, this.#size));
  }

  setOrder(order: number): void {
    if (!Number.isInteger(order) || order < 1 || order === this.#order) return;
    this.#order = order;
    this.#inputs = new CellInputs(this.#size, (edits) => this.#applyEdits(edits));
    shadeBorder(this.#inputs.cells, order);
    this.#container.replaceChildren(createGridTable("Your own numbers", this.#inputs.cells));
    this.#render();
  }

  clear(): void {
    for (const row of this.#entries) row.fill("");
    this.#render();
  }

  /** Takes the value of a `--row`, and returns false if that does not fit an empty row of the grid. */
  fillRow(value: string, acceptsInvalidEntries: boolean): boolean {
    const [, number = "", list = ""] = /^(\d+)=(.+)$/.exec(value) ?? [];
    const row = this.#entries.slice(0, this.#size)[Number(number) - 1];
    const entries = list.split(",").map(normalizeEntry);
    if (!row || entries.length > this.#size || row.some((entry) => entry !== "")) return false;
    if (!entries.every((entry) => entry !== "" && (acceptsInvalidEntries || VALID_ENTRY.test(entry)))) return false;
    row.splice(0, entries.length, ...entries.map((entry) => entry.replace(/^[.?]$/, "")));
    this.#render();
    return true;
  }

  formatFlags(): string[] {
    return formatRowFlags(this.#visibleRows);
  }

  /** The message for the first invalid entry. */
  findError(): string | undefined {
    const entries = this.#visibleRows.flat();
    const index = entries.findIndex((entry) => !VALID_ENTRY.test(entry));
    if (index < 0) return undefined;
    const position = this.#inputs?.inputs[index]?.ariaLabel;
    return `${position}: “${entries[index]}” is neither a whole number nor a form such as 2x+1`;
  }

  /** What a visitor might not expect about the entries. */
  listNotes(): string[] {
    const countEntries = (rows: string[][]): number => rows.flat().filter((entry) => entry !== "").length;
    const hiddenCount = countEntries(this.#entries) - countEntries(this.#visibleRows);
    const notes = [];
    if (this.#order > MAX_SIZE) notes.push(`The grid shows the first ${MAX_SIZE} rows and columns.`);
    if (hiddenCount === 1) notes.push("One of your numbers lies outside this order, and is not used.");
    if (hiddenCount > 1) notes.push(`${hiddenCount} of your numbers lie outside this order, and are not used.`);
    if (/\p{L}/u.test(this.#visibleRows.join())) notes.push("A letter stands for the same number throughout.");
    return notes;
  }

  #applyEdits(edits: CellEdits): void {
    for (const [index, entry] of edits)
      this.#entries[Math.floor(index / this.#size)]?.splice(index % this.#size, 1, entry);
    this.#render();
    this.#onChange();
  }

  #render(): void {
    for (const [index, entry] of this.#visibleRows.flat().entries()) {
      this.#inputs?.setText(index, entry, VALID_ENTRY.test(entry));
    }
  }
}
