import type { ValidRow } from "../../formats/row.js";
import { isDenyEntry } from "../../rights/list/deny.js";
import { fieldKey, nameKey } from "../../rights/list/list.js";
import type { Restriction } from "../../rights/restrictions/restrictions.js";
import type { Condition } from "../../rights/rules/condition.js";
import { fieldOfColumn } from "../../rights/rules/decision-table.js";
import { fieldsIn, type GrantPart } from "../../rights/rules/grant.js";
import type { ConditionalRow, Rule } from "../../rights/rules/rule.js";
import { isItemField } from "../../rights/values/document.js";
import { isLostValue, isNoValue } from "../../rights/values/no-value.js";
import { EXACT_NOTATION, type Notation } from "../../rights/values/notation.js";
import { didYouMean, type Findings } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import type { Config } from "../config/config.js";
import { parseDay } from "../written-day.js";
import { CellFault, writtenAlternatives } from "./cell-syntax.js";
import type { ConditionColumn } from "./columns.js";
import { type ParsedCell, parseCondition, type RowEffect } from "./condition-cell.js";
import { notationAdvice } from "./everyday.js";
import { parseGrant } from "./grant-cell.js";
import { findPlaceholders, placeholdersIn } from "./placeholder-cell.js";
import { isAnything } from "./rule-cell.js";
import type { RuleTable } from "./rule-table.js";
import { withStruckReading } from "./struck-rules.js";

export const VALIDITY_COLUMNS = ["ValidFrom", "ValidUntil"];

export type RuleSettings = Pick<
  Config,
  "fieldTypes" | "fileTypes" | "calendar" | "notation" | "strict" | "tables" | "itemsField" | "denyPrefix"
>;

/** Turns the rows of one table into rules or restrictions, and reports the problems of each cell. */
export class RowReader {
  /** Each column's cells, by their text and their row's effect. Many rows have the same. */
  readonly #parsed: Map<string, ParsedCell | undefined>[];
  readonly #tableNames: string[];

  constructor(
    private readonly table: RuleTable,
    private readonly columns: readonly ConditionColumn[],
    private readonly config: RuleSettings,
    private readonly notations: Map<string, Notation>,
    private readonly findings: Findings,
  ) {
    this.#parsed = columns.map(() => new Map());
    this.#tableNames = config.tables.map(({ name }) => name);
  }

  readRule(row: ValidRow): Rule {
    const grants =
      this.#parseCell(row, "Grant", (cell) => {
        const entries = parseGrant(cell, this.#tableNames);
        if (entries.length > 0) return entries;
        throw new CellFault("the rule grants nothing. Name a login or a profile, or delete the row");
      }) ?? [];
    const denies = grants.map(([first]) => typeof first === "string" && isDenyEntry(first, this.config.denyPrefix));
    const { comment, ...start } = this.#readShared(row, {
      grants: denies.includes(false),
      keepsOut: denies.includes(true),
    });
    // The order of these members counts in the revision.
    return this.#markIfOfItems({ ...start, grants, comment }, grants.flatMap(fieldsIn));
  }

  /** Only its conditions make a restriction one for line items. Otherwise a document without items would escape it. */
  readRestriction(row: ValidRow): Restriction {
    const shared = this.#readShared(row, { grants: false, keepsOut: true });
    const [only, never] = ["Only", "Never"].map((label) =>
      this.#parseCell(row, label, (cell) => this.#parseNames(cell)),
    );
    if (only?.length === 0 && never?.length === 0) {
      const message =
        'The row restricts nothing. Name a login or a profile under "Only" or "Never", or delete the row.';
      this.findings.error(row.line, message, this.table.header.columns.includes("Only") ? "Only" : "Never");
    }
    return this.#markIfOfItems({ ...shared, only: only ?? [], never: never ?? [] }, []);
  }

  #readShared(row: ValidRow, effect: RowEffect): ConditionalRow {
    const { line } = row;
    const conditions = this.columns.flatMap((_, column) => this.#readCondition(row, column, effect) ?? []);
    const [validFrom, validUntil] = VALIDITY_COLUMNS.map((label) =>
      this.#parseCell(row, label, (cell) => this.#parseValidity(cell, label)),
    );
    if (validFrom && validUntil && validFrom > validUntil)
      this.findings.error(
        line,
        `ValidUntil (${validUntil}) is before ValidFrom (${validFrom}). Swap the two.`,
        "ValidUntil",
      );
    const comment = this.#parseCell(row, "Comment", (cell) => (isNoValue(cell) ? "" : cell)) ?? "";
    const { file } = this.findings;
    return { file, line, at: `${file}:${line}`, conditions, validFrom, validUntil, comment };
  }

  #markIfOfItems<Row extends ConditionalRow>(row: Row, otherFields: readonly string[]): Row {
    if (this.config.itemsField === undefined) return row;
    const tested = row.conditions.flatMap(
      ({ column }) => fieldOfColumn((this.columns[column] as ConditionColumn).column) ?? [],
    );
    return [...tested, ...otherFields].some(isItemField) ? { ...row, isOfItems: true } : row;
  }

  /** Parses a cell of `Only` or `Never`. */
  #parseNames(cell: string): GrantPart[][] {
    if (cell === "" || isNoValue(cell)) return [];
    if (isLostValue(cell)) throw new CellFault("the spreadsheet has lost the value. Enter it again");
    const entries = parseGrant(cell, this.#tableNames);
    if (entries.length === 0) throw new CellFault("it names nobody. Name a login or a profile, or clear the cell");
    const starts = entries.flatMap(([first]) => (typeof first === "string" ? first : []));
    if (starts.some((text) => isDenyEntry(text, this.config.denyPrefix)) || cell.startsWith("!"))
      throw new CellFault('it takes plain names. To keep someone out, write the name alone under "Never"');
    return entries;
  }

  #parseCell<T>({ cells, line }: ValidRow, label: string, parse: (cell: string) => T): T | undefined {
    const cell = cells[this.table.header.columns.indexOf(label)] ?? "";
    try {
      return parse(cell);
    } catch (error) {
      if (!(error instanceof CellFault)) throw error;
      this.findings.error(line, `Column ${quote(label)}, cell ${quote(cell)}: ${error.message}.`, label);
      return undefined;
    }
  }

  #parseValidity(cell: string, label: string): string | undefined {
    const read = parseDay(isAnything(cell) ? "" : cell, this.config.calendar, this.notations.get(label));
    if (read.fault !== undefined) throw new CellFault(read.fault);
    return read.day;
  }

  #readCondition(row: ValidRow, column: number, effect: RowEffect): Condition | undefined {
    const {
      column: { label },
      type,
      index,
    } = this.columns[column] as ConditionColumn;
    const parsed = this.#parsed[column] as Map<string, ParsedCell | undefined>;
    const { calendar } = this.config;
    const number = row.numbers?.[index];
    const { condition, warning } =
      this.#parseCell(row, label, (cell) => {
        if (number !== undefined) {
          const context = { type, calendar, notation: EXACT_NOTATION };
          return parseCondition(type === "number" ? `${number}` : cell, column, context, effect);
        }
        const key = `${effect.grants} ${effect.keepsOut} ${cell}`;
        if (!parsed.has(key))
          parsed.set(
            key,
            parseCondition(cell, column, { type, calendar, notation: this.notations.get(label) ?? {} }, effect),
          );
        return parsed.get(key);
      }) ?? {};
    if (!condition) return undefined;
    // A typo is an error where it would widen access: in a negated cell, and in a restriction.
    const isSerious = condition.negated || this.table.kind === "restrictions";
    const reportLikelyTypo = (message: string) => this.findings[isSerious ? "error" : "warn"](row.line, message, label);
    const advice = notationAdvice(condition.cell);
    if (advice)
      reportLikelyTypo(
        `Column ${quote(label)}: ${quote(condition.cell)} is read as one text. ${advice}. If it is meant, put a backslash into it.`,
      );
    else if (warning) this.findings.warn(row.line, `Column ${quote(label)}: ${warning}`, label);
    const notation = this.notations.get(label) ?? {};
    const complete = withStruckReading(condition, row.unstruck?.[index], { type, calendar, notation });
    if (label !== "FileType") return this.#withPlaceholders(complete, row.line, label);
    const { fileTypes } = this.config;
    for (const test of condition.tests) {
      const name = test.kind === "equals" ? `${test.keys[0]}` : undefined;
      if (name === undefined || fileTypes.some((known) => nameKey(known) === name)) continue;
      const written = writtenAlternatives(condition.cell).find((text) => nameKey(text) === name) ?? name;
      reportLikelyTypo(
        `${quote(written)} is not one of the fileTypes.${didYouMean(name, fileTypes)} If it is right, add it to "fileTypes" in the configuration.`,
      );
    }
    return complete;
  }

  /** Warns of a placeholder that names a known table or field. For any other field, only a document can tell. */
  #withPlaceholders(condition: Condition, line: number, label: string): Condition {
    const placeholders = findPlaceholders(condition.cell, this.#tableNames);
    if (!placeholders) return condition;
    const fields = [...Object.keys(this.config.fieldTypes), ...this.table.header.columns].map(fieldKey);
    if (placeholdersIn(placeholders.entries).some(({ field, lookUp }) => lookUp || fields.includes(fieldKey(field)))) {
      const what = `${quote(condition.cell)} is read as plain text, because a condition fills in no placeholder`;
      this.findings.warn(line, `Column ${quote(label)}: ${what}. To settle it, ${placeholders.fix}.`, label);
    }
    return { ...condition, placeholders };
  }
}
