// Shows that work is going on, and how far it has come.

import { createButton, createElement } from "./dom.ts";
import { capitalize } from "./messages.ts";
import type { Progress } from "./protocol.ts";

export class Activity {
  readonly #container: HTMLElement;
  readonly #bar = createElement("progress", { ariaLabel: "Progress" });
  readonly #text = createElement("span");
  #startTime = 0;

  constructor(container: HTMLElement, onStop: () => void) {
    this.#container = container;
    container.append(createButton("Stop", onStop), this.#bar, this.#text);
  }

  start(): void {
    this.#startTime = performance.now();
    this.#container.hidden = false;
    this.showProgress({ activity: "starting", done: 0, total: null });
  }

  readonly showProgress = ({ activity, done, total }: Progress): void => {
    const seconds = ((performance.now() - this.#startTime) / 1000).toFixed(1);
    const cases = done === 0 ? "" : `, ${done.toLocaleString("en")} tried`;
    this.#text.textContent = `${capitalize(activity)}: ${seconds} s${cases}`;
    if (total === null) this.#bar.removeAttribute("value");
    else this.#bar.value = done / total;
  };

  /** If the Stop button has the focus, the focus moves to `nextFocus`. */
  finish(nextFocus: HTMLElement): void {
    if (this.#container.contains(document.activeElement)) nextFocus.focus();
    this.#container.hidden = true;
  }
}
