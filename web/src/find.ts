// Find: a square, a none or an unknown.
//
// The form, the address and the answer always describe one question. Editing the form withdraws the answer and moves
// to a `#form` link, from which Back returns to the answer.

import { Activity } from "./activity.ts";
import { getProofStatus, showAnswer, showInterimAnswer, showMessage, summary } from "./answer-view.ts";
import { createElement, createParagraph, getElement, scrollToElement } from "./dom.ts";
import { Library } from "./library.ts";
import { encodeHash, formatLink, type Link, saveLink } from "./link.ts";
import { createErrorHeadline } from "./messages.ts";
import type { AnswerRecord, FindReply } from "./protocol.ts";
import { fillForm, findFormError, form, readForm } from "./question-form.ts";

const MAX_CACHED_ANSWERS = 20;

const library = new Library();
const statusPanel = getElement("find-status", HTMLElement);
const activity = new Activity(getElement("finding", HTMLElement), stopSearch);
/** By link, oldest first. */
const cachedAnswers = new Map<string, FindReply>();
let currentLink: Link | undefined;
/** The flags of the form when `currentLink` was set. A link may spell the same flags differently. */
let currentFlags = "";
/** The answer of the running search if it is stopped now. */
let interimReply: FindReply | undefined;
/** Whether the status panel was scrolled to after the last edit of the form. */
let isStatusFollowed = false;

function scrollToStatus(): void {
  isStatusFollowed = true;
  scrollToElement(statusPanel);
}

function cacheAnswer(link: Link, reply: FindReply): void {
  cachedAnswers.delete(formatLink(link));
  cachedAnswers.set(formatLink(link), reply);
  const [oldest = ""] = cachedAnswers.keys();
  if (cachedAnswers.size > MAX_CACHED_ANSWERS) cachedAnswers.delete(oldest);
}

function endSearch(): void {
  library.stop();
  activity.finish(summary);
  interimReply = undefined;
}

/** Ends any search. Its best square is kept for the Back button. */
export function closeFind(): void {
  if (currentLink && interimReply?.square) cacheAnswer(currentLink, interimReply);
  endSearch();
  currentLink = undefined;
  showMessage();
}

function setLink(link: Link, method: "pushState" | "replaceState"): void {
  closeFind();
  currentLink = link;
  currentFlags = readForm();
  saveLink("find", link, method);
}

/** If `link` asks for the proof of an answer that is known, that answer. */
function getUnprovedAnswer({ command, argument }: Link): FindReply | undefined {
  const reply = command === "prove" ? cachedAnswers.get(formatLink({ command: "find", argument })) : undefined;
  return reply && getProofStatus(reply) === "missing" ? reply : undefined;
}

function presentAnswer(link: Link, reply: FindReply, ...notes: HTMLElement[]): void {
  const prove = (): void => {
    summary.focus();
    const proofLink = { command: "prove", argument: link.argument };
    setLink(proofLink, "pushState");
    void runSearch(proofLink);
  };
  cacheAnswer(link, reply);
  showAnswer(reply, prove, ...notes);
}

/** A proof that was not finished takes nothing away from the answer that it was to prove. */
function finishSearch(link: Link, result: { reply: FindReply } | { error: string } | undefined): void {
  endSearch();
  const unproved = getUnprovedAnswer(link);
  const reply = result && "reply" in result ? result.reply : undefined;
  const error = result && "error" in result ? result.error : undefined;
  if (unproved && !(reply && getProofStatus(reply) === "checked")) {
    const record: Partial<AnswerRecord> = JSON.parse(reply?.json ?? "{}");
    const reason = error ?? record.below?.reason ?? record.objective?.reason ?? record.reason ?? "it was stopped";
    const findLink = { ...link, command: "find" };
    setLink(findLink, "replaceState");
    presentAnswer(findLink, unproved, createParagraph(`The proof was not finished: ${reason}.`));
  } else if (reply) {
    presentAnswer(link, reply);
  } else {
    showMessage(error ? createErrorHeadline(error) : createParagraph("Stopped."));
  }
  scrollToStatus();
}

function stopSearch(): void {
  if (currentLink) finishSearch(currentLink, interimReply && { reply: interimReply });
}

async function runSearch(link: Link): Promise<void> {
  const isProvingKnownAnswer = getUnprovedAnswer(link) !== undefined;
  showMessage(createParagraph(isProvingKnownAnswer ? "Writing a proof…" : "Working…"));
  activity.start();
  scrollToStatus();
  const onInterim = (reply: FindReply): void => {
    interimReply = reply;
    if (!isProvingKnownAnswer) showInterimAnswer(reply);
  };
  const request = { flags: link.argument, prove: link.command === "prove" };
  const result = await library.call("find", request, { onProgress: activity.showProgress, onInterim });
  if (result) finishSearch(link, result);
}

function showDraftMessage(previousLink?: Link): void {
  const message = createParagraph("Press Find to answer this question. ");
  if (previousLink && cachedAnswers.has(formatLink(previousLink))) {
    message.append(createElement("a", { href: encodeHash(previousLink) }, "Return to the last answer."));
  }
  showMessage(message);
}

// Validation is asynchronous, so a field's error can appear after the submission, and push the status out of view.
form.addEventListener("errorchange", (): void => {
  if (isStatusFollowed) scrollToStatus();
});

form.addEventListener("input", (): void => {
  isStatusFollowed = false;
  const flags = readForm();
  if (flags === currentFlags) return;
  const draft = { command: "form", argument: flags };
  if (currentLink?.command === "form") {
    [currentLink, currentFlags] = [draft, flags];
    saveLink("find", draft, "replaceState");
    if (summary.querySelector(".bad")) showDraftMessage();
    return;
  }
  const previousLink = currentLink;
  setLink(draft, "pushState");
  showDraftMessage(previousLink);
});

form.onsubmit = (event): void => {
  event.preventDefault();
  const error = findFormError();
  const link = { command: error ? "form" : "find", argument: readForm() };
  setLink(link, currentLink?.command === "form" ? "replaceState" : "pushState");
  if (error) finishSearch(link, { error });
  else void runSearch(link);
};

export async function openFind(link: Link): Promise<void> {
  if (currentLink && formatLink(link) === formatLink(currentLink)) return;
  const isDraft = link.command === "form" || link.argument.trim() === "";
  fillForm(link.argument, isDraft);
  // The address is respelled in place, or the Back button would only ever return to the same question.
  setLink(link, "replaceState");
  const cached = cachedAnswers.get(formatLink(link));
  if (isDraft) showDraftMessage();
  else if (cached) presentAnswer(link, cached);
  else await runSearch(link);
}
