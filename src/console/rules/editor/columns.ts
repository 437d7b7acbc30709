import { columnKey } from "../../../formats/header.js";
import { FIXED_COLUMNS } from "../../../rights/rules/fixed-columns.js";
import type { GridProblem, RuleGrid } from "../../../server/console-api.js";

/**
 * Adds an empty column: conditions before the names, and the comment last. It is spelled as the service will spell it,
 * so that its problems find their cells. Returns undefined if the table has that column.
 */
export function withColumn({ columns, rows }: RuleGrid, typed: string, nameColumns: string[]): RuleGrid | undefined {
  const fixed = [...FIXED_COLUMNS, ...nameColumns].find((known) => columnKey(known) === columnKey(typed));
  const name = fixed ?? typed.replace(/\s+/g, " ");
  if (columns.some((other) => other.toLowerCase() === name.toLowerCase())) return undefined;
  const firstNames = columns.findIndex((other) => nameColumns.includes(other));
  const at = name === "Comment" ? columns.length : firstNames + Number(nameColumns.indexOf(name) > 0);
  return { columns: columns.toSpliced(at, 0, name), rows: rows.map((row) => row.toSpliced(at, 0, "")) };
}

/** Returns the index of the column in which a problem is shown. That of a whole row is shown at its first names. */
export function columnOfProblem({ column }: GridProblem, columns: string[], nameColumns: string[]): number {
  return columns.findIndex((name) => (column === undefined ? nameColumns.includes(name) : name === column));
}

export function worstSeverity(problems: readonly GridProblem[]): GridProblem["severity"] | undefined {
  return (problems.find(({ severity }) => severity === "error") ?? problems[0])?.severity;
}
