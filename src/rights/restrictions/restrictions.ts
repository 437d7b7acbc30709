// Finds the restrictions that apply to a document, and fills in their names. restrict-list.ts applies them to the list.
//
// A rule that is in doubt may fail its document. A restriction must not, because a document that fails keeps its old,
// wider list. So a restriction that may apply does apply, with a warning.

import { quote } from "../../support/quote.js";
import { type Doubt, doubtWarning } from "../list/doubt.js";
import { type Listing, listingOf } from "../list/listing.js";
import type { Name } from "../list/names.js";
import { mayHold } from "../rules/condition.js";
import { type Column, DecisionTable, fieldOfColumn, type RowGroup } from "../rules/decision-table.js";
import type { FieldAt } from "../rules/field.js";
import { fieldsIn, type GrantPart } from "../rules/grant.js";
import {
  doubtOnce,
  missingFieldDoubt,
  type NameEntry,
  namesOfEntry,
  type RuleContext,
  warnOnce,
} from "../rules/grant-names.js";
import { type ConditionalRow, evaluateConditions } from "../rules/rule.js";
import { type Document, indexOfField, isItemField } from "../values/document.js";

/** One row of the restrictions. A cell that is empty has no entries. */
export interface Restriction extends ConditionalRow {
  only: GrantPart[][];
  never: GrantPart[][];
}

/** A row that applies to a document, with its placeholders filled in. */
export interface AppliedRestriction {
  row: Restriction;
  /** Undefined if the cell is empty. An empty listing allows nobody. */
  only: Listing | undefined;
  never: Listing;
}

/** The document, or a line item, to which a row applies. */
interface Hit {
  document: Document;
  doubt: Doubt | undefined;
}

export class Restrictions extends DecisionTable<Restriction> {
  readonly kind = "restrictions";

  nameCells({ only, never }: Restriction): [string, GrantPart[][]][] {
    return [
      ["Only", only],
      ["Never", never],
    ];
  }

  /** Returns the rows that apply today, in the order of the table. Appends to the context's warnings and doubts. */
  applying(context: RuleContext): AppliedRestriction[] {
    if (this.all.length === 0) return [];
    const { document } = context;
    const hits = new Map<Restriction, Hit[]>();
    this.#match(this.documentRows, document, context, hits);
    if (this.itemRows.rows.length > 0) {
      // Without the field that holds the items, the document stands in for an item about which nothing is known.
      const items = this.#lacks(document, this.settings.itemsField ?? "") ? [document] : document.items;
      for (const item of items) this.#match(this.itemRows, item, context, hits);
    }
    return [...hits].sort(([a], [b]) => a.line - b.line).map(([row, found]) => this.#apply(row, found, context));
  }

  #match(group: RowGroup<Restriction>, document: Document, context: RuleContext, hits: Map<Restriction, Hit[]>): void {
    const fieldAt = this.fieldReader(document, context.tables);
    const isUnknown = (column: number) => this.#lacks(document, this.#fieldName(column));
    for (const row of group.candidates(fieldAt, context.today, isUnknown)) {
      const hit = this.#evaluate(row, document, fieldAt);
      if (!hit) continue;
      if (!hits.has(row)) hits.set(row, []);
      hits.get(row)?.push(hit);
    }
  }

  /** Returns undefined if the row clearly does not apply. */
  #evaluate({ conditions, at }: Restriction, document: Document, fieldAt: FieldAt): Hit | undefined {
    const testable = conditions.filter(({ column }) => fieldAt(column));
    const verdict = evaluateConditions(testable, fieldAt);
    if (verdict === false) return undefined;

    // A field that documents may lack counts as empty, but only to show that the row does not apply.
    const untestable = conditions.filter(({ column }) => !fieldAt(column));
    if (untestable.some((cell) => !this.#lacks(document, this.#fieldName(cell.column)) && !mayHold(cell, [])))
      return undefined;
    if (untestable[0]) return { document, doubt: this.#missingFieldDoubt(at, untestable[0].column, document) };

    if (verdict === true) return { document, doubt: undefined };
    const what = `Field ${quote(this.columns[verdict.condition.column]?.label ?? "")}: ${verdict.message}`;
    return { document, doubt: { what, at, fix: verdict.kind === "doubt" ? verdict.fix : "correct the value" } };
  }

  #missingFieldDoubt(at: string, column: number, document: Document): Doubt {
    const name = this.#fieldName(column);
    const doubt = missingFieldDoubt(at, this.#holderOf(name, document), "it cannot be tested");
    if (!this.#lacks(document, name)) return { ...doubt, fix: "send the field, also when it is empty" };
    return { ...doubt, fix: this.columns[column]?.misnamed?.fix ?? doubt.fix };
  }

  #apply(row: Restriction, hits: readonly Hit[], context: RuleContext): AppliedRestriction {
    const certain = hits.filter(({ doubt }) => !doubt);
    // A line item that is in doubt adds no names to `Only` beside one that is certain, as that would let more people in.
    const allowing = certain.length > 0 ? certain : hits;
    const only = row.only.length === 0 ? undefined : this.#namesIn(row, "only", allowing, context);
    for (const { doubt } of hits) if (doubt) warnOfDoubt(context, doubt, "The restriction applies to be safe.");
    return { row, only, never: this.#namesIn(row, "never", hits, context) };
  }

  #namesIn(row: Restriction, cell: "only" | "never", hits: readonly Hit[], context: RuleContext): Listing {
    const { items } = context.document;
    const names = row[cell].flatMap((parts) => {
      // A row whose conditions are about the whole document takes the names of all line items.
      const takesAllItems = !row.isOfItems && items.length > 0 && fieldsIn(parts).some(isItemField);
      const documents = takesAllItems ? items : hits.map(({ document }) => document);
      return documents.flatMap((document) =>
        this.#namesOf({ parts, document, at: row.at, keepsOut: cell === "never" }, context),
      );
    });
    return listingOf(names);
  }

  #namesOf(entry: NameEntry, context: RuleContext): Name[] {
    const { parts, document, at, keepsOut } = entry;
    const fields = fieldsIn(parts);
    const missing = fields.find((name) => this.#lacks(document, name));
    if (missing !== undefined) {
      const field = this.#holderOf(missing, document);
      if (keepsOut) doubtOnce(context, missingFieldDoubt(at, field, '"Never" could not be applied'));
      else warnOfDoubt(context, missingFieldDoubt(at, field, '"Only" gives no name for it'));
    }
    const names = namesOfEntry(entry, context).map(({ name }) => name);
    if (keepsOut && fields.length === 0 && names[0]?.kind === "unknown") {
      const what = `${quote(names[0].text)} is neither a login nor a profile, so "Never" could not be applied`;
      const isField = indexOfField(document, names[0].text) >= 0;
      const fix = isField ? `write {${names[0].text}} for the field` : "correct the name, or add it to the directory";
      doubtOnce(context, { what, at, fix });
    }
    return names;
  }

  #fieldName(column: number): string {
    return fieldOfColumn(this.columns[column] as Column) ?? "";
  }

  /** Returns the field that holds all line items if `name` is one of their columns and `document` is not an item. */
  #holderOf(name: string, { layout }: Document): string {
    return isItemField(name) && !layout.names.findLast(isItemField) ? (this.settings.itemsField ?? name) : name;
  }

  /** Whether the document lacks a field that it should have. */
  #lacks(document: Document, name: string): boolean {
    const field = this.#holderOf(name, document);
    return indexOfField(document, field) < 0 && !document.layout.isOptional(field);
  }
}

/** Unlike one of the context's `doubts`, this warning never fails the document. */
function warnOfDoubt(context: RuleContext, doubt: Doubt, effect?: string): void {
  const { code, message } = doubtWarning(doubt, effect);
  warnOnce(context, code, message);
}
