// The part of the address after the #: a command and its argument, as in "find 6 --perfect".

import { getElement } from "./dom.ts";

const MAX_LINK_LENGTH = 20_000;

export type Part = "learn" | "check" | "find" | "play";

export interface Link {
  command: string;
  argument: string;
}

/** For each part whose state is too long for the address, the link that its bare command stands for. */
const oversizedLinks = new Map<Part, Link>();

export function readLink(): Link | { error: string } {
  let text: string;
  try {
    text = decodeURIComponent(location.hash.slice(1));
  } catch {
    return { error: "this link is damaged: a % in it does not stand for a character" };
  }
  if (text.length > MAX_LINK_LENGTH) {
    return { error: `this link is too long: the page reads at most ${MAX_LINK_LENGTH} characters` };
  }
  const [command = ""] = text.split(/\s/, 1);
  const oversized = [...oversizedLinks.values()].find((link) => link.command === text);
  // Mail and chat programs drop a final dot, which in a list of entries is an open cell.
  return oversized ?? { command, argument: text.slice(command.length + 1).replace(/(--row[ =]\d+=(\S*,)?)$/, "$1.") };
}

export function formatLink({ command, argument }: Link): string {
  return argument === "" ? command : `${command} ${argument}`;
}

/** Final punctuation is percent-encoded, since mail and chat programs take it for part of the sentence. */
export function encodeHash(link: Link): string {
  // Half of a surrogate pair cannot be encoded.
  const encoded = encodeURI(formatLink(link).toWellFormed());
  return `#${encoded.replace(/\W$/, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`)}`;
}

/** Records what a part now shows, in its tab and, while it is the open one, in the address. */
export function saveLink(part: Part, link: Link, method: "pushState" | "replaceState"): void {
  const isOversized = formatLink(link).length > MAX_LINK_LENGTH;
  if (isOversized) oversizedLinks.set(part, link);
  else oversizedLinks.delete(part);
  const hash = encodeHash(isOversized ? { ...link, argument: "" } : link);
  const tab = getElement(`${part}-tab`, HTMLAnchorElement);
  tab.setAttribute("href", hash);
  if (tab.ariaCurrent !== "page") return;
  if (location.hash !== hash) history[method](null, "", hash);
  showLinkWarning(part);
}

/** Says so if the address does not hold what `part` shows. */
export function showLinkWarning(part: Part): void {
  const limit = MAX_LINK_LENGTH.toLocaleString("en");
  getElement("link-warning", HTMLElement).textContent = oversizedLinks.has(part)
    ? `This is too long for the address, which holds ${limit} characters. A copied link or a reload will not have it.`
    : "";
}
