// Opens the part of the page that the link asks for.

import { openCheck } from "./check.ts";
import { getElement } from "./dom.ts";
import { closeFind, openFind } from "./find.ts";
import { openLearn } from "./learn.ts";
import { type Link, type Part, readLink, showLinkWarning } from "./link.ts";
import { createErrorHeadline } from "./messages.ts";
import { openPlay } from "./play.ts";

const PARTS: Part[] = ["learn", "check", "find", "play"];
const notice = getElement("notice", HTMLElement);

function showPart(part: Part): void {
  for (const other of PARTS) {
    getElement(`${other}-part`, HTMLElement).hidden = other !== part;
    getElement(`${other}-tab`, HTMLElement).ariaCurrent = other === part ? "page" : null;
  }
  showLinkWarning(part);
  document.title = `${getElement(`${part}-tab`, HTMLElement).textContent} · Self-descriptive squares`;
}

function rejectLink(cause: string): Promise<void> {
  notice.replaceChildren(createErrorHeadline(cause));
  closeFind();
  showPart("learn");
  return openLearn("");
}

function openLink(link: Link): Promise<void> {
  switch (link.command) {
    case "":
    case "learn":
      showPart("learn");
      return openLearn(link.argument);
    case "check":
      showPart("check");
      return openCheck(link.argument);
    case "find":
    case "prove":
    case "form":
      showPart("find");
      return openFind(link);
    case "play":
      showPart("play");
      return openPlay(link.argument);
    default:
      return rejectLink(
        "this link asks for nothing that the page does: it should begin with #learn, #check, #find, #prove or #play",
      );
  }
}

function followLink(): Promise<void> {
  notice.replaceChildren();
  const link = readLink();
  return "error" in link ? rejectLink(link.error) : openLink(link);
}

addEventListener("hashchange", followLink);
void followLink();
