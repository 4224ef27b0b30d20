// Play: makes or opens a graded puzzle.

import { Activity } from "./activity.ts";
import { createParagraph, getElement, scrollToElement } from "./dom.ts";
import { drawSeed, formatRowFlags } from "./flags.ts";
import { feedback, GameView } from "./game-view.ts";
import { splitIntoRows } from "./grid-table.ts";
import { Library } from "./library.ts";
import { saveLink } from "./link.ts";
import { createErrorHeadline } from "./messages.ts";
import { loadValue, storeValue } from "./storage.ts";

const LAST_PUZZLE_KEY = "last";

const generator = new Library();
const activityPanel = getElement("making", HTMLElement);
const activity = new Activity(activityPanel, (): void => {
  const text = view ? "Stopped. This is still your last puzzle." : "Stopped. Press New puzzle to make one.";
  keepCurrentPuzzle();
  showFeedback(createParagraph(text));
});
/** It stays on screen until another puzzle is ready. */
let view: GameView | undefined;

/** A link holds the clues and not the seed, so that it gives the same puzzle in every release. */
function replaceSeedWithClues(flags: string, clues: string[]): string {
  if (!flags.includes("--difficulty")) return flags;
  return [flags.replace(/\s*--(difficulty|seed)[=\s]+\S+/g, ""), ...formatRowFlags(splitIntoRows(clues))].join(" ");
}

function showFeedback(message: HTMLElement): void {
  feedback.replaceChildren(message);
  scrollToElement(message);
}

function keepCurrentPuzzle(): void {
  generator.stop();
  activity.finish(feedback);
  if (view) saveLink("play", { command: "play", argument: view.flags }, "replaceState");
}

async function loadPuzzle(flags: string, source: "link" | "form"): Promise<void> {
  activity.start();
  if (source === "form") scrollToElement(activityPanel);
  const result = await generator.call("play", { flags }, { onProgress: activity.showProgress });
  if (result === undefined) return;
  activity.finish(feedback);
  // After an error in a link, the address no longer describes the puzzle on screen.
  if ("reply" in result || source === "link") {
    view?.close();
    view = undefined;
  }
  if ("error" in result) return showFeedback(createErrorHeadline(result.error));
  const argument = replaceSeedWithClues(flags, result.reply.clues);
  saveLink("play", { command: "play", argument }, source === "form" ? "pushState" : "replaceState");
  storeValue(LAST_PUZZLE_KEY, argument);
  view = new GameView(argument, result.reply);
  if (source === "form") scrollToElement(getElement("puzzle", HTMLElement));
}

function readNewPuzzleForm(): string {
  const order = getElement("puzzle-order", HTMLSelectElement).value;
  const difficulty = getElement("difficulty", HTMLSelectElement).value;
  return `${order} --difficulty ${difficulty} --seed ${drawSeed()}`;
}

getElement("new-puzzle", HTMLFormElement).onsubmit = (event): void => {
  event.preventDefault();
  void loadPuzzle(readNewPuzzleForm(), "form");
};

export async function openPlay(argument: string): Promise<void> {
  const lastFlags = view?.flags ?? loadValue(LAST_PUZZLE_KEY);
  const flags = argument.trim() || (typeof lastFlags === "string" ? lastFlags : readNewPuzzleForm());
  if (flags === view?.flags) keepCurrentPuzzle();
  else await loadPuzzle(flags, "link");
}
