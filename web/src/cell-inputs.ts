// A square grid of text inputs. Arrow keys move between them, and text with separators is spread over several.

import { createElement } from "./dom.ts";

/** The new text of some cells, by index. */
export type CellEdits = Map<number, string>;

const SEPARATOR = /[\s,;]/;

export function normalizeEntry(text: string): string {
  return text.replace(/[−–]/g, "-").trim();
}

/** Tabs and commas keep empty cells. Spaces on both sides of a plus or minus belong to a form, as in `2x + 1`. */
function splitLine(line: string): string[] {
  const fields = line
    .replace(/[−–]/g, "-")
    .replace(/ +([+-]) +/g, "$1")
    .split(/[\t,;]/);
  return fields.flatMap((field) => field.trim().split(/\s+/));
}

function getArrowStep(event: KeyboardEvent, input: HTMLInputElement, size: number): number {
  if (event.shiftKey || event.altKey || event.ctrlKey || event.metaKey) return 0;
  if (event.key === "ArrowUp") return -size;
  if (event.key === "ArrowDown") return size;
  // Within a number, left and right still move the caret.
  if (event.key === "ArrowLeft" && input.selectionStart === 0) return -1;
  if (event.key === "ArrowRight" && input.selectionEnd === input.value.length) return 1;
  return 0;
}

export class CellInputs {
  /** Row by row. */
  readonly inputs: HTMLInputElement[];
  readonly cells: HTMLElement[];
  readonly #size: number;
  readonly #onEdit: (edits: CellEdits) => void;
  /** Whether the last key was a separator, so that a comma and a space together move by one cell. */
  #followsSeparator = false;

  /** `onEdit` must call `setText` for each edit that it accepts. */
  constructor(size: number, onEdit: (edits: CellEdits) => void) {
    this.#size = size;
    this.#onEdit = onEdit;
    this.inputs = Array.from({ length: size * size }, (_, index) => this.#createInput(index));
    this.cells = this.inputs.map((input) => createElement("td", {}, input));
  }

  /** The index of the cell that had the focus last. */
  get activeIndex(): number {
    return this.inputs.findIndex((input) => input.tabIndex === 0);
  }

  setText(index: number, text: string, isValid: boolean): void {
    const input = this.inputs[index];
    if (input === undefined) return;
    // Setting the same text again would move the caret.
    if (input.value !== text) input.value = text;
    input.style.setProperty("--length", String(text.length));
    input.ariaInvalid = String(!isValid);
    input.setCustomValidity("");
  }

  #createInput(index: number): HTMLInputElement {
    const input = createElement("input", {
      type: "text",
      ariaLabel: `Row ${Math.floor(index / this.#size) + 1}, column ${(index % this.#size) + 1}`,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: false,
      // The whole grid is one stop for the Tab key, at the input that was last used.
      tabIndex: index === 0 ? 0 : -1,
    });
    input.onfocus = (): void => {
      for (const other of this.inputs) other.tabIndex = other === input ? 0 : -1;
      input.select();
      this.#followsSeparator = false;
    };
    input.onkeydown = (event): void => {
      const step = getArrowStep(event, input, this.#size);
      if (step !== 0) {
        event.preventDefault();
        this.inputs[index + step]?.focus();
      } else if (input.readOnly && event.key.length === 1) {
        // A read-only input has no `beforeinput` event.
        this.#insertText(index, event.key, event);
      }
    };
    input.onbeforeinput = (event): void => this.#insertText(index, event.data ?? "", event);
    // The browser would drop the line breaks from pasted text.
    input.onpaste = (event): void => this.#insertText(index, event.clipboardData?.getData("text") ?? "", event);
    input.oninput = (): void => this.#onEdit(new Map([[index, normalizeEntry(input.value)]]));
    return input;
  }

  /** Cancels `event` and handles `text` here if it has a separator. */
  #insertText(index: number, text: string, event: Event): void {
    const followsSeparator = this.#followsSeparator;
    this.#followsSeparator = false;
    if (!SEPARATOR.test(text)) return;
    event.preventDefault();
    if (text.length > 1) {
      this.#spreadText(index, text);
      return;
    }
    if (!followsSeparator) this.inputs[index + 1]?.focus();
    this.#followsSeparator = true;
  }

  /** One line of text wraps at the end of a row. Several lines are a block with its top left cell at `start`. */
  #spreadText(start: number, text: string): void {
    const lines = text.replace(/^[\r\n]+|[\s,;]+$/g, "").split(/\r?\n/);
    const edits: CellEdits = new Map();
    for (const [row, line] of lines.entries()) {
      for (const [column, entry] of splitLine(line).entries()) {
        const index = start + row * this.#size + column;
        const passesRowEnd = lines.length > 1 && (start % this.#size) + column >= this.#size;
        if (passesRowEnd || index >= this.inputs.length) {
          this.inputs[start]?.setCustomValidity("The pasted numbers do not fit into the grid from this cell on.");
          this.inputs[start]?.reportValidity();
          return;
        }
        edits.set(index, /^[.?]$/.test(entry) ? "" : entry);
      }
    }
    this.#onEdit(edits);
  }
}
