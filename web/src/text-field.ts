// A text input of the form, with the error message below it.

import { createElement } from "./dom.ts";
import { renderError } from "./messages.ts";

export class TextField {
  readonly input: HTMLInputElement;
  readonly #errorMessage = createElement("p", { className: "field-error", ariaLive: "polite" });
  #error: string | undefined;

  /** `input` needs an id and a parent. */
  constructor(input: HTMLInputElement) {
    this.input = input;
    Object.assign(input, { spellcheck: false, autocapitalize: "off", autocomplete: "off" });
    this.#errorMessage.id = `${input.id}-error`;
    input.setAttribute("aria-describedby", this.#errorMessage.id);
    input.after(this.#errorMessage);
  }

  get value(): string {
    return this.input.value.trim();
  }

  /** Dispatches "errorchange" if the message changes, since that moves all that is below it. */
  showError(message: string | undefined): void {
    if (message === this.#error) return;
    this.#error = message;
    this.#errorMessage.replaceChildren(...(message === undefined ? [] : renderError(message)));
    this.input.ariaInvalid = String(message !== undefined);
    this.input.dispatchEvent(new Event("errorchange", { bubbles: true }));
  }
}
