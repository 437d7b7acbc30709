// Finds the values in cells that no document has. A wrong cell matches nothing, whatever is wrong with it: a typing error,
// another spelling, or a notation that we have never heard of.
//
// Each value of a cell goes into the rules' own index, as if it were a rule of its own. A document's value is looked up
// there once, when it first appears. A column is no longer read once all its values have been found.

import type { Snapshot } from "../../../pipeline/snapshot.js";
import { type Condition, evaluateCondition, isMet } from "../../../rights/rules/condition.js";
import type { Column, DecisionTable } from "../../../rights/rules/decision-table.js";
import type { Field } from "../../../rights/rules/field.js";
import type { ConditionalRow } from "../../../rights/rules/rule.js";
import { RuleIndex } from "../../../rights/rules/rule-index.js";
import { type Document, isItemField, textOf } from "../../../rights/values/document.js";
import { quote } from "../../../support/quote.js";
import { mapInSlices, pause } from "../../../support/slices.js";
import { type CheckedDocument, type Finding, MAX_FINDINGS, type Observer } from "../finding.js";
import type { RelevantRows } from "./relevant-rows.js";
import { SeenTexts } from "./seen-texts.js";

/** One value or pattern, and the cells that have it. */
interface CellValue {
  text: string;
  conditions: [Condition];
  cells: { row: ConditionalRow; negated: boolean }[];
}

/** Splits a cell like `!a|b*` into its values. A comparison or `EMPTY` is no value that could be misspelt. */
function valuesOf({ cell, tests, column }: Condition): Omit<CellValue, "cells">[] {
  const texts = cell.replace(/^!\s*/, "").split(/\s*(?<!\\)[|\r\n]\s*/);
  // `NULL` stands for two tests. Such a cell is taken whole.
  const parts = texts.length === tests.length ? tests.map((test) => [test]) : [tests];
  return parts.flatMap((own, index) => {
    if (own.length === 0 || own.some(({ kind }) => kind === "range" || kind === "empty")) return [];
    const text = parts.length === texts.length ? (texts[index] as string) : cell;
    return { text, conditions: [{ column, cell: text, negated: false, tests: own, others: [] }] };
  });
}

class ColumnValues {
  readonly unseen = new Map<string, CellValue>();
  readonly seen = new SeenTexts();
  /** Whether any document has had the column's field. */
  exists = false;
  #index: RuleIndex<CellValue> | undefined;

  want(condition: Condition, row: ConditionalRow): void {
    for (const value of valuesOf(condition)) {
      const known = this.unseen.get(value.text) ?? { ...value, cells: [] };
      this.unseen.set(value.text, known);
      known.cells.push({ row, negated: condition.negated });
    }
  }

  observe(field: Field): void {
    this.exists = true;
    const newLines = field.lines.filter(({ value }) => this.seen.add(textOf(value)));
    if (newLines.length === 0) return;
    this.#index ??= new RuleIndex([...this.unseen.values()]);
    for (const { text, conditions } of this.#index.candidates(() => field))
      if (this.unseen.has(text) && isMet(evaluateCondition(conditions[0], field))) this.unseen.delete(text);
  }
}

export class CellValues implements Observer {
  readonly #columns: ColumnValues[];

  private constructor(
    private readonly table: DecisionTable,
    private readonly snapshot: Snapshot,
    private readonly relevant: RelevantRows,
  ) {
    this.#columns = table.columns.map(() => new ColumnValues());
  }

  static async of(table: DecisionTable, snapshot: Snapshot, relevant: RelevantRows): Promise<CellValues> {
    const values = new CellValues(table, snapshot, relevant);
    for (const row of table.all) {
      // The file types are checked at load.
      const conditions = row.conditions.filter(({ column }) => table.columns[column]?.key !== null);
      for (const condition of conditions) values.#columns[condition.column]?.want(condition, row);
      await pause();
    }
    return values;
  }

  add({ document }: CheckedDocument): void {
    if (!document) return;
    this.#observe(document, false);
    for (const item of document.items) this.#observe(item, true);
  }

  #observe(document: Document, isItem: boolean): void {
    const { table, snapshot } = this;
    const fieldAt = table.fieldReader(document, snapshot.tables);
    for (const [index, values] of this.#columns.entries()) {
      if (values.unseen.size === 0 || (isItem && !isItemField(table.columns[index]?.key ?? ""))) continue;
      const field = fieldAt(index);
      if (field) values.observe(field);
    }
  }

  findings(): Promise<Finding[]> {
    const unseen = this.#columns.flatMap((values, index) => {
      const column = this.table.columns[index] as Column;
      // A field that no document has is reported once, and not for each cell.
      if (!values.exists || this.relevant.isHidden(column)) return [];
      return [...values.unseen.values()].flatMap(({ text, cells }) =>
        cells
          .filter(({ row }) => this.relevant.couldApply(this.table, row))
          .map(({ row, negated }) => ({ column, values, text, row, danger: this.#danger(row, negated) })),
      );
    });
    // Finding the nearest values takes a while, so it is done only for the findings that will be shown.
    const searches = { warning: 0, note: 0 };
    unseen.sort((a, b) => a.row.line - b.row.line);
    return mapInSlices(unseen, ({ column: { label }, values, text, row: { file, line }, danger }): Finding => {
      const severity = danger ? "warning" : "note";
      const nearest = searches[severity]++ < MAX_FINDINGS ? values.seen.nearestTo(text) : "";
      const hint = nearest ? `The nearest values that documents have are ${nearest}.` : "It is empty in all of them.";
      const message = `Column ${quote(label)}: no document has ${quote(text)}${danger ? `, so ${danger}` : ""}. ${hint}`;
      return { severity, file, line, column: label, message };
    });
  }

  /** Says how a wrong value in this cell would widen access, or returns "". */
  #danger(row: ConditionalRow, negated: boolean): string {
    if (negated) return 'the "!" excludes nothing with it';
    return this.relevant.keepsOut(this.table, row) ? "the row keeps nobody out with it" : "";
  }
}
