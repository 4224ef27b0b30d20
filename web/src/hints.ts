// Hints for the position on screen. Each step of `explain` holds in every solution, so an entry that differs from a
// step for the clues is wrong. If none does, the hint is the next step for the clues together with the entries.

import { createElement, createParagraph } from "./dom.ts";
import type { Position } from "./game.ts";
import { createGridTable, shadeBorder } from "./grid-table.ts";
import type { Library } from "./library.ts";
import { createErrorHeadline, formatMinusSigns } from "./messages.ts";
import type { ExplanationRecord, Fill, PlayReply } from "./protocol.ts";
import { isInteger } from "./puzzle-board.ts";

export interface Hint {
  content: HTMLElement[];
  /** Cells whose entries cannot be right. */
  wrongCells?: number[];
  fill?: { index: number; entry: string };
}

function getCellIndex({ row, column }: Fill, position: Position): number {
  return (row - 1) * Math.sqrt(position.length) + column - 1;
}

function getCoordinates(index: number, position: Position): [number, number] {
  const order = Math.sqrt(position.length);
  return [Math.floor(index / order) + 1, (index % order) + 1];
}

function nameCell(index: number, position: Position): string {
  return `row ${getCoordinates(index, position).join(", column ")}`;
}

function isFill<Step extends Partial<Fill>>(step: Step): step is Step & Fill {
  return step.value !== undefined;
}

/** Draws the supposed entry, which comes first in `fills`, and those that would follow from it. */
function drawSupposition(fills: Fill[], position: Position): HTMLElement {
  const cells = position.map((entry) => createElement("td", {}, isInteger(entry) ? formatMinusSigns(entry) : ""));
  for (const [number, fill] of fills.entries()) {
    const className = number === 0 ? "summed counted" : "summed";
    cells[getCellIndex(fill, position)] = createElement("td", { className }, formatMinusSigns(`${fill.value}?`));
  }
  shadeBorder(cells, Math.sqrt(cells.length));
  const caption = createElement("figcaption", {}, "The supposition is ringed. The other ? entries would follow.");
  return createElement("figure", { className: "supposition" }, createGridTable("The supposition", cells), caption);
}

/** The first step that fills a cell, after those that give the frequencies which it may use. */
function describeNextStep({ steps }: ExplanationRecord, position: Position): Hint | undefined {
  const step = steps.find(isFill);
  if (step === undefined) return undefined;
  // A long step is a chain of arguments, and each of them ends a paragraph.
  const content = step.text.split(/(?<=(?:\bSo |suppose )[^.]*\.) (?!So |That )/).map(createParagraph);
  if (step.supposition) content.push(drawSupposition(step.supposition, position));
  const premises = steps.slice(0, steps.indexOf(step)).map(({ text }) => createElement("li", {}, text));
  if (premises.length > 0) {
    const heading = createElement("summary", {}, "The frequencies that full lines give");
    content.push(createElement("details", {}, heading, createElement("ul", {}, ...premises)));
  }
  return { content, fill: { index: getCellIndex(step, position), entry: String(step.value) } };
}

/** `flags` are those of `puzzle`. Returns `undefined` if the call to `library` is stopped. */
export async function findHint(
  position: Position,
  puzzle: PlayReply,
  flags: string,
  library: Library,
): Promise<Hint | undefined> {
  const fromClues: ExplanationRecord = JSON.parse(puzzle.json);
  if (fromClues.status === "contradiction") return { content: [createParagraph(fromClues.reason)] };
  const deduced = new Map(fromClues.steps.filter(isFill).map((fill) => [getCellIndex(fill, position), fill.value]));
  const enteredCells = [...position.keys()].filter((index) => position[index] !== puzzle.clues[index]);
  const wrongCells = enteredCells.filter((index) => {
    const entry = position[index] ?? "";
    return !isInteger(entry) || (deduced.get(index) ?? Number(entry)) !== Number(entry);
  });
  if (wrongCells.length > 0) {
    const names = wrongCells.map((index) => nameCell(index, position));
    return { content: [createParagraph(`Look again at ${names.join("; ")}.`)], wrongCells };
  }

  const cellFlags = enteredCells.map(
    (index) => `--cell r${getCoordinates(index, position).join("c")}=${position[index]}`,
  );
  const result = await library.call("play", { flags: [flags, ...cellFlags].join(" ") });
  if (result === undefined) return undefined;
  if ("error" in result) return { content: [createErrorHeadline(result.error)] };
  const fromPosition: ExplanationRecord = JSON.parse(result.reply.json);
  if (fromPosition.status === "contradiction") {
    return {
      content: [createParagraph("One of your numbers is wrong. With them as clues:"), ...listSteps(fromPosition)],
    };
  }
  return (
    describeNextStep(fromPosition, position) ?? revealCell(deduced, position) ?? { content: listSteps(fromPosition) }
  );
}

function listSteps({ steps, reason }: ExplanationRecord): HTMLElement[] {
  return [...steps.map(({ text }) => text), reason].map(createParagraph);
}

/** The deductions have limits on their length, so one that applies to the clues need not apply to a fuller grid. */
function revealCell(deduced: Map<number, number>, position: Position): Hint | undefined {
  const [index, value] = [...deduced].find(([cell]) => position[cell] === "") ?? [];
  if (index === undefined) return undefined;
  const text = `No short deduction applies here. In the solution, ${nameCell(index, position)} is ${value}.`;
  return { content: [createParagraph(text)], fill: { index, entry: String(value) } };
}
