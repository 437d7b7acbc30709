// Reads the file of the rules or the restrictions for the editor, and writes it back. People also edit it in Excel, so
// saving keeps its layout: the encoding, the line ends, the delimiter and the spelling of the header.

import { createHash } from "node:crypto";
import { stringify } from "csv-stringify/sync";
import { openContent } from "../../formats/content.js";
import { guardCell } from "../../formats/csv/formula-guard.js";
import type { Header } from "../../formats/header.js";
import type { CodePage } from "../../formats/text/code-page.js";
import { encodeWith, findUnencodable } from "../../formats/text/code-page.js";
import { type Encoding, TextReader } from "../../formats/text/text.js";
import type { DecisionTableKind } from "../../rights/rules/decision-table.js";
import type { Config } from "../../sources/config/config.js";
import type { RuleTable } from "../../sources/rules/rule-table.js";
import { readRuleTable } from "../../sources/rules/rule-table.js";
import type { FileRef } from "../../support/files/files.js";
import { readBytes } from "../../support/files/files.js";
import { LIMITS } from "../../support/limits.js";
import { refuse } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { mapInSlices } from "../../support/slices.js";
import { escapeFormula, unescapeFormula } from "./formula-escapes.js";

/** The rules or the restrictions as an editor sees them. */
export interface RuleGrid {
  columns: string[];
  rows: string[][];
}

/** Everything that is needed to write a CSV file back in its original form. */
export interface CsvLayout {
  encoding: Encoding;
  hasByteOrderMark: boolean;
  lineEnd: string;
  delimiter: string;
  /** The lines above the header. */
  preamble: string;
  /** Maps each column's name to its spelling in the file's header. */
  headerSpellings: Map<string, string>;
  /** Maps a value to its form in the file, for cells written like `="0815"` so that Excel keeps their leading zeros. */
  excelTextCells: Map<string, string>;
  /** The file's cells whose escape the editor does not show, as they are written. */
  escapedCells: Set<string>;
}

export interface RuleFile extends RuleGrid {
  table: RuleTable;
  bytes: Buffer;
  /** A hash of the bytes. */
  version: string;
  /** The line number of the header, followed by the line number of each row. */
  lines: number[];
  /** Undefined for a workbook, which cannot be saved without losing its formulas and formats. */
  layout: CsvLayout | undefined;
}

export type RuleFileSettings = Pick<Config, "encoding" | "denyPrefix">;

export function versionOf(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex").slice(0, 32);
}

export function readRuleBytes({ path, file }: FileRef): Buffer {
  return readBytes(path, file, LIMITS.requestBytes);
}

function detectLayout(
  bytes: Buffer,
  file: string,
  encoding: CodePage | undefined,
  header: Header,
  delimiter: string,
): Omit<CsvLayout, "escapedCells"> {
  const reader = new TextReader(file, encoding);
  const text = reader.read(bytes) + reader.read();
  const wrapped = [...text.matchAll(/"=""([^"\n]*)"""|(?<!")="([^"\n]*)"/g)];
  return {
    encoding: reader.encoding ?? "utf-8",
    hasByteOrderMark: reader.hasBom,
    lineEnd: reader.lineEnd ?? "\n",
    delimiter,
    preamble: text
      .split("\n", header.line - 1)
      .map((line) => `${line}\n`)
      .join(""),
    headerSpellings: new Map(header.columns.map((column, index) => [column, header.cells[index] ?? column])),
    excelTextCells: new Map(wrapped.map(([written, inQuotes, bare]) => [inQuotes ?? bare ?? "", written])),
  };
}

/** Throws a `LoadError` for a row that cannot be split into cells, since saving would lose it. */
export async function readRuleFile(
  ref: FileRef,
  kind: DecisionTableKind,
  { encoding, denyPrefix }: RuleFileSettings,
): Promise<RuleFile> {
  const bytes = readRuleBytes(ref);
  const table = await readRuleTable(await openContent([bytes], { ...ref, encoding }), kind, denyPrefix);
  const { header, rows } = table;
  const namedIndexes = header.columns.flatMap((column, index) => (column === "" ? [] : index));
  const escapedCells = new Set<string>();
  const shownCell = (cells: readonly string[], index: number) => {
    const written = cells[index] ?? "";
    const shown = unescapeFormula(written, header.columns[index] ?? "");
    if (shown !== written) escapedCells.add(written);
    return shown;
  };
  return {
    table,
    bytes,
    version: versionOf(bytes),
    layout:
      header.delimiter === undefined
        ? undefined
        : { ...detectLayout(bytes, ref.file, encoding, header, header.delimiter), escapedCells },
    lines: [header, ...rows].map(({ line }) => line),
    columns: namedIndexes.map((index) => header.columns[index] ?? ""),
    rows: await mapInSlices(rows, (row) =>
      row.fault === undefined
        ? namedIndexes.map((index) => shownCell(row.cells, index))
        : refuse(ref.file, row.line, row.fault),
    ),
  };
}

/**
 * Formats a grid as CSV in a file's layout. Also returns the line on which each row starts. Without `escapesFormulas`,
 * only the cells that the file has escaped already are escaped, so that a check reads them as the service does.
 */
export async function formatRules(
  { columns, rows }: RuleGrid,
  file: CsvLayout,
  escapesFormulas = false,
): Promise<{ text: string; lines: number[] }> {
  const { delimiter, excelTextCells } = file;
  const formatCell = (cell: string) => {
    if (cell === "") return "";
    const original = excelTextCells.get(cell);
    if (original !== undefined) return original;
    // If the file protects leading zeros from Excel, new values with leading zeros are protected too.
    if (excelTextCells.size > 0 && /^0\d+$/.test(cell)) return `="${cell}"`;
    return stringify([[cell]], { delimiter, eof: false, quoted_match: /[;\r\n]/ });
  };
  const withEscape = (cell: string, index: number) => {
    const escaped = escapeFormula(cell, columns[index] ?? "");
    return escapesFormulas || file.escapedCells.has(escaped) ? escaped : cell;
  };
  const formatLine = (cells: string[]) => `${cells.map(formatCell).join(delimiter)}\n`;
  const parts = [
    file.preamble + formatLine(columns.map((column) => file.headerSpellings.get(column) ?? guardCell(column))),
  ];
  const countLineBreaks = (text = "") => text.split("\n").length - 1;
  let line = 1 + countLineBreaks(parts[0]);
  const lines = await mapInSlices(rows, (row) => {
    const cells = columns.map((_, index) => (row[index] ?? "").replace(/\r\n?/g, "\n").trim().normalize("NFC"));
    parts.push(formatLine(cells.map(withEscape)));
    const start = line;
    line += countLineBreaks(parts.at(-1));
    return start;
  });
  return { text: parts.join(""), lines };
}

/** Returns a message if the encoding does not support a character of the text. */
export function encodingProblem(text: string, encoding: Encoding): string | undefined {
  // An encoding that is a string is UTF-8 or UTF-16, which support every character.
  if (typeof encoding === "string") return undefined;
  const unsupported = findUnencodable(encoding, text);
  return (
    unsupported &&
    `The file is in ${encoding.name}, which has no ${quote(unsupported)}. Leave it out, or save the file as UTF-8 first.`
  );
}

export function encodeRules(text: string, { encoding, hasByteOrderMark, lineEnd }: CsvLayout): Buffer {
  const whole = (hasByteOrderMark ? "\ufeff" : "") + text.replaceAll("\n", lineEnd);
  if (encoding === "utf-8") return Buffer.from(whole);
  if (typeof encoding !== "string") return encodeWith(encoding, whole);
  const wide = Buffer.from(whole, "utf16le");
  return encoding === "utf-16le" ? wide : wide.swap16();
}
