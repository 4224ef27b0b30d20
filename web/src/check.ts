// Check: the kinds or the violations of a square, while it is typed.

import { createParagraph, debounce, getElement } from "./dom.ts";
import { createFigure } from "./figure.ts";
import { Library } from "./library.ts";
import { saveLink } from "./link.ts";
import { createErrorHeadline, createHeadline, createList, formatMinusSigns, joinWithAnd } from "./messages.ts";
import type { CheckRecord, CheckReply } from "./protocol.ts";

const MAX_TEXT_LENGTH = 1_000_000;
const MAX_NAMES_SHOWN = 30;

const library = new Library();
const textArea = getElement("square", HTMLTextAreaElement);
const verdict = getElement("verdict", HTMLElement);
const picture = getElement("checked", HTMLElement);

function describeVariables(names: string[], record: CheckRecord): string[] {
  if (names.length === 0) return [];
  const shown = names.length > MAX_NAMES_SHOWN ? [...names.slice(0, MAX_NAMES_SHOWN), "more"] : names;
  const subject = names.length === 1 ? "Its variable is" : "Its variables are";
  const rank = record.variables < names.length ? `, of which ${record.variables} can be chosen independently` : "";
  const sentences = [`${subject} ${joinWithAnd(shown)}${rank}.`];
  if (!record.valid) return sentences;
  const forbidden = formatMinusSigns(record.forbidden.join("; "));
  const others = record.forbidden_complete ? ". All other values give a square." : "; and more.";
  return [...sentences, forbidden === "" ? "No value is forbidden." : `Forbidden values: ${forbidden}${others}`];
}

function describeVerdict({ json, noun, warnings, variables }: CheckReply): HTMLElement[] {
  const record: CheckRecord = JSON.parse(json);
  const notes = describeVariables(variables, record).map(createParagraph);
  if (warnings.length > 0) notes.push(createList(warnings, variables));
  if (record.valid) {
    const kinds = record.kinds.length === 0 ? "of no special kind" : joinWithAnd(record.kinds);
    return [createHeadline("good", `This is a ${noun}.`), createParagraph(`It is ${kinds}.`), ...notes];
  }
  const summary = record.trivial
    ? "Nearly: the sums are right, but the border does not show each value once."
    : `This is not a ${noun}.`;
  return [createHeadline("bad", summary), createList(record.violations, variables), ...notes];
}

function showMessage(message: HTMLElement): void {
  library.stop();
  verdict.replaceChildren(message);
  verdict.removeAttribute("data-json");
  picture.replaceChildren();
}

async function checkText(): Promise<void> {
  const text = textArea.value;
  saveLink("check", { command: "check", argument: text }, "replaceState");
  if (text.trim() === "") return showMessage(createParagraph("The verdict appears here as you type."));
  if (text.length > MAX_TEXT_LENGTH) {
    return showMessage(createErrorHeadline("this text is too long: the page reads at most a million characters"));
  }
  const result = await library.call("check", { text });
  if (result === undefined) return;
  if ("error" in result) return showMessage(createErrorHeadline(result.error));
  verdict.replaceChildren(...describeVerdict(result.reply));
  verdict.setAttribute("data-json", result.reply.json);
  picture.replaceChildren(createFigure(result.reply.drawing));
}

textArea.oninput = debounce(checkText);

export function openCheck(text: string): Promise<void> {
  if (text !== "") textArea.value = text;
  return checkText();
}
