// Exports the editor's table as CSV or as a workbook, and imports it again.

import { openContent, splitSheet } from "../../formats/content.js";
import type { ValidRow } from "../../formats/row.js";
import type { DecisionTableKind } from "../../rights/rules/decision-table.js";
import { isHeading, type RuleTable, readRuleTable, warnAboutLayout } from "../../sources/rules/rule-table.js";
import { Findings, LoadError, type Problem, refuse } from "../../support/problems.js";
import { mapInSlices } from "../../support/slices.js";
import { unescapeFormula } from "./formula-escapes.js";
import {
  type CsvLayout,
  encodeRules,
  encodingProblem,
  formatRules,
  type RuleFileSettings,
  type RuleGrid,
} from "./rule-file.js";

export const TABLE_TITLES = { rules: "Rules", restrictions: "Restrictions" };

/** The layout for exporting rules that are kept in a workbook, and so have no CSV layout of their own. */
const EXCEL_CSV: CsvLayout = {
  encoding: "utf-8",
  hasByteOrderMark: true,
  lineEnd: "\r\n",
  delimiter: ";",
  preamble: "",
  headerSpellings: new Map(),
  excelTextCells: new Map(),
  escapedCells: new Set(),
};

/** Returns the bytes that saving would write. Throws a `LoadError` if the encoding does not support a character. */
export async function gridAsCsv(grid: RuleGrid, file: string, layout = EXCEL_CSV): Promise<Buffer> {
  const { text } = await formatRules(grid, layout, true);
  const fault = encodingProblem(text, layout.encoding);
  return fault ? refuse(file, undefined, fault) : encodeRules(text, layout);
}

export async function gridAsWorkbook({ columns, rows }: RuleGrid, kind: DecisionTableKind): Promise<Buffer> {
  const { writeWorkbook } = await import("../../formats/xlsx/write.js");
  return writeWorkbook(TABLE_TITLES[kind], [columns, ...rows]);
}

/** The editor holds only text, in which a sheet's number 1.234 could be read as 1234. So it is written as 1.2340. */
function cellText({ cells, numbers }: ValidRow, index: number): string {
  const cell = cells[index] ?? "";
  return cell === `${numbers?.[index]}` && /^-?[1-9]\d{0,2}\.\d{3}$/.test(cell) ? `${cell}0` : cell;
}

/**
 * Reads an uploaded table, and refuses the rules in place of the restrictions, or the reverse. The header that comes
 * first decides, because a cell further down, such as the value "never" or the login "grant", looks like a header too.
 */
async function readUploadedTable(
  chunks: readonly Uint8Array[],
  file: string,
  kind: DecisionTableKind,
  { encoding, denyPrefix }: RuleFileSettings,
): Promise<RuleTable> {
  const { sheet } = splitSheet(file);
  const readAs = async (wanted: DecisionTableKind) => {
    try {
      return await readRuleTable(await openContent(chunks, { file, sheet, encoding }), wanted, denyPrefix);
    } catch (error) {
      if (error instanceof LoadError) return error;
      throw error;
    }
  };
  const table = await readAs(kind);
  if (!(table instanceof LoadError) && table.header.titles.length === 0) return table;
  const other = await readAs(kind === "rules" ? "restrictions" : "rules");
  if (!(other instanceof LoadError)) {
    const { line, columns, delimiter } = other.header;
    // A row with one cell, above a header, is a title.
    if (table instanceof LoadError || (line < table.header.line && columns.filter(Boolean).length > 1)) {
      const place = delimiter === undefined && sheet === undefined ? "The first sheet" : "This table";
      const needed = kind === "rules" ? '"Grant"' : '"Only" or "Never"';
      refuse(file, line, `${place} holds ${other.kind}, not ${kind}. Upload a table that has the column ${needed}.`);
    }
  }
  if (table instanceof LoadError) throw table;
  return table;
}

/**
 * Reads a CSV file or a workbook into a table for the editor. `warnings` has the problems of the file that a check of
 * the resulting table could not find. Throws a `LoadError` for a row that cannot be split into cells.
 */
export async function readGrid(
  chunks: readonly Uint8Array[],
  file: string,
  kind: DecisionTableKind,
  settings: RuleFileSettings,
): Promise<{ grid: RuleGrid; warnings: Problem[] }> {
  const table = await readUploadedTable(chunks, file, kind, settings);
  const { header, rows } = table;
  const validRows = rows.map((row) => (row.fault === undefined ? row : refuse(file, row.line, row.fault)));
  const findings = new Findings(file);
  warnAboutLayout(table, findings);
  for (const { line, doubt } of validRows) if (doubt !== undefined) findings.doubt(line, doubt);
  const columns = header.columns.filter((name) => name !== "");
  if (!columns.includes("Comment") && validRows.some((row) => isHeading(row, header))) columns.push("Comment");
  // A heading is one cell that is merged across the sheet. It becomes a row with only a comment.
  const cellsOf = (row: ValidRow) =>
    isHeading(row, header)
      ? columns.map((name) => (name === "Comment" ? (row.cells[0] ?? "") : ""))
      : columns.map((name) => unescapeFormula(cellText(row, header.columns.indexOf(name)), name));
  return {
    grid: { columns, rows: await mapInSlices(validRows, cellsOf) },
    warnings: findings.all(),
  };
}
