import { describeError, isNoValue } from "../rights/values/no-value.js";
import { LIMITS } from "../support/limits.js";
import { refuse } from "../support/problems.js";
import { quote } from "../support/quote.js";
import { pause } from "../support/slices.js";
import type { Content, Sheet, Texts } from "./content.js";
import { CsvTableReader } from "./csv/csv-table.js";
import type { Header, TableKind } from "./header.js";
import { columnKey, findHeader, HEADER_SEARCH_LINES, isHeader, refuseWithoutHeader } from "./header.js";
import { cellAddress, type Row, type ValidRow } from "./row.js";
import { piecesOf } from "./text/text.js";

/** A batch of rows, with the table's header. `readTable` gives each valid row exactly one cell for each column. */
export interface TablePart {
  header: Header;
  rows: Row[];
}

async function* csvParts(texts: Texts, file: string, kind: TableKind): AsyncGenerator<TablePart> {
  const table = new CsvTableReader(file, kind);
  for await (const text of texts) {
    for (const piece of piecesOf(text)) {
      const rows = table.read(piece);
      if (table.header) yield { header: table.header, rows };
    }
  }
  const rows = table.read();
  yield { header: table.header as Header, rows };
}

function rejectErrors(row: Row, mayShowError: (column: number) => boolean): Row {
  const column = row.fault === undefined ? row.errors?.find((index) => !mayShowError(index)) : undefined;
  if (column === undefined) return row;
  const { line, cells } = row as ValidRow;
  return { line, cells, fault: `The cell ${cellAddress(line, column)} ${describeError(cells[column] as string)}.` };
}

function findSheetHeader(firstRows: readonly Row[], file: string, kind: TableKind): Header {
  const rows = firstRows.map((row) => rejectErrors(row, () => false));
  const header = findHeader([{ delimiter: undefined, rows }], kind, file);
  if (header) return header;
  const broken = rows.find((row) => isHeader(row, kind) || (row.cells?.length ?? 0) > LIMITS.sheetColumns);
  if (broken?.fault) refuse(file, broken.line, broken.fault);
  const advice = "If the table is on another sheet, write #Sheet behind the file's name.";
  refuseWithoutHeader(file, kind, rows.length === 0, advice);
}

/** A table may go on in further sheets, such as one for each company. Their rows would be missed in silence. */
async function describeSkippedSheets(header: Header, { otherSheets }: Sheet): Promise<string | undefined> {
  const namesIn = (cells: readonly string[] = []) => [...new Set(cells.filter(Boolean).map(columnKey))].sort().join();
  const wanted = namesIn(header.cells);
  const skipped: string[] = [];
  for (const { name, firstRows } of otherSheets)
    if ((await firstRows()).slice(0, -1).some(({ cells }) => namesIn(cells) === wanted)) skipped.push(quote(name));
  if (skipped.length === 0) return undefined;
  return `Only the first sheet is read, but the same columns are in ${skipped.join(", ")}. Move all rows to one sheet, or write #Sheet behind the file's name to choose one.`;
}

async function* sheetParts(sheet: Sheet, file: string, kind: TableKind): AsyncGenerator<TablePart> {
  let held: Row[] = [];
  let header: Header | undefined;
  const takePart = async (): Promise<TablePart> => {
    if (!header) {
      header = findSheetHeader(held.slice(0, HEADER_SEARCH_LINES), file, kind);
      header.skippedSheets = await describeSkippedSheets(header, sheet);
    }
    const { line, cells: names } = header;
    // Header cells that are merged over two rows fill the second one too.
    const repeatsHeader = ({ cells }: Row) => names.every((name, index) => name === "" || cells?.[index] === name);
    const rows = held.filter((row) => row.line > line && !repeatsHeader(row));
    held = [];
    return { header, rows };
  };
  for await (const rows of sheet.rows) {
    held = held.concat(rows);
    if (header || held.length >= HEADER_SEARCH_LINES) yield await takePart();
  }
  yield await takePart();
}

/** Pads or cuts a row to the header's width. A value in a column without a name is a fault. */
function fitToHeader(row: Row, { columns, delimiter }: Header): Row {
  if (row.fault !== undefined) return row;
  const { line, cells, merged } = row;
  const stray = cells.findIndex((cell, index) => cell !== "" && !columns[index] && !merged?.includes(index));
  if (stray >= 0) {
    const advice = delimiter ? `put a cell that holds ${JSON.stringify(delimiter)} in quotes` : "clear the cell";
    return {
      line,
      cells,
      fault: `${quote(cells[stray] ?? "")} stands in column ${stray + 1}, which has no header. Name the column, or ${advice}.`,
    };
  }
  return cells.length === columns.length ? row : { ...row, cells: columns.map((_, index) => cells[index] ?? "") };
}

/**
 * Reads a CSV or a sheet as a stream, and skips empty rows. It yields at least one part, so the caller always gets the
 * header.
 */
export async function* readTable(content: Content, kind: TableKind): AsyncGenerator<TablePart> {
  const { file } = content;
  const parts = "rows" in content ? sheetParts(content, file, kind) : csvParts(content.texts, file, kind);
  for await (const { header, rows } of parts) {
    await pause();
    const mayShowError = (index: number) => kind.mayShowError?.(header.columns[index] ?? "") === true;
    yield { header, rows: rows.map((row) => fitToHeader(rejectErrors(row, mayShowError), header)) };
  }
}

/**
 * Returns a row's cells, with a database's word for no value, such as `NULL`, replaced by `""`. In quotes the word is
 * ordinary text, unless the export puts every cell in quotes.
 */
export function cellValues({ cells, quoted = [] }: ValidRow): string[] {
  if (!cells.some(isNoValue)) return cells;
  const quotesAll = cells.every((cell, index) => cell === "" || quoted.includes(index));
  return cells.map((cell, index) => (isNoValue(cell) && (quotesAll || !quoted.includes(index)) ? "" : cell));
}

/** Splits a cell into its names or values, at `|` and at line breaks. */
export function splitList(cell: string): string[] {
  return cell
    .split(/[|\r\n]/)
    .map((item) => item.trim())
    .filter((item) => item !== "");
}
