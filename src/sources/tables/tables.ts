import type { Content, Texts } from "../../formats/content.js";
import { JsonItemScanner, parseJsonItem } from "../../formats/json/json-items.js";
import { heldValue, type Row } from "../../formats/row.js";
import { cellValues, readTable } from "../../formats/table.js";
import { sniff, withEnd } from "../../formats/text/sniff.js";
import { fieldKey, LINE_BREAK } from "../../rights/list/list.js";
import { NotationHints } from "../../rights/values/hints.js";
import { EXACT_NOTATION } from "../../rights/values/notation.js";
import { LIMITS, megabytes } from "../../support/limits.js";
import { Findings, refuse } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { mapInSlices } from "../../support/slices.js";
import type { TableConfig } from "../config/config.js";
import { RecordColumns } from "../records.js";
import { isRecord } from "../schema.js";
import { SheetWarnings } from "../sheet-warnings.js";
import { type LoadedTable, TablePacker, type TableSettings } from "./table-packer.js";

/** This many rows are read ahead, since a later value may show how to read an earlier one. */
const LOOK_AHEAD = 1000;

function observeNotations(rows: readonly Row[], { types }: TablePacker, hints: NotationHints[]): void {
  for (const row of rows) {
    if (row.fault !== undefined) continue;
    for (const [column, type] of types.entries())
      if (type && row.numbers?.[column] === undefined) hints[column]?.observe(row.cells[column] ?? "", row.line);
  }
}

function addRows(rows: readonly Row[], packer: TablePacker, hints: NotationHints[], { notation }: TableSettings): void {
  const { findings, types } = packer;
  observeNotations(rows, packer, hints);
  const notations = hints.map((ofColumn) => notation ?? ofColumn.notation());
  for (const row of rows) {
    const fault = row.fault ?? row.doubt;
    if (fault !== undefined) findings.error(row.line, fault);
    if (row.fault !== undefined || fault !== undefined) continue;
    const cells = cellValues(row).map(
      (cell, column) => heldValue(row, column, types[column]) ?? cell.replaceAll("\n", LINE_BREAK),
    );
    packer.add(row.line, cells, (column) => (row.numbers?.[column] === undefined ? notations[column] : EXACT_NOTATION));
  }
}

async function fromRows(content: Content, config: TableConfig, settings: TableSettings): Promise<LoadedTable> {
  const mayShowError = (column: string) => fieldKey(column) !== fieldKey(config.key);
  let reading: { columns: string[]; packer: TablePacker; hints: NotationHints[]; sheet: SheetWarnings } | undefined;
  let held: Row[] = [];
  for await (const part of readTable(content, { required: [config.key], optional: [], mayShowError })) {
    if (!reading) {
      const { columns, line } = part.header;
      const packer = new TablePacker(config, settings, columns, { file: content.file, line });
      reading = {
        columns,
        packer,
        hints: columns.map(() => new NotationHints()),
        sheet: new SheetWarnings(packer.findings),
      };
    }
    reading.sheet.check(part);
    held = held.concat(part.rows);
    if (held.length >= LOOK_AHEAD) addRows(held.splice(0), reading.packer, reading.hints, settings);
  }
  const { columns, packer, hints } = reading as NonNullable<typeof reading>;
  addRows(held, packer, hints, settings);
  for (const [column, name] of columns.entries()) {
    const found = hints[column]?.contradiction(`Column ${quote(name)}`, settings.notation);
    if (found) packer.findings.warn(found.line, found.message, name);
  }
  return packer.done();
}

/** Loads a table from a list of objects. `lineOf` returns the line of the row with a given index. */
export async function tableFromData(
  data: unknown,
  config: TableConfig,
  settings: TableSettings,
  file = config.name,
  lineOf = (index: number) => index + 1,
): Promise<LoadedTable> {
  const stray = Array.isArray(data) ? data.findIndex((row) => !isRecord(row)) : 0;
  if (!Array.isArray(data) || stray >= 0)
    refuse(file, lineOf(stray), `A table must be a list of objects, like [{ ${JSON.stringify(config.key)}: "4711" }].`);
  const found = new RecordColumns();
  const cellsOf = (row: object, index: number) =>
    found.cellsOf(Object.entries(row), (name) =>
      refuse(file, lineOf(index), `The column ${quote(name)} appears twice; case does not count. Keep one.`),
    );
  // The packer needs all columns before the first row.
  await mapInSlices(data, (row, index) => void cellsOf(row, index));
  const columns = data.length === 0 ? [...new Set([config.key, ...Object.keys(config.types)])] : found.names;
  const packer = new TablePacker(config, settings, columns, { file, line: undefined });
  await mapInSlices(data, (row, index) => packer.addSparse(lineOf(index), cellsOf(row, index), settings.notation));
  return packer.done();
}

async function fromJson(
  texts: Texts,
  file: string,
  config: TableConfig,
  settings: TableSettings,
): Promise<LoadedTable> {
  const scanner = new JsonItemScanner("values");
  const findings = new Findings(file);
  const rows: unknown[] = [];
  const lines: number[] = [];
  let chars = 0;
  for await (const text of withEnd(texts)) {
    for (const item of scanner.read(text)) {
      rows.push(parseJsonItem(item, findings));
      lines.push(item.line);
    }
    chars += text?.length ?? 0;
    if (chars > LIMITS.tableChars)
      refuse(file, undefined, `The file is past the limit of ${megabytes(LIMITS.tableChars)}. Save the table as CSV.`);
  }
  const loaded = await tableFromData(rows, config, settings, file, (index) => lines[index] ?? 1);
  return { ...loaded, problems: [...findings.all(), ...loaded.problems] };
}

/** Reads a look-up table from a CSV, a sheet or JSON. The content decides the format. */
export async function readLookUpTable(
  content: Content,
  config: TableConfig,
  settings: TableSettings,
): Promise<LoadedTable> {
  if ("rows" in content) return fromRows(content, config, settings);
  const { file } = content;
  const { start, all } = await sniff(content.texts, (text) => text.trim().length > 1);
  return /^\s*(\{|\[\s*([{\]]|$))/.test(start)
    ? fromJson(all, file, config, settings)
    : fromRows({ file, texts: all }, config, settings);
}
