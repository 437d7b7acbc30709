// A value like `#DIV/0!` does no harm in a field that nothing reads. Where something reads it, it must not count as a
// value. It is certainly lost if a sheet's cell shows it as an error, or if its field has a type that it does not fit.
// Then the document fails. In any other field it may be text, so an exit that reads it raises a doubt, and a condition
// reports it as unreadable.
import { MAX_FIELDS_READ } from "../guest/protocol.js";
import type { Doubt } from "../rights/list/doubt.js";
import { Refusal } from "../rights/list/result.js";
import { type Cell, type Document, type FieldValue, indexOfField } from "../rights/values/document.js";
import { describeError, isLostValue } from "../rights/values/no-value.js";
import { quote } from "../support/quote.js";
import type { BuildInput, BuildTrace, CallTrace } from "./build-trace.js";
import type { Snapshot } from "./snapshot.js";

function isLost(value: FieldValue | undefined): value is string {
  return typeof value === "string" && isLostValue(value);
}

/** Whether a field or a cell of the line items has a lost value. Nearly no document has one. */
export function hasLostValue(document: Document): boolean {
  return document.items.length === 0 ? document.values.some(isLost) : lostValuesOf(document).size > 0;
}

/** Throws a `Refusal` if one of these fields is certainly lost. */
function refuseLost(document: Document, names: readonly string[], reader: string): void {
  for (const name of names) {
    const index = indexOfField(document, name);
    const value = document.values[index];
    if (!isLost(value)) continue;
    const cell = document.notationOf(index)?.errorAt;
    const what = cell ? `The cell ${cell}` : `The field ${quote(name)}`;
    if (cell || (document.layout.types[index] ?? "text") !== "text")
      throw new Refusal("invalid_document", `${what} ${describeError(value)}. It is read by ${reader}.`);
  }
}

/** A restriction fails no document. One that reads a lost value is in doubt, and so applies. */
export function refuseLostInRules(document: Document, { rules }: Snapshot): void {
  if (document.values.some(isLost)) refuseLost(document, rules.fields, "the rules");
}

/** A call that failed does not say what it read, and a very long list of fields is cut. */
function mayHaveRead({ read, error }: CallTrace, { layout }: Document): readonly string[] {
  return error || (read?.length ?? 0) >= MAX_FIELDS_READ ? layout.names : (read ?? []);
}

export function refuseLostInExits({ result, input, calls }: BuildTrace): void {
  if (!result.ok || !input?.hasLostValue) return;
  for (const call of calls) refuseLost(input.document, mayHaveRead(call, input.document), call.exit.name);
}

/** Returns the first lost value of each field and of each column of the items, by its index. */
function lostValuesOf({ values, items }: Document): Map<number, string> {
  const lost = new Map<number, string>();
  const note = (value: FieldValue, index: number) => isLost(value) && !lost.has(index) && lost.set(index, value);
  const noteCell = ({ value }: Cell, column: number) => note(value, values.length + column);
  values.forEach(note);
  items[0]?.cells?.defaults.forEach(noteCell);
  for (const { cells } of items) cells?.own.forEach(noteCell);
  return lost;
}

/** An exit whose code has the text, like `"#NV"`, knows what it means. */
export function doubtsOfLostValues({ read = [], exit }: CallTrace, { document, hasLostValue }: BuildInput): Doubt[] {
  if (!hasLostValue) return [];
  const lost = lostValuesOf(document);
  const isInCode = (text: string) => [...exit.compiled.texts.values()].some((source) => source.includes(text));
  return read.flatMap((name) => {
    const value = lost.get(indexOfField(document.items[0] ?? document, name));
    if (value === undefined || isInCode(value)) return [];
    const what = `Field ${quote(name)}: ${quote(value)} stands where the export has lost the value`;
    return { what, at: exit.name, fix: "correct the value, and export it again" };
  });
}
