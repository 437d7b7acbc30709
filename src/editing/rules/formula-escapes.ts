// A spreadsheet would run a cell like `-5..5` as a formula, so the file has it escaped. The editor shows it without the
// escape, and a save puts the escape back.

import { guardCell } from "../../formats/csv/formula-guard.js";
import { everydayMeaning } from "../../sources/rules/everyday.js";

/**
 * Escapes a cell that a spreadsheet would run as a formula. A comment gets an apostrophe. Any other cell gets a
 * backslash, which the rule parser skips. A negative number is no formula, and stays as it is. So does a dash, where a
 * backslash would settle the doubt whether the cell is meant to be blank.
 */
export function escapeFormula(cell: string, column: string): string {
  if (guardCell(cell) === cell || cell.startsWith("'") || /^-(\d+([.,]\d+)*|-*)$/.test(cell)) return cell;
  return column === "Comment" ? guardCell(cell) : `\\${cell}`;
}

/**
 * Removes an escape that a save would put back. A backslash stays if it also tells the parser that the text is meant as
 * it stands: `=A` is an error without it, and `+49, +43` may mean two values.
 */
export function unescapeFormula(cell: string, column: string): string {
  if (!/^['\\]\S/.test(cell)) return cell;
  const bare = cell.slice(1);
  if (escapeFormula(bare, column) !== cell) return cell;
  const saysLiteral = column !== "Comment" && (bare.startsWith("=") || everydayMeaning(bare) !== undefined);
  return saysLiteral ? cell : bare;
}
