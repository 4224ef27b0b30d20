// A square whose lines and border can be pointed at. The library says what each sums to and counts; this only shows it.

import { createElement, createParagraph } from "./dom.ts";
import { createGridTable } from "./grid-table.ts";
import { capitalize, formatMinusSigns, joinWithAnd } from "./messages.ts";
import type { Border, Drawing, Line } from "./protocol.ts";

/** A longer sum or list is not spelled out. */
const MAX_TERMS = 12;

/** A line or a border, as it is shown while it is selected. */
interface Selection {
  shadedCells: number[];
  ringedCells: number[];
  /** The text of its button. */
  label: string;
  caption: string;
  holds: boolean;
}

function formatCount(count: number): string {
  return ["never", "once", "twice"][count] ?? `${count} times`;
}

function formatSum(terms: string[]): string {
  const [first = "", ...others] = terms;
  const signed = others.map((term) => (term.startsWith("-") ? ` - ${term.slice(1)}` : ` + ${term}`));
  return first + signed.join("");
}

function describeLine(line: Line, entries: string[], isInMargin: boolean): Selection {
  const getEntry = (cell: number | undefined): string => entries[cell ?? 0] ?? "";
  const terms = line.cells.length <= MAX_TERMS ? `${formatSum(line.cells.map(getEntry))} = ` : "the sum is ";
  const counts = line.counted.map((cells) => `${getEntry(cells[0])} occurs ${formatCount(cells.length)}`);
  const conjunction = line.holds ? "and" : "but";
  return {
    shadedCells: line.cells,
    ringedCells: line.counted.flat(),
    label: formatMinusSigns(isInMargin ? line.sum : `${line.name}: ${line.sum}`),
    caption: formatMinusSigns(`${capitalize(line.name)}: ${terms}${line.sum}, ${conjunction} ${counts.join(" and ")}.`),
    holds: line.holds,
  };
}

function describeBorder({ name, cells, repeated, unlisted }: Border, entries: string[]): Selection {
  const listValues = (indices: number[]): string => {
    const values = [...new Set(indices.map((cell) => entries[cell] ?? ""))];
    const omittedCount = values.length - MAX_TERMS;
    return joinWithAnd(omittedCount > 0 ? [...values.slice(0, MAX_TERMS), `${omittedCount} more`] : values);
  };
  const faults = [];
  if (repeated.length > 0) faults.push(`shows ${listValues(repeated)} more than once`);
  if (unlisted.length > 0) faults.push(`lacks ${listValues(unlisted)}`);
  const verdict = faults.join(", and ") || `shows every value once: ${listValues(cells)}`;
  return {
    shadedCells: cells,
    ringedCells: [],
    label: name,
    caption: formatMinusSigns(`${capitalize(name)} ${verdict}.`),
    holds: faults.length === 0,
  };
}

function createCells({ order, cells: entries, borders, core }: Drawing): HTMLElement[] {
  const cells = entries.map((entry) => createElement("td", {}, formatMinusSigns(entry)));
  const addClass = (indices: number[], name: string): void => {
    for (const index of indices) cells[index]?.classList.add(name);
  };
  for (const border of borders) {
    if (!border.isOfCore) addClass(border.cells, "border");
    addClass([...border.repeated, ...border.unlisted], "mislisted");
  }
  const inCore = new Set(core);
  for (const [side, step] of Object.entries({ top: -order, bottom: order, left: -1, right: 1 })) {
    const edge = core.filter((cell) => !inCore.has(cell + step));
    addClass(edge, `core-${side}`);
  }
  return cells;
}

/**
 * Every cell is on a row and a column. The pointer selects the one that it moves along, and a click or a tap selects
 * the other. `firstLine` is the index of this layer's first row among the selections.
 */
function trackPointer(cells: HTMLElement[], firstLine: number, selector: Selector): void {
  const order = Math.sqrt(cells.length);
  let previous: { row: number; column: number } | undefined;
  for (const [index, cell] of cells.entries()) {
    const row = Math.floor(index / order);
    const column = index % order;
    const rowLine = firstLine + row;
    const columnLine = firstLine + order + column;
    const prefersColumn = (): boolean => {
      if (previous?.column === column && previous.row !== row) return true;
      if (previous?.row === row && previous.column !== column) return false;
      if ([rowLine, columnLine].includes(selector.index)) return selector.index === columnLine;
      return (row === 0 || row === order - 1) && column < order - 1;
    };
    cell.onpointerenter = (event): void => {
      if (event.pointerType === "touch") return;
      selector.select(prefersColumn() ? columnLine : rowLine);
      previous = { row, column };
    };
    cell.onclick = (): void => {
      const isSelected = [rowLine, columnLine].includes(selector.index);
      selector.select((isSelected ? selector.index === rowLine : prefersColumn()) ? columnLine : rowLine);
    };
  }
  cells[0]?.closest("table")?.addEventListener("pointerleave", (): void => {
    previous = undefined;
  });
}

/** Highlights one selection at a time, and has a button for each. */
class Selector {
  readonly caption = createElement("figcaption");
  readonly buttons: HTMLElement[];
  readonly #selections: Selection[];
  readonly #cells: HTMLElement[];
  index = -1;

  constructor(selections: Selection[], cells: HTMLElement[], marginCount: number) {
    this.#selections = selections;
    this.#cells = cells;
    this.buttons = selections.map(({ label, caption, holds }, index) => {
      const select = (): void => this.select(index);
      const text = holds ? label : `${label} ✗`;
      const className = holds ? "sum" : "sum broken";
      // Voice control goes by the visible words, so the spoken name must hold them.
      const ariaLabel = (index < marginCount ? "" : `${text}. `) + caption;
      const events = { onpointerenter: select, onfocus: select, onclick: select };
      return createElement("button", { type: "button", className, ariaLabel, ...events }, text);
    });
  }

  select(index: number): void {
    const selection = this.#selections[index];
    if (selection === undefined) return;
    this.index = index;
    const shaded = new Set(selection.shadedCells);
    const ringed = new Set(selection.ringedCells);
    for (const [cellIndex, cell] of this.#cells.entries()) {
      cell.classList.toggle("summed", shaded.has(cellIndex));
      cell.classList.toggle("counted", ringed.has(cellIndex));
    }
    for (const [other, button] of this.buttons.entries()) button.classList.toggle("summed", other === index);
    this.caption.textContent = selection.caption;
  }
}

export function createFigure(drawing: Drawing | null): HTMLElement {
  if (drawing === null) return createParagraph("This square is too large to draw.");
  const { order, cells: entries } = drawing;
  const layerCount = entries.length / order ** 2;
  const marginCount = 2 * order * layerCount;
  const selections = [
    ...drawing.lines.map((line, index) => describeLine(line, entries, index < marginCount)),
    ...drawing.borders.map((border) => describeBorder(border, entries)),
  ];
  const cells = createCells(drawing);
  const selector = new Selector(selections, cells, marginCount);

  const figure = createElement("figure");
  for (let layer = 0; layer < layerCount; layer++) {
    const layerCells = cells.slice(layer * order ** 2, (layer + 1) * order ** 2);
    const firstLine = 2 * order * layer;
    const margins = {
      rows: selector.buttons.slice(firstLine, firstLine + order),
      columns: selector.buttons.slice(firstLine + order, firstLine + 2 * order),
    };
    figure.append(createGridTable(layerCount === 1 ? "The square" : `Layer ${layer + 1}`, layerCells, margins));
    trackPointer(layerCells, firstLine, selector);
  }
  const otherButtons = createElement("div", { className: "other-lines" }, ...selector.buttons.slice(marginCount));
  figure.append(otherButtons, selector.caption);
  figure.style.setProperty("--characters", String(Math.max(...entries.map((entry) => entry.length))));
  const firstBroken = selections.findIndex((selection) => !selection.holds);
  selector.select(Math.max(firstBroken, 0));
  return figure;
}
