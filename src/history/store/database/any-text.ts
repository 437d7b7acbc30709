// PostgreSQL refuses a text with a NUL, and neither database keeps a lone surrogate. A name or an error can have both,
// because it comes from a document or an exit. Such a text is stored as a mark followed by the text as JSON, and is
// restored when it is read. Every other text is stored as it is.
import type { Database, Value } from "./database.js";

/** Unicode reserves U+FDD0 for a program's internal use. A text that itself starts with the mark is escaped too. */
const MARK = "\uFDD0\uFDD0";

function escapeText(value: Value): Value {
  if (typeof value !== "string") return value;
  const isPlain = value.isWellFormed() && !value.includes("\0") && !value.startsWith(MARK);
  return isPlain ? value : MARK + JSON.stringify(value);
}

function restoreTexts(row: Record<string, unknown>): void {
  for (const column in row) {
    const value = row[column];
    if (typeof value === "string" && value.startsWith(`${MARK}"`)) row[column] = JSON.parse(value.slice(MARK.length));
  }
}

/** Returns a view of the database that gives back every text as it was stored. */
export function withAnyText(database: Database): Database {
  return {
    ...database,
    async all<Row>(sql: string, ...values: Value[]) {
      const rows = await database.all<Record<string, unknown>>(sql, ...values.map(escapeText));
      rows.forEach(restoreTexts);
      return rows as Row[];
    },
    insert(table, columns, rows, ending) {
      const escaped = rows.map((row) => row.map(escapeText));
      return database.insert(table, columns, escaped, ending);
    },
  };
}
