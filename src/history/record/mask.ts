// Keeps the values of the fields in `history.mask` out of the history.
//
// Emptying those fields is not enough: a value can also appear in other fields, in an exit's log, or in an error
// message. So all text of the state is searched for the values too (hide-values.ts). That search is a best effort. It
// misses short values, and values that an exit has reformatted.
import type { BuildTrace } from "../../pipeline/build-trace.js";
import { withoutItemPrefix } from "../../pipeline/names/mask-names.js";
import { fieldKey } from "../../rights/list/list.js";
import { type Document, ITEM_PREFIX, indexOfField, textOf, valueAt } from "../../rights/values/document.js";
import { isRecord } from "../../sources/schema.js";
import type { DecisionState } from "../records.js";
import { createHider } from "./hide-values.js";

/** Adds every line of every string and number in a value, at any depth. */
function addTexts(value: unknown, texts: Set<string>): void {
  if (typeof value === "object" && value !== null) for (const inner of Object.values(value)) addTexts(inner, texts);
  else if (typeof value === "string" || typeof value === "number") {
    const text = `${value}`;
    if (text.includes("\n") || text.includes("\r")) for (const line of text.split(/[\r\n]+/)) texts.add(line);
    else texts.add(text);
  }
}

/** Returns the values of all properties with a masked name, at any depth. */
function valuesUnder(value: unknown, isMaskedName: (name: string) => boolean, found: unknown[] = []): unknown[] {
  if (Array.isArray(value)) for (const inner of value) valuesUnder(inner, isMaskedName, found);
  else if (isRecord(value)) {
    for (const name of Object.keys(value)) {
      if (isMaskedName(name)) found.push(value[name]);
      else valuesUnder(value[name], isMaskedName, found);
    }
  }
  return found;
}

/** Returns the texts that these documents have in the named fields. They must share one layout. */
function textsOfFields(documents: readonly Document[], names: readonly string[]): string[] {
  const [first] = documents;
  const indexes = first ? names.map((name) => indexOfField(first, name)).filter((index) => index >= 0) : [];
  return indexes.flatMap((index) => documents.map((one) => textOf(valueAt(one, index))).filter(Boolean));
}

/** Line items repeat their names, so the answer for each is kept. */
function createNameTest(names: readonly string[]): (name: string) => boolean {
  const keys = new Set(names.map(fieldKey));
  const answers = new Map<string, boolean>();
  return (name) => {
    let answer = answers.get(name);
    if (answer === undefined) {
      answer = keys.has(fieldKey(name));
      answers.set(name, answer);
    }
    return answer;
  };
}

/**
 * Applies `hide` to every string, except under the properties in `keptKeys`. What changes is copied, and what does not is
 * returned as it is.
 */
function hideDeep<T>(value: T, hide: (text: string) => string, keptKeys: readonly string[] = []): T {
  if (typeof value === "string") return hide(value) as T;
  if (typeof value !== "object" || value === null) return value;
  let copy: T | undefined;
  for (const key of Object.keys(value) as (keyof T & string)[]) {
    const hidden = keptKeys.includes(key) ? value[key] : hideDeep(value[key], hide, keptKeys);
    if (Object.is(hidden, value[key])) continue;
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as T;
    copy[key] = hidden;
  }
  return copy ?? value;
}

/** These properties identify the document and describe its list. The history would be useless without them. */
const NEVER_MASKED_KEYS = [
  "id",
  "name",
  "fields",
  "added",
  "removed",
  "code",
  "kind",
  "type",
  "at",
  "file",
  "fileType",
];

/** Returns the state without the values of the fields that `mask` names, wherever those values can be found. */
export function maskState(
  state: DecisionState,
  { snapshot: { settings }, input }: BuildTrace,
  mask: readonly string[],
): DecisionState {
  const { itemsField, rightsFields } = settings;
  const names = mask.map((name) => withoutItemPrefix(name, itemsField));
  // A field may have a dot in its own name.
  const isMaskedName = createNameTest([...names, ...mask]);
  const { document, result } = state;
  // In an unreadable document the masked fields cannot be found, so only its id is kept.
  if (!isRecord(document) || !isRecord(document.fields ?? {}) || (state.fault !== undefined && !document.fields)) {
    const message = "It could not be read. What it held is left out, as that may be a masked value.";
    return {
      document: { id: result.id },
      fault: message,
      result: result.ok ? result : { ...result, error: { ...result.error, message } },
    };
  }
  const givenFields = Object.entries(isRecord(document.fields) ? document.fields : {});
  const itemColumns = names.map((name) => ITEM_PREFIX + name);
  const itemValues = input && textsOfFields(input.document.items, itemColumns);
  // A field that contains a masked value, as the line items may, is removed whole. The value could be encoded there in
  // a form that the search misses. Line items that were never parsed may have any column, so they are removed too.
  const itemsMayHaveSecrets = !itemValues || itemValues.length > 0;
  const isMasked = ([name, value]: [string, unknown]) =>
    isMaskedName(name) ||
    (fieldKey(name) === fieldKey(itemsField ?? "") && itemsMayHaveSecrets) ||
    valuesUnder(value, isMaskedName).length > 0;
  const secrets = new Set<string>();
  addTexts([valuesUnder(document, isMaskedName), input && textsOfFields([input.document], mask), itemValues], secrets);
  const hide = createHider(secrets);
  const rightsKeys = Object.values(rightsFields).map(fieldKey);
  const maskField = (name: string, value: unknown) => {
    if (isMasked([name, value])) return null;
    return rightsKeys.includes(fieldKey(name)) ? value : hideDeep(value, hide);
  };
  const masked: string[] = [];
  const fields = givenFields.map(([name, value]) => {
    if (value === null || value === "") return [name, value];
    const kept = maskField(name, value);
    if (!Object.is(kept, value)) masked.push(name);
    return [name, kept];
  });
  const rest = Object.fromEntries(
    Object.entries(document).filter((entry) => !isMasked(entry) || NEVER_MASKED_KEYS.includes(entry[0])),
  );
  return {
    ...state,
    document: { ...hideDeep(rest, hide, NEVER_MASKED_KEYS), fields: Object.fromEntries(fields) },
    fault: state.fault && hide(state.fault),
    masked: masked.length > 0 ? masked : undefined,
    result: hideDeep(result, hide, NEVER_MASKED_KEYS),
  };
}
