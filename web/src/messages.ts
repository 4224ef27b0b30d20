// Turns the library's phrases into sentences and elements.

import { createElement } from "./dom.ts";

/** An error may quote its input, which can be of any length. */
const MAX_ERROR_LENGTH = 400;
const MAX_LIST_LENGTH = 12;

/** Capitalizes a leading word, but not a formula such as `x+1` or one of `variables`, in which case is significant. */
export function capitalize(text: string, variables: string[] = []): string {
  const [word] = /^(?:a(?= [a-z])|[a-z]{2,}(?=[ ,:]|$))/.exec(text) ?? [];
  if (word === undefined || variables.includes(word)) return text;
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function formatSentence(text: string, variables: string[] = []): string {
  return capitalize(/[.?!]$/.test(text) ? text : `${text}.`, variables);
}

export function formatMinusSigns(text: string): string {
  return text.replaceAll("-", "−");
}

export function joinWithAnd(items: string[]): string {
  return new Intl.ListFormat("en-GB").format(items);
}

/** The one line that a visitor should read first. */
export function createHeadline(tone: "good" | "bad" | "neutral", ...content: (Node | string)[]): HTMLElement {
  return createElement("p", { className: `headline ${tone}` }, ...content);
}

/** Any lines after the first quote an expression, with a marker under its fault. */
export function renderError(message: string): (Node | string)[] {
  const [cause = "", ...excerpt] = message.split("\n");
  const sentence = formatSentence(cause.length > MAX_ERROR_LENGTH ? `${cause.slice(0, MAX_ERROR_LENGTH)}…` : cause);
  if (excerpt.length === 0) return [sentence];
  return [sentence, createElement("code", { className: "excerpt", ariaHidden: "true" }, excerpt.join("\n"))];
}

export function createErrorHeadline(message: string): HTMLElement {
  return createHeadline("bad", ...renderError(message));
}

export function createList(items: string[], variables: string[] = []): HTMLElement {
  const sentences = items.slice(0, MAX_LIST_LENGTH).map((item) => formatSentence(item, variables));
  if (items.length > MAX_LIST_LENGTH) sentences.push(`And ${items.length - MAX_LIST_LENGTH} more.`);
  return createElement("ul", {}, ...sentences.map((sentence) => createElement("li", {}, sentence)));
}

/** The library spells out a question's given cells in brackets, but here they stand in a grid beside it. */
export function omitGivenCells(question: string): string {
  return question.replace(/completes \[[^\]]*\]/, "completes the grid");
}
