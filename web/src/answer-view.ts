// Shows the answer to a question of Find.

import { createButton, createElement, createParagraph, createSaveButton, getElement } from "./dom.ts";
import { createFigure } from "./figure.ts";
import { createHeadline, formatMinusSigns, formatSentence, omitGivenCells } from "./messages.ts";
import type { AnswerRecord, FindReply } from "./protocol.ts";

const PROOF_CHECKED = "A proof of this has been written and checked.";
const PROOF_MISSING = "No proof has been checked: this rests on the search having tried every case.";

const container = getElement("answer", HTMLElement);
const details = getElement("details", HTMLElement);
export const summary = getElement("summary", HTMLElement);

/** Whether the answer's claim that no square, or no better one, exists has a checked proof. */
export function getProofStatus({ json }: FindReply): "checked" | "missing" | "no claim" {
  const record: AnswerRecord = JSON.parse(json);
  if (record.status !== "none" && !record.smallest && record.objective?.status !== "optimal") return "no claim";
  return (record.below ?? record).certified ? "checked" : "missing";
}

function describeOptimality({ smallest, bound, objective }: AnswerRecord): string[] {
  if (smallest === true) return [`No square keeps within a smaller bound than ${bound}.`];
  if (smallest === false) return ["A square with smaller numbers may exist."];
  if (!objective?.status) return [];
  const limit = objective.bound === null ? "" : `, but none beyond ${objective.bound}`;
  const verdict = {
    optimal: "No square does better.",
    unbounded: "There is no best square: the objective has no limit.",
    feasible: `A better square may exist${limit}.`,
  };
  return [formatMinusSigns(`The objective is ${objective.value}. ${verdict[objective.status]}`)];
}

function describeAnswer(reply: FindReply): HTMLElement[] {
  const record: AnswerRecord = JSON.parse(reply.json);
  const question = omitGivenCells(reply.question);
  const headline = {
    found: createHeadline("good", `Found a ${question}.`),
    none: createHeadline("bad", `There is no ${question}.`),
    unknown: createHeadline("neutral", `It is unknown whether there is a ${question}.`),
  };
  const notes = [...(record.reason ? [formatSentence(record.reason)] : []), ...describeOptimality(record)];
  const proofStatus = getProofStatus(reply);
  if (proofStatus !== "no claim") notes.push(proofStatus === "checked" ? PROOF_CHECKED : PROOF_MISSING);
  if (record.status === "unknown" && record.advice) notes.push(`What might help: ${record.advice}.`);
  return [headline[record.status], ...notes.map(createParagraph)];
}

/** Replaces the answer, so that it cannot pass for the answer to a later question. */
export function showMessage(...message: HTMLElement[]): void {
  container.removeAttribute("data-json");
  summary.replaceChildren(...message);
  details.replaceChildren();
}

/** Shows the best square of a search that goes on. */
export function showInterimAnswer({ json, square }: FindReply): void {
  if (square === undefined) return;
  const { objective, bound }: AnswerRecord = JSON.parse(json);
  const measure = objective ? `the objective is ${objective.value}` : `its numbers are within ±${bound}`;
  showMessage(createHeadline("neutral", formatMinusSigns(`The best square so far: ${measure}.`)));
  details.append(createFigure(square.drawing));
}

/** `onProve` is offered if the answer lacks a proof. `notes` follow the answer's own sentences. */
export function showAnswer(reply: FindReply, onProve: () => void, ...notes: HTMLElement[]): void {
  const { json, square } = reply;
  showMessage(...describeAnswer(reply), ...notes);
  const actions = createElement("div", { className: "buttons" });
  if (getProofStatus(reply) === "missing") actions.append(createButton("Write and check a proof", onProve));
  if (square) {
    details.append(createFigure(square.drawing));
    actions.append(createSaveButton("Save SVG", "square.svg", "image/svg+xml", square.svg));
    actions.append(createSaveButton("Save CSV", "square.csv", "text/csv", square.csv));
  }
  actions.append(createSaveButton("Save JSON", "answer.json", "application/json", json));
  details.append(actions);
  container.setAttribute("data-json", json.trim());
}
