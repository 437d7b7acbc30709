import type { Table } from "../../rights/directory/look-up-table.js";
import { lookalikeKeyOf } from "../../rights/directory/look-up-table.js";
import { packTable } from "../../rights/directory/string-table.js";
import { fieldKey, nameKey } from "../../rights/list/list.js";
import { type FieldType, type FieldValue, textOf, typesByKey } from "../../rights/values/document.js";
import { isGarbled } from "../../rights/values/doubts/garbled.js";
import { readFlagWord } from "../../rights/values/flag.js";
import { isLostValue, isSheetError } from "../../rights/values/no-value.js";
import type { Notation } from "../../rights/values/notation.js";
import { isRoundedCode, readNumber } from "../../rights/values/number.js";
import { LIMITS, megabytes } from "../../support/limits.js";
import { didYouMean, Findings, type Problem, refuse } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { inSlices } from "../../support/slices.js";
import type { Config, TableConfig } from "../config/config.js";
import { typedValue, ValueFault } from "../documents/field-value.js";
import { isName, NAME_RULE } from "../schema.js";
import { describeKeptError } from "../sheet-warnings.js";

export type TableSettings = Pick<Config, "calendar" | "notation" | "strict">;

export interface LoadedTable {
  table: Table;
  rows: number;
  problems: Problem[];
}

/**
 * Suggests a type for a cell that an exit would misread as text. In JavaScript, `"5.000,00" > 1` and `!"nein"` are both
 * false.
 */
function suggestType(text: string): FieldType | undefined {
  if (text.length > 24) return undefined;
  if (text !== "0" && readFlagWord(text) === false && text !== "NO") return "boolean";
  return /\d,\d\d?\b|\d ?€/.test(text) && readNumber(text).length > 0 ? "number" : undefined;
}

export function describeLostCell(text: string): string {
  return `${quote(text)} stands where the value was lost. Enter it again`;
}

/** Checks the cells of a look-up table row by row, and packs the rows into a string table by their keys. */
export class TablePacker {
  readonly findings: Findings;
  readonly types: (FieldType | undefined)[];
  readonly #keyIndex: number;
  readonly #emptyRow: FieldValue[];
  readonly #rows = new Map<string, string>();
  readonly #warnedColumns = new Set<number>();
  readonly #errors: NonNullable<Table["errors"]> = [];
  #count = 0;
  #chars = 0;

  /** In `columns`, a column without a name is `""`. `line` is the line of the header. */
  constructor(
    private readonly config: TableConfig,
    private readonly settings: TableSettings,
    private readonly columns: string[],
    { file, line }: { file: string; line: number | undefined },
  ) {
    this.findings = new Findings(file, settings.strict);
    const keys = columns.map(fieldKey);
    for (const name of [config.key, ...Object.keys(config.types)]) {
      if (keys.includes(fieldKey(name))) continue;
      const advice = didYouMean(name, columns) || ` It has: ${columns.filter(Boolean).join(", ")}.`;
      refuse(
        file,
        line,
        `The table ${config.name} has no column ${quote(name)}, which the configuration names.${advice}`,
      );
    }
    const types = typesByKey(config.types);
    this.types = keys.map((key) => types.get(key));
    this.#keyIndex = keys.indexOf(fieldKey(config.key));
    this.#emptyRow = this.types.map((type) => typedValue(undefined, type, settings.calendar, undefined));
  }

  add(line: number, cells: readonly unknown[], notationOf: (column: number) => Notation | undefined): void {
    this.#addValues(
      line,
      cells.map((cell, column) => this.#readCell(cell, column, line, notationOf(column))),
    );
  }

  /** Adds a row that may lack most of the columns. Only the cells that it has are read. */
  addSparse(line: number, cells: ReadonlyMap<number, unknown>, notation: Notation | undefined): void {
    const values = this.#emptyRow.slice();
    for (const [column, cell] of cells) values[column] = this.#readCell(cell, column, line, notation);
    this.#addValues(line, values);
  }

  #addValues(line: number, values: readonly FieldValue[]): void {
    const { findings } = this;
    const key = textOf(values[this.#keyIndex]).trim();
    if (!isName(key)) {
      const column = this.config.key;
      if (key === "")
        findings.warn(line, `The row has no key in the column ${quote(column)}, so nothing can find it.`, column);
      else findings.error(line, `The key ${quote(key)} ${NAME_RULE}. Give each key its own row.`, column);
      return;
    }
    if (isRoundedCode(key) || isGarbled(key))
      findings.doubt(
        line,
        `The key ${quote(key)} looks as if an export has changed it. Format the column as text, and save the file as UTF-8.`,
      );
    const json = JSON.stringify([line, ...values.filter((_, column) => this.columns[column] !== "")]);
    const earlier = this.#rows.get(nameKey(key));
    this.#rows.set(nameKey(key), earlier ? `${earlier},${json}` : json);
    // A key of digits gets an extra entry, so that a look-up can notice a key that differs only in its leading zeros.
    const digits = this.types[this.#keyIndex] === "text" ? undefined : lookalikeKeyOf(key);
    if (digits) this.#rows.set(digits, "");
    this.#chars += json.length + key.length;
    if (++this.#count > LIMITS.tableRows || this.#chars > LIMITS.tableChars)
      refuse(
        findings.file,
        line,
        `The table is past the limit of ${LIMITS.tableRows} rows or ${megabytes(LIMITS.tableChars)}. Export only the rows and columns that are needed.`,
      );
  }

  async done(): Promise<LoadedTable> {
    const { config, findings } = this;
    const packed = await inSlices(packTable([...this.#rows.keys()], (key) => [key, this.#rows.get(key) as string]));
    const hasTextKeys = this.types[this.#keyIndex] === "text";
    const table = {
      name: config.name,
      file: findings.file,
      columns: this.columns.filter(Boolean),
      packed,
      hasTextKeys,
      errors: this.#errors,
    };
    if (this.#count === 0) findings.warn(undefined, `The table ${config.name} has no rows.`);
    return { table, rows: this.#count, problems: findings.all() };
  }

  /** An error does no harm while nothing reads it. Rules that use its column do not load, and an exit that reads it fails. */
  #keepError(text: string, column: string, line: number): string {
    if (this.#errors.some((error) => error.column === column)) return text;
    this.#errors.push({ column, line, text });
    this.findings.warn(line, describeKeptError(column, text), column);
    return text;
  }

  #readCell(cell: unknown, column: number, line: number, notation: Notation | undefined): FieldValue {
    const name = this.columns[column] as string;
    const type = this.types[column];
    if (typeof cell === "string" && isSheetError(cell) && column !== this.#keyIndex)
      return this.#keepError(cell, name, line);
    try {
      if (typeof cell === "string" && isLostValue(cell)) throw new ValueFault(describeLostCell(cell));
      const likely = typeof cell === "string" && !type && !this.#warnedColumns.has(column) && suggestType(cell);
      if (likely) {
        this.#warnedColumns.add(column);
        const message = `Column ${quote(name)}: exits get ${quote(cell as string)} as text. Give the column the type "${likely}" in the table's "types", or "text" if that is meant.`;
        this.findings.warn(line, message, name);
      }
      return typedValue(cell, type, this.settings.calendar, notation);
    } catch (error) {
      if (!(error instanceof ValueFault)) throw error;
      this.findings.error(line, `Column ${quote(name)}: ${error.message}.`, name);
      return "?";
    }
  }
}
