// Builds elements. Strings only ever become text nodes, so nothing from a link or a paste is read as markup.

export function getElement<T extends HTMLElement>(id: string, type: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} with the id ${id}`);
  return element;
}

export function createElement<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function createParagraph(text: string): HTMLElement {
  return createElement("p", {}, text);
}

export function createButton(label: string, onclick: () => void): HTMLButtonElement {
  return createElement("button", { type: "button", onclick }, label);
}

export function createSaveButton(label: string, fileName: string, type: string, text: string): HTMLElement {
  return createButton(label, (): void => {
    const href = URL.createObjectURL(new Blob([text], { type }));
    createElement("a", { href, download: fileName }).click();
    // The download may begin only after a dialog.
    setTimeout((): void => URL.revokeObjectURL(href), 60_000);
  });
}

/** Scrolls as little as possible to bring `element` into the viewport. If it is too tall, its top is shown. */
export function scrollToElement(element: HTMLElement): void {
  element.scrollIntoView({ block: element.offsetHeight > innerHeight ? "start" : "nearest" });
}

/** Returns a function that calls `callback` once it has not been called for a moment. */
export function debounce(callback: () => unknown): () => void {
  /** Long enough that a screen reader is not handed a message on every key. */
  const DELAY_MILLISECONDS = 150;
  let timer: number | undefined;
  return (): void => {
    clearTimeout(timer);
    timer = setTimeout(callback, DELAY_MILLISECONDS);
  };
}
