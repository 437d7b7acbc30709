// Line items as a table that a person edits. The console runs this file too.
import { type Document, ITEM_PREFIX, indexOfField } from "../../../rights/values/document.js";

export interface ItemTable {
  columns: string[];
  /** The cells as they were given, so a number is not text. A missing cell is null. */
  rows: unknown[][];
  /** An exit may parse the field itself, so XML stays XML. */
  isXml: boolean;
}

const MAX_CELLS = 2000;

/** Returns undefined if there are too many cells to edit, or if the field has values that no item holds. */
export function itemTableOf(document: Document, itemsField: string): ItemTable | undefined {
  const { items, values, given, warnings } = document;
  const columns = items[0]?.layout.names.slice(values.length).map((name) => name.slice(ITEM_PREFIX.length)) ?? [];
  if (items.length * Math.max(1, columns.length) > MAX_CELLS) return undefined;
  if (items.length === 0 && warnings.some(({ code }) => code === "skipped_data")) return undefined;
  const text = given[indexOfField(document, itemsField)];
  return {
    columns,
    rows: items.map(({ cells }) =>
      columns.map((_, column) => (cells?.own.get(column) ?? cells?.defaults[column])?.given ?? null),
    ),
    isXml: typeof text === "string" && text.trimStart().startsWith("<"),
  };
}

function escapeXml(text: string): string {
  return text.replace(/[&<>"\t\r\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function xmlCell(name: string, value: unknown): string {
  const text = `${value ?? ""}`;
  // An element's text is trimmed when it is read, and an attribute is not.
  return text === text.trim()
    ? `<td title="${escapeXml(name)}">${escapeXml(text)}</td>`
    : `<td title="${escapeXml(name)}" value="${escapeXml(text)}"/>`;
}

/** Returns a value for the field of the line items, which reads back as this table. */
export function itemsTextOf({ columns, rows, isXml }: ItemTable): string {
  const items = rows.map((row) => columns.map((name, column) => [name, row[column] ?? null] as const));
  if (!isXml) return JSON.stringify(items.map((cells) => Object.fromEntries(cells)));
  const xmlRows = items.map((cells) => `<tr>${cells.map((cell) => xmlCell(...cell)).join("")}</tr>`);
  return `<table>${xmlRows.join("")}</table>`;
}
