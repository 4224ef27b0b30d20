// Learn: an example of each kind.

import { createButton, createElement, getElement } from "./dom.ts";
import { EXAMPLES, type Example } from "./examples.ts";
import { createFigure } from "./figure.ts";
import { drawSeed } from "./flags.ts";
import { Library } from "./library.ts";
import { encodeHash, saveLink } from "./link.ts";
import { capitalize, createErrorHeadline } from "./messages.ts";

const library = new Library();
const container = getElement("example", HTMLElement);
const kindButtons = new Map<string, HTMLElement>();

for (const { name } of EXAMPLES) {
  const selectKind = (): void => {
    saveLink("learn", { command: "learn", argument: name }, "replaceState");
    void openLearn(name);
  };
  kindButtons.set(name, createButton(capitalize(name), selectKind));
}
getElement("kinds", HTMLElement).append(...kindButtons.values());

/** The order is one more than the example's, since at the smallest orders a search may ignore its seed. */
function createFindLink({ rows, flags }: Example): HTMLElement {
  const argument = [rows.length + 1, ...flags, "--seed", drawSeed()].join(" ");
  return createElement("a", { href: encodeHash({ command: "find", argument }) }, "Find another.");
}

export async function openLearn(name: string): Promise<void> {
  const example = EXAMPLES.find((other) => other.name === (name || "plain"));
  for (const [other, button] of kindButtons) button.ariaPressed = String(other === example?.name);
  if (example === undefined) {
    library.stop();
    container.replaceChildren(createErrorHeadline("this link names no kind of square; choose one of the buttons"));
    return;
  }
  const flags = [example.rows.length, ...example.flags].join(" ");
  const result = await library.call("check", { text: example.rows.join("\n"), flags });
  if (result === undefined) return;
  if ("error" in result) {
    container.replaceChildren(createErrorHeadline(result.error));
    return;
  }
  getElement("kind-rule", HTMLElement).replaceChildren(`${example.rule} `, createFindLink(example));
  container.replaceChildren(createFigure(result.reply.drawing));
  container.setAttribute("data-json", result.reply.json);
}
