import { fieldKey, LINE_BREAK } from "../list/list.js";
import type { Warning } from "../list/result.js";
import type { DateValue } from "./date.js";
import type { Notation } from "./notation.js";

export type FieldType = "text" | "number" | "boolean" | "date";

/** The value of an empty field whose type is not text. */
export interface EmptyValue {
  empty: Exclude<FieldType, "text">;
}

export type SingleValue = string | number | boolean | DateValue | EmptyValue;

/** Several values in a field whose type is not text. A text field has one string with several lines instead. */
export interface SeveralValues {
  lines: SingleValue[];
}

export type FieldValue = SingleValue | SeveralValues;

/** The field names of a document. Documents with the same fields share one layout. */
export interface FieldLayout {
  names: string[];
  /** The index of each field, by its `fieldKey`. */
  indexByKey: Map<string, number>;
  /** The type of each field, if `fieldTypes` declares one. */
  types: (FieldType | undefined)[];
  /** A warning for each field that the workspace uses, where the layout has only a field with a similar name. */
  likelyTypos: ReadonlyMap<string, Warning>;
  /** Whether documents may lack this field: it is declared in `fieldTypes`, and is not a likely typo. */
  isOptional(name: string): boolean;
  /** For a column of the line items, the indexes of the nested columns that may hold its value instead. */
  partsOf?: ReadonlyMap<number, readonly number[]>;
}

export interface Cell {
  value: FieldValue;
  /** The value as the source supplied it. */
  given: unknown;
}

/** The cells of a line item, by column. The item holds only those that it has, however many columns the others add. */
export interface ItemCells {
  own: ReadonlyMap<number, Cell>;
  /** What an item has where it has no cell: an empty value, or one that stands around all items. All share this list. */
  defaults: readonly Cell[];
}

/** A document that passed every check, with its values in their types. */
export interface Document {
  id: string;
  fileType: string;
  owner: string;
  currentUser: string;
  forwardTo: string[];
  layout: FieldLayout;
  /** The values of the document's own fields. Read a field that may be a column of the items with `valueAt`. */
  values: FieldValue[];
  /** The values as the source supplied them, before they were converted. */
  given: readonly unknown[];
  /** How the document's source writes the numbers and dates of a field. */
  notationOf(index: number): Notation | undefined;
  warnings: Warning[];
  /** One document for each line item: this document's fields, followed by the item's cells. All share one layout. */
  items: readonly Document[];
  /** Present in a line item. In its layout, the columns follow the document's fields. */
  cells?: ItemCells;
  /** The `DocumentFacts` that were sent with the document, as JSON. Empty if there were none. */
  facts: string;
}

/** The prefix that makes a field name refer to a column of the line items, as in `Items.Amount`. */
export const ITEM_PREFIX = "Items.";
const ITEM_PREFIX_KEY = fieldKey(ITEM_PREFIX);

export function isItemField(name: string): boolean {
  return fieldKey(name).startsWith(ITEM_PREFIX_KEY);
}

export function typesByKey(fieldTypes: Record<string, FieldType>): Map<string, FieldType> {
  return new Map(Object.entries(fieldTypes).map(([name, type]) => [fieldKey(name), type]));
}

/** Among so few names, a search for the exact spelling is quicker than making a key. */
const MAX_SCANNED_NAMES = 100;

/** Returns the index of a field in the document's layout, or -1. */
export function indexOfField({ layout: { names, indexByKey } }: Document, name: string): number {
  const exact = names.length <= MAX_SCANNED_NAMES ? names.indexOf(name) : -1;
  return exact >= 0 ? exact : (indexByKey.get(fieldKey(name)) ?? -1);
}

function cellAt({ cells, values }: Document, index: number): Cell | undefined {
  const column = index - values.length;
  return cells?.own.get(column) ?? cells?.defaults[column];
}

export function valueAt(document: Document, index: number): FieldValue | undefined {
  return index < document.values.length ? document.values[index] : cellAt(document, index)?.value;
}

export function givenAt(document: Document, index: number): unknown {
  return index < document.values.length ? document.given[index] : cellAt(document, index)?.given;
}

export function fieldOf(document: Document, name: string): FieldValue | undefined {
  const index = indexOfField(document, name);
  return index < 0 ? undefined : valueAt(document, index);
}

export function textOf(value: FieldValue | undefined): string {
  if (typeof value !== "object") return value === undefined ? "" : `${value}`;
  if ("lines" in value) return value.lines.map(textOf).join(LINE_BREAK);
  return "day" in value ? value.day : "";
}
