// Expands the placeholders in a rule's `Grant`. `AP_{Principal}` gives one name for each line of the field `Principal`.
// Several placeholders give every combination of their values.

import { quote } from "../../support/quote.js";
import { findRows, indexOfColumn, type Table, type TableRow, type Tables } from "../directory/look-up-table.js";
import { findSimilarKeys } from "../directory/similar-keys.js";
import { isDenyEntry } from "../list/deny.js";
import { linesOf, nameKey } from "../list/list.js";
import type { Names } from "../list/names.js";
import { Refusal } from "../list/result.js";
import { type Document, type FieldValue, fieldOf, textOf } from "../values/document.js";
import { quoteVisibly } from "../values/doubts/look-alike.js";

/** `{Field}`, or `{Table[Field].Column}`. */
export interface Placeholder {
  field: string;
  lookUp?: { table: string; column: string };
}

/** A part of one name in `Grant`: literal text or a placeholder. */
export type GrantPart = string | Placeholder;

/** One name that a grant produces, and the rows of look-up tables that it comes from. */
export interface ExpandedName {
  text: string;
  rows: readonly { table: Table; field: string; row: TableRow }[];
}

/** The data that placeholders are filled from. */
export interface GrantContext {
  document: Document;
  tables: Tables;
  /** The rule's file and line. */
  at: string;
  onMissingKey?(table: Table, field: string, key: string): void;
}

const MAX_NAMES = 10_000;
const EMPTY_NAME: ExpandedName = { text: "", rows: [] };

/** Whether a grant produces deny entries. Only the rule's own text can do that, and never a field's value. */
export function isDenial([first]: readonly GrantPart[], names: Names): boolean {
  return typeof first === "string" && isDenyEntry(first, names.denyPrefix);
}

export function fieldsIn(parts: readonly GrantPart[]): string[] {
  return parts.flatMap((part) => (typeof part === "string" ? [] : part.field));
}

export function formatGrantPart(part: GrantPart): string {
  if (typeof part === "string") return part;
  return part.lookUp ? `{${part.lookUp.table}[${part.field}].${part.lookUp.column}}` : `{${part.field}}`;
}

/**
 * Returns a function that extends the start of a name by each value of this part. If an earlier part has looked up the
 * same field in the same table, its row is used again, so that two columns always come from the same row.
 */
function extenderFor(part: GrantPart, context: GrantContext): (start: ExpandedName) => ExpandedName[] {
  const lines = typeof part === "string" ? [part] : linesOf(textOf(fieldOf(context.document, part.field)));
  if (typeof part === "string" || !part.lookUp)
    return ({ text, rows }) => lines.map((line) => ({ text: text + line, rows }));

  const table = context.tables.get(nameKey(part.lookUp.table)) as Table;
  // A row starts with its line number.
  const cell = 1 + indexOfColumn(table, part.lookUp.column);
  const field = nameKey(part.field);
  const found: ExpandedName["rows"][number][] = [];
  for (const key of lines) {
    const rows = findRows(table.packed, key);
    if (rows.length === 0) context.onMissingKey?.(table, part.field, key);
    for (const row of rows) found.push({ table, field, row });
  }
  return ({ text, rows }) => {
    const rowInUse = rows.find((other) => other.table === table && other.field === field);
    const longer: ExpandedName[] = [];
    for (const from of rowInUse ? [rowInUse] : found)
      for (const line of linesOf(textOf(from.row[cell] as FieldValue)))
        longer.push({ text: text + line, rows: rowInUse ? rows : [...rows, from] });
    return longer;
  };
}

export function expandGrant(parts: readonly GrantPart[], context: GrantContext): ExpandedName[] {
  let expanded = [EMPTY_NAME];
  for (const part of parts) {
    const extend = extenderFor(part, context);
    const longer: ExpandedName[] = [];
    for (const start of expanded) {
      for (const name of extend(start)) longer.push(name);
      if (longer.length > MAX_NAMES) {
        const message = `The fields that ${context.at} fills in would make more than ${MAX_NAMES} names. Use fewer lines.`;
        throw new Refusal("invalid_document", message);
      }
    }
    expanded = longer;
  }
  return expanded;
}

export function describeMissingKey(table: Table, field: string, key: string): string {
  const [similar] = findSimilarKeys(table, key);
  const hint = similar === undefined ? "" : `, which has only the similar key ${quoteVisibly(similar)}`;
  return `Field ${quote(field)}: ${quoteVisibly(key)} is not in the table ${table.name} (${table.file})${hint}`;
}
