// The grid of a puzzle, with what each line adds up to so far.

import { type CellEdits, CellInputs } from "./cell-inputs.ts";
import { createElement } from "./dom.ts";
import type { Position } from "./game.ts";
import { createGridTable, shadeBorder, splitIntoRows } from "./grid-table.ts";
import { formatMinusSigns } from "./messages.ts";

export function isInteger(entry: string): boolean {
  return /^-?\d+$/.test(entry);
}

function formatRunningSum(entries: string[]): string {
  const numbers = entries.filter(isInteger).map(BigInt);
  const sum = formatMinusSigns(String(numbers.reduce((total, number) => total + number, 0n)));
  return numbers.length === entries.length ? sum : `${sum}…`;
}

export class PuzzleBoard {
  readonly grid: CellInputs;
  readonly element: HTMLElement;
  readonly #rowSums: HTMLElement[];
  readonly #columnSums: HTMLElement[];

  constructor(clues: Position, onEdit: (edits: CellEdits) => void) {
    const order = Math.sqrt(clues.length);
    this.grid = new CellInputs(order, onEdit);
    for (const [index, input] of this.grid.inputs.entries()) {
      input.readOnly = clues[index] !== "";
      input.inputMode = "numeric";
    }
    this.#rowSums = Array.from({ length: order }, () => createElement("span"));
    this.#columnSums = Array.from({ length: order }, () => createElement("span"));
    shadeBorder(this.grid.cells, order);
    this.element = createGridTable("The puzzle", this.grid.cells, { rows: this.#rowSums, columns: this.#columnSums });
  }

  showPosition(position: Position, wrongCells: number[] = [], hintedCell?: number): void {
    for (const [index, entry] of position.entries()) {
      this.grid.setText(index, entry, /^-?\d*$/.test(entry) && !wrongCells.includes(index));
      this.grid.inputs[index]?.classList.toggle("hinted", index === hintedCell);
    }
    const rows = splitIntoRows(position);
    for (const [index, sum] of this.#rowSums.entries()) sum.textContent = formatRunningSum(rows[index] ?? []);
    for (const [index, sum] of this.#columnSums.entries()) {
      sum.textContent = formatRunningSum(rows.map((row) => row[index] ?? ""));
    }
  }
}
