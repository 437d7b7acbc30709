import { matchRows, NEW_ROW, projectRows } from "../../editing/rules/grid-diff.js";
import type { RuleGrid, RulesPage } from "../../server/console-api.js";

/** An edited table, together with the version of the file on which it is based. */
export interface Draft {
  base: RulesPage;
  grid: RuleGrid;
  /** For each row, its index in `base`, or `NEW_ROW`. The array is replaced only when rows are added or removed. */
  origins: readonly number[];
}

export interface Edit {
  grid: RuleGrid;
  /** The new origins. They are needed only if rows were removed. */
  origins?: readonly number[];
  cell?: { row: number; column: number };
  /** The edit is a keystroke. Consecutive keystrokes in one cell are undone together. */
  isTyped?: boolean;
}

export function uneditedDraft(base: RulesPage): Draft {
  return { base, grid: { columns: base.columns, rows: base.rows }, origins: [...base.rows.keys()] };
}

/** Makes a draft from a whole table, such as an upload or a merge. The origins are found by comparing the rows. */
export function draftOf(base: RulesPage, grid: RuleGrid): Draft {
  return { base, grid, origins: matchRows(projectRows(grid.columns, base), projectRows(grid.columns, grid)).origins };
}

export function applyEdit({ base, origins: old }: Draft, { grid, origins = old }: Edit): Draft {
  const { rows } = grid;
  return {
    base,
    grid,
    origins: rows.length === origins.length ? origins : rows.map((_, row) => origins[row] ?? NEW_ROW),
  };
}

export function hasChanges({ base, grid }: Draft): boolean {
  const same = (a: readonly string[], b: readonly string[] = []) =>
    a === b || (a.length === b.length && a.every((cell, column) => cell === b[column]));
  return (
    !same(grid.columns, base.columns) ||
    grid.rows.length !== base.rows.length ||
    grid.rows.some((cells, row) => !same(cells, base.rows[row]))
  );
}

/** Returns a cell's value in the saved file, which is empty for a new row or column. */
export function savedCell({ base, origins }: Draft, row: number, column: string): string {
  return base.rows[origins[row] ?? NEW_ROW]?.[base.columns.indexOf(column)] ?? "";
}

/** Returns a row's line in the saved file, or undefined if the row is new or any of its cells is edited. */
export function uneditedLine(draft: Draft, row: number): number | undefined {
  const { base, grid, origins } = draft;
  const origin = origins[row] ?? NEW_ROW;
  const isSaved = (column: string) =>
    savedCell(draft, row, column) === (grid.rows[row]?.[grid.columns.indexOf(column)] ?? "");
  return origin !== NEW_ROW && grid.columns.every(isSaved) && base.columns.every(isSaved)
    ? base.lines[origin + 1]
    : undefined;
}

/**
 * Returns the number shown for a row. It is the line in the file, because results name a rule by its line. Rows beyond
 * the end of the saved file continue the count.
 */
export function lineOf({ lines }: RulesPage, row: number): number {
  return lines[row + 1] ?? (lines.at(-1) ?? 1) + row + 2 - lines.length;
}
