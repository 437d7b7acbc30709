import type { Snapshot } from "../../../pipeline/snapshot.js";
import { fieldKey } from "../../../rights/list/list.js";
import { evaluateCondition, isMet } from "../../../rights/rules/condition.js";
import type { Column, DecisionTable } from "../../../rights/rules/decision-table.js";
import { Field } from "../../../rights/rules/field.js";
import { isDenial } from "../../../rights/rules/grant.js";
import type { ConditionalRow } from "../../../rights/rules/rule.js";
import { ITEM_PREFIX } from "../../../rights/values/document.js";

/** Tells what the checked documents can say nothing about. An export of invoices does not show a wrong cell for letters. */
export class RelevantRows {
  /** The file types of the documents so far. */
  readonly fileTypes = new Set<string>();
  readonly #hiddenKeys: string[];

  /** The values of `hiddenFields` were removed from the documents. */
  constructor(
    private readonly snapshot: Snapshot,
    readonly today: string,
    hiddenFields: readonly string[],
  ) {
    this.#hiddenKeys = hiddenFields.flatMap((name) => [name, ITEM_PREFIX + name]).map(fieldKey);
  }

  isHidden({ key }: Column): boolean {
    return this.#hiddenKeys.includes(key ?? "");
  }

  hasExpired({ validUntil }: ConditionalRow): boolean {
    return validUntil !== undefined && validUntil < this.today;
  }

  hasDocuments({ columns }: DecisionTable, { conditions }: ConditionalRow): boolean {
    const cell = conditions.find(({ column }) => columns[column]?.key === null);
    const { calendar } = this.snapshot.settings;
    return (
      !cell || [...this.fileTypes].some((fileType) => isMet(evaluateCondition(cell, new Field(fileType, calendar))))
    );
  }

  /** Whether a row is a restriction, or a rule that denies. If such a row does not apply, the list is wider. */
  keepsOut(table: DecisionTable, row: ConditionalRow): boolean {
    const entries = table.nameCells(row).flatMap(([, all]) => all);
    return table.kind === "restrictions" || entries.some((parts) => isDenial(parts, this.snapshot.names));
  }

  couldApply(table: DecisionTable, row: ConditionalRow): boolean {
    return !this.hasExpired(row) && this.hasDocuments(table, row);
  }
}
