// The table that every square on the page stands in, with a margin for the sums of its rows and columns.

import { createElement } from "./dom.ts";

export interface Margins {
  rows: Node[];
  columns: Node[];
}

/** Shades the last row and column of a square of this `order`, whose top left part is `cells`. */
export function shadeBorder(cells: HTMLElement[], order: number): void {
  const size = Math.sqrt(cells.length);
  for (const [index, cell] of cells.entries()) {
    cell.classList.toggle("border", Math.max(Math.floor(index / size), index % size) === order - 1);
  }
}

/** `cells` go row by row. A table that is wider than its container scrolls, and says so. */
export function createGridTable(label: string, cells: HTMLElement[], margins?: Margins): HTMLElement {
  const size = Math.sqrt(cells.length);
  const body = createElement("tbody");
  for (const cell of cells) cell.classList.add("cell");
  for (const [index, rowCells] of splitIntoRows(cells).entries()) {
    const row = body.insertRow();
    row.append(...rowCells);
    if (margins) row.append(createElement("td", { className: "margin" }, margins.rows[index] ?? ""));
  }
  if (margins) {
    const sums = margins.columns.map((sum) => createElement("td", { className: "margin" }, sum));
    body.insertRow().append(...sums, createElement("td", { className: "margin key" }, "sums"));
  }
  const table = createElement("table", { className: "board", ariaLabel: label }, body);
  table.style.setProperty("--columns", String(margins ? size + 1 : size));

  const scroller = createElement("div", { className: "scroller" }, table);
  const scrollHint = createElement("p", { className: "help scroll-hint", hidden: true });
  scrollHint.append(`Scroll sideways to see all ${size} columns →`);
  const observer = new ResizeObserver((): void => {
    const overflows = scroller.scrollWidth > scroller.clientWidth;
    scrollHint.hidden = !overflows;
    if (overflows) scroller.tabIndex = 0;
    else scroller.removeAttribute("tabindex");
  });
  observer.observe(table);
  observer.observe(scroller);
  return createElement("div", {}, scrollHint, scroller);
}

/** Splits the cells of a square grid. */
export function splitIntoRows<T>(cells: T[]): T[][] {
  const size = Math.sqrt(cells.length);
  return Array.from({ length: size }, (_, row) => cells.slice(row * size, (row + 1) * size));
}
