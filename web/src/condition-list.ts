// The inputs for conditions: one for each, and always an empty one to type the next into.

import { createElement } from "./dom.ts";
import { TextField } from "./text-field.ts";

export class ConditionList {
  readonly #container: HTMLElement;
  fields: TextField[] = [];

  constructor(container: HTMLElement) {
    this.#container = container;
    container.addEventListener("input", (): void => void this.#getEmptyField());
    this.clear();
  }

  clear(): void {
    this.fields = [];
    this.#container.replaceChildren();
    this.#getEmptyField();
  }

  addCondition(expression: string): void {
    this.#getEmptyField().input.value = expression;
    this.#getEmptyField();
  }

  /** Appends a field if all are in use. */
  #getEmptyField(): TextField {
    const empty = this.fields.find((field) => field.value === "");
    if (empty) return empty;
    const number = this.fields.length + 1;
    const input = createElement("input", {
      type: "text",
      id: `condition-${number}`,
      className: "code",
      ariaLabel: `Condition ${number}`,
      placeholder: number === 1 ? "such as r1c1 > corner" : "another condition",
    });
    this.#container.append(input);
    const field = new TextField(input);
    this.fields.push(field);
    return field;
  }
}
