// Turns the form of Find into flags, and flags back into the form. Only the library says what flags mean: whatever the
// form has no control for stays as it was written, in the field for more flags.

import { ConditionList } from "./condition-list.ts";
import { createButton, debounce, getElement } from "./dom.ts";
import { CONDITION_EXAMPLES, OBJECTIVE_EXAMPLES } from "./examples.ts";
import { formatFlag, splitWords } from "./flags.ts";
import { GivensGrid } from "./givens-grid.ts";
import { Library } from "./library.ts";
import { formatSentence } from "./messages.ts";
import { TextField } from "./text-field.ts";

const validator = new Library();
export const form = getElement("question", HTMLFormElement);
const orderInput = getElement("order", HTMLInputElement);
const boundInput = getElement("bound", HTMLInputElement);
const checkboxes = [...form.querySelectorAll<HTMLInputElement>("[type=checkbox]")];
const givens = new GivensGrid(getElement("givens", HTMLElement), notifyChange);
const conditions = new ConditionList(getElement("conditions", HTMLElement));
/** Its value is "", "--smallest", or the flag that takes the objective. */
const goalSelect = getElement("goal", HTMLSelectElement);
const objective = new TextField(getElement("objective", HTMLInputElement));
const moreFlags = new TextField(getElement("more-flags", HTMLInputElement));
const valueSets = new Map(
  ["contains", "avoid"].map((name) => [`--${name}`, new TextField(getElement(name, HTMLInputElement))]),
);
const OBJECTIVE_FLAGS = ["--minimize", "--maximize"];

/** Makes a change by a button or a paste look like one by a key. */
function notifyChange(): void {
  form.dispatchEvent(new Event("input"));
}

/** Each text field with its flag, or with "" if it is not in use. */
function listFieldFlags(): [TextField, string][] {
  const named: [string, TextField][] = [
    ...valueSets,
    ...conditions.fields.map((field): [string, TextField] => ["--where", field]),
    [OBJECTIVE_FLAGS.includes(goalSelect.value) ? goalSelect.value : "", objective],
  ];
  return named.map(([name, field]) => [field, name && field.value && formatFlag(name, field.value)]);
}

function joinFlags(flags: string[]): string {
  return flags.filter((flag) => flag !== "").join(" ");
}

export function readForm(): string {
  return joinFlags([
    orderInput.value,
    ...checkboxes.filter((checkbox) => checkbox.checked).map((checkbox) => checkbox.name),
    boundInput.value && formatFlag("--bound", boundInput.value),
    ...givens.formatFlags(),
    ...listFieldFlags().map(([, flag]) => flag),
    goalSelect.value === "--smallest" ? goalSelect.value : "",
    moreFlags.value,
  ]);
}

/** An error that the flags of `readForm` would hide from the library. */
export function findFormError(): string | undefined {
  const lacksObjective = OBJECTIVE_FLAGS.includes(goalSelect.value) && objective.value === "";
  return givens.findError() ?? (lacksObjective ? "the objective is empty: type one, or click an example" : undefined);
}

/** Sets the control for a flag that has no value, and returns false if there is none or it is in use. */
function fillSwitch(name: string): boolean {
  const checkbox = checkboxes.find((other) => other.name === name && !other.checked);
  if (checkbox) checkbox.checked = true;
  else if (name === "--smallest" && goalSelect.value === "") goalSelect.value = name;
  else return false;
  return true;
}

/** The same for a flag with a value. */
function fillControl(name: string, value: string, acceptsInvalidEntries: boolean): boolean {
  // A text input drops line breaks.
  if (value.trim() === "" || /^--|[\r\n]/.test(value)) return false;
  const valueSet = valueSets.get(name);
  if (name === "--row") return givens.fillRow(value, acceptsInvalidEntries);
  if (name === "--where") {
    conditions.addCondition(value);
  } else if (valueSet?.value === "") {
    valueSet.input.value = value;
  } else if (name === "--bound" && boundInput.value === "" && /^\d+$/.test(value)) {
    boundInput.value = value;
  } else if (OBJECTIVE_FLAGS.includes(name) && goalSelect.value === "") {
    goalSelect.value = name;
    objective.input.value = value;
  } else {
    return false;
  }
  return true;
}

/** Empty `flags` reset the form. */
export function fillForm(flags: string, acceptsInvalidEntries: boolean): void {
  form.reset();
  givens.clear();
  conditions.clear();
  const words = splitWords(flags);
  if (words.length > 0) orderInput.value = /^\d+$/.test(words[0]?.text ?? "") ? (words.shift()?.text ?? "") : "";
  givens.setOrder(orderInput.valueAsNumber);
  const remaining: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, name, value] = /^(--[a-z]+)=(.*)$/s.exec(word.text) ?? [];
    const isFilled = name ? fillControl(name, value ?? "", acceptsInvalidEntries) : fillSwitch(word.text);
    if (isFilled) continue;
    if (fillControl(word.text, words[0]?.text ?? "", acceptsInvalidEntries)) words.shift();
    else remaining.push(word.source);
  }
  moreFlags.input.value = remaining.join(" ").replace(/[\r\n]/g, " ");
  updateForm();
}

/** Has the library parse each field apart from the others, so that an error is shown at the field that causes it. */
async function validateFields(): Promise<void> {
  const fieldFlags = listFieldFlags();
  // More flags may name the scheme, on which the names in a condition depend.
  const base = joinFlags([orderInput.value, moreFlags.value]);
  const commands = [orderInput.value, base, ...fieldFlags.map(([, flag]) => joinFlags([base, flag]))];
  const result = await validator.call("validate", { commands });
  if (result === undefined || "error" in result) return;
  const [orderError, baseError, ...errors] = result.reply.map((error) => error ?? undefined);
  moreFlags.showError(orderError ? undefined : baseError);
  for (const [index, [field]] of fieldFlags.entries()) field.showError(baseError ? undefined : errors[index]);
}

const scheduleValidation = debounce(validateFields);

function updateForm(): void {
  givens.setOrder(orderInput.valueAsNumber);
  const error = givens.findError();
  getElement("givens-error", HTMLElement).textContent = error ? formatSentence(error) : "";
  getElement("givens-notes", HTMLElement).textContent = givens.listNotes().join(" ");
  objective.input.hidden = !OBJECTIVE_FLAGS.includes(goalSelect.value);
  scheduleValidation();
}

function addExampleButton(containerId: string, label: string, fillExample: () => void): void {
  const onclick = (): void => {
    fillExample();
    notifyChange();
  };
  getElement(containerId, HTMLElement).append(createButton(label, onclick));
}

for (const { label, expression } of CONDITION_EXAMPLES) {
  addExampleButton("condition-examples", label, (): void => {
    if (conditions.fields.every((field) => field.value !== expression)) conditions.addCondition(expression);
  });
}
for (const { label, flag, expression } of OBJECTIVE_EXAMPLES) {
  addExampleButton("objective-examples", label, (): void => {
    goalSelect.value = flag;
    objective.input.value = expression;
  });
}
getElement("clear-givens", HTMLButtonElement).onclick = (): void => {
  givens.clear();
  notifyChange();
};
form.addEventListener("input", updateForm);
