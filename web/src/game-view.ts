// One puzzle on screen, with its moves, hints and verdict.

import type { CellEdits } from "./cell-inputs.ts";
import { createParagraph, getElement, scrollToElement } from "./dom.ts";
import { arePositionsEqual, Game } from "./game.ts";
import { splitIntoRows } from "./grid-table.ts";
import { findHint, type Hint } from "./hints.ts";
import { Library } from "./library.ts";
import { createErrorHeadline, createHeadline, createList, omitGivenCells } from "./messages.ts";
import type { CheckRecord, ExplanationRecord, PlayReply } from "./protocol.ts";
import { isInteger, PuzzleBoard } from "./puzzle-board.ts";

const checker = new Library();
const hinter = new Library();
const container = getElement("puzzle", HTMLElement);
const terms = getElement("puzzle-terms", HTMLElement);
const controls = getElement("moves", HTMLElement);
const storageWarning = getElement("storage-warning", HTMLElement);
const undoButton = getElement("undo", HTMLButtonElement);
const redoButton = getElement("redo", HTMLButtonElement);
export const feedback = getElement("coach", HTMLElement);

export class GameView {
  /** They hold the clues. */
  readonly flags: string;
  readonly #puzzle: PlayReply;
  readonly #game: Game;
  readonly #board: PuzzleBoard;
  readonly #listeners = new AbortController();
  /** Each hint starts from the position that the one before leaves. */
  #pendingHints: Promise<void> = Promise.resolve();

  constructor(flags: string, puzzle: PlayReply) {
    this.flags = flags;
    this.#puzzle = puzzle;
    this.#game = new Game(flags, puzzle.clues);
    this.#board = new PuzzleBoard(puzzle.clues, (edits) => this.#applyEdits(edits));
    this.#addListeners();
    const { difficulty, reason }: ExplanationRecord = JSON.parse(puzzle.json);
    const grade = difficulty ? `This puzzle is ${difficulty}.` : reason;
    terms.textContent = [...puzzle.kindRules, `Wanted: a ${omitGivenCells(puzzle.question)}.`, grade].join(" ");
    container.replaceChildren(this.#board.element);
    controls.hidden = false;
    this.#render();
  }

  close(): void {
    this.#listeners.abort();
    checker.stop();
    hinter.stop();
    controls.hidden = true;
    storageWarning.hidden = true;
    for (const element of [container, terms, feedback]) element.replaceChildren();
  }

  #addListeners(): void {
    const options = { signal: this.#listeners.signal };
    const onClick = (id: string, listener: () => void): void =>
      getElement(id, HTMLElement).addEventListener("click", listener, options);
    onClick("hint", (): void => {
      this.#pendingHints = this.#pendingHints.then(() => this.#showHint());
    });
    onClick("undo", () => this.#stepThroughHistory("undo"));
    onClick("redo", () => this.#stepThroughHistory("redo"));
    onClick("negate", () => this.#negateEntry());
    onClick("restart", () => this.#restart());
    container.addEventListener("focusout", () => this.#game.endTyping(), options);
    addEventListener("storage", () => this.#game.reload() && this.#render(), options);

    // The browser's own history of the inputs would disagree with the game's, so keys and menus use the game's too.
    const onKeyDown = (event: KeyboardEvent): void => {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || !["y", "z"].includes(key) || !container.checkVisibility()) return;
      event.preventDefault();
      this.#stepThroughHistory(key === "y" || event.shiftKey ? "redo" : "undo");
    };
    const onBeforeInput = (event: InputEvent): void => {
      if (!event.inputType.startsWith("history")) return;
      event.preventDefault();
      this.#stepThroughHistory(event.inputType === "historyRedo" ? "redo" : "undo");
    };
    addEventListener("keydown", onKeyDown, options);
    container.addEventListener("beforeinput", onBeforeInput, options);
  }

  #applyEdits(edits: CellEdits): void {
    const [first] = edits;
    if (first && edits.size === 1) this.#game.typeEntry(...first);
    else this.#game.applyEdits(edits);
    this.#render();
  }

  /** A phone's number pad may have no minus. */
  #negateEntry(): void {
    const { inputs, activeIndex } = this.#board.grid;
    const input = inputs[activeIndex];
    if (input === undefined || input.readOnly) return;
    input.focus();
    this.#game.typeEntry(activeIndex, input.value.startsWith("-") ? input.value.slice(1) : `-${input.value}`);
    this.#render();
    input.setSelectionRange(input.value.length, input.value.length);
  }

  #stepThroughHistory(direction: "undo" | "redo"): void {
    const text = this.#game[direction]() ? `The last move is ${direction}ne.` : `There is no move to ${direction}.`;
    this.#render({ content: [createParagraph(text)] });
  }

  #restart(): void {
    if (!this.#game.applyEdits(new Map(this.#game.clues.entries()))) return;
    this.#render({ content: [createParagraph("Only the clues are left. Undo brings your numbers back.")] });
  }

  async #showHint(): Promise<void> {
    if (this.#listeners.signal.aborted) return;
    this.#game.reload();
    const position = this.#game.position;
    const hint = await findHint(position, this.#puzzle, this.flags, hinter);
    if (hint === undefined) return;
    if (!arePositionsEqual(position, this.#game.position)) return this.#showHint();
    if (hint.fill) this.#game.applyEdits(new Map([[hint.fill.index, hint.fill.entry]]));
    this.#render(hint);
    scrollToElement(feedback.querySelector("p") ?? feedback);
  }

  #render({ content, wrongCells, fill }: Hint = { content: [] }): void {
    this.#board.showPosition(this.#game.position, wrongCells, fill?.index);
    undoButton.ariaDisabled = String(!this.#game.canUndo);
    redoButton.ariaDisabled = String(!this.#game.canRedo);
    storageWarning.hidden = this.#game.isSaved;
    feedback.replaceChildren(...content);
    void this.#checkIfFull();
  }

  async #checkIfFull(): Promise<void> {
    checker.stop();
    const { position } = this.#game;
    if (!position.every(isInteger)) return;
    const result = await checker.call("check", { text: splitIntoRows(position).join("\n"), flags: this.flags });
    if (result === undefined) return;
    const verdict = "error" in result ? [createErrorHeadline(result.error)] : describeVerdict(result.reply.json);
    feedback.prepend(...verdict);
    scrollToElement(verdict[0] ?? feedback);
  }
}

function describeVerdict(json: string): HTMLElement[] {
  const { valid, violations }: CheckRecord = JSON.parse(json);
  if (valid) return [createHeadline("good", "Solved. Every line counts its last number.")];
  return [createHeadline("bad", "Every cell is filled, but not yet rightly."), createList(violations)];
}
