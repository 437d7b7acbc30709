// What the rules and the restrictions share: columns of conditions, rows that are found through an index, and cells with
// names. They differ in what a row does with its names, and in how they treat a row that is in doubt.

import { atOnce, type Steps } from "../../support/steps.js";
import type { Table, Tables } from "../directory/look-up-table.js";
import { fieldKey, nameKey } from "../list/list.js";
import type { Calendar } from "../values/calendar.js";
import { type Document, type FieldLayout, indexOfField } from "../values/document.js";
import type { Notation } from "../values/notation.js";
import { Field, type FieldAt } from "./field.js";
import { expandGrant, fieldsIn, type GrantPart, type Placeholder } from "./grant.js";
import { LookUpField } from "./look-up-field.js";
import { type ConditionalRow, inForce } from "./rule.js";
import { RuleIndex } from "./rule-index.js";

/** The two tables of a workspace. Each name is also the table's key in the configuration and in a snapshot. */
export type DecisionTableKind = "rules" | "restrictions";

/** A column that holds conditions. */
export interface Column {
  label: string;
  /** The `fieldKey` of the field that the column reads, or null for the column `FileType`. */
  key: string | null;
  /** Present for a column like `Suppliers[Creditor].Confidential`. */
  lookUp?: Required<Placeholder>;
  /** Present if the column is read as a field, but may be `meant` as a fixed column, as `Gültig bis` may be. */
  misnamed?: { meant: string; fix: string };
}

export interface DecisionTableSettings {
  calendar: Calendar;
  notation: Notation | undefined;
  itemsField?: string | undefined;
}

/** Returns the name of the document's field that a column reads, or undefined for `FileType`. */
export function fieldOfColumn({ label, key, lookUp }: Column): string | undefined {
  return key === null ? undefined : (lookUp?.field ?? label);
}

/** The fields of the document that was read last. */
let latest: { values: Document["values"]; fields: Field[] } | undefined;

/**
 * The restrictions mostly test the fields that the rules have just tested, and all line items have the document's
 * fields. Sharing them saves reading each value again.
 */
function sharedField(document: Document, index: number, calendar: Calendar): Field {
  const { values } = document;
  if (index >= values.length) return Field.at(document, index, calendar);
  if (latest?.values !== values) latest = { values, fields: new Array(values.length) };
  latest.fields[index] ??= Field.at(document, index, calendar);
  return latest.fields[index];
}

/** Either the rows that are evaluated once for a document, or the rows that are evaluated for each line item. */
export class RowGroup<Row extends ConditionalRow> {
  #index: RuleIndex<Row> | undefined;

  constructor(readonly rows: readonly Row[]) {}

  *makeIndex(): Steps<RuleIndex<Row>> {
    const index = new RuleIndex<Row>();
    yield* index.add(this.rows);
    this.#index = index;
    return index;
  }

  /** Returns the rows that may apply today, in the order of the table. `isUnknown` columns could have any value. */
  candidates(fieldAt: FieldAt, today: string, isUnknown?: (column: number) => boolean): Row[] {
    const index = this.#index ?? atOnce(this.makeIndex());
    const found = index.candidates(fieldAt, isUnknown);
    if (found.length > 1) found.sort((a, b) => a.line - b.line);
    // The index may return a row twice. After sorting, the duplicates are next to each other.
    return found.filter((row, at) => row !== found[at - 1] && inForce(row, today));
  }
}

export abstract class DecisionTable<Row extends ConditionalRow = ConditionalRow> {
  abstract readonly kind: DecisionTableKind;
  protected readonly documentRows: RowGroup<Row>;
  protected readonly itemRows: RowGroup<Row>;
  #fields: string[] | undefined;
  readonly #fileTypes = new Map<string, Field>();

  constructor(
    readonly columns: readonly Column[],
    readonly all: readonly Row[],
    protected readonly settings: DecisionTableSettings,
  ) {
    this.documentRows = new RowGroup(all.filter(({ isOfItems }) => !isOfItems));
    this.itemRows = new RowGroup(all.filter(({ isOfItems }) => isOfItems));
  }

  /** Does the work that would otherwise be done at once when the table is first used. */
  *prepare(): Steps {
    yield* this.documentRows.makeIndex();
    yield* this.itemRows.makeIndex();
    this.#fields = yield* this.#findFields();
  }

  /** Returns a row's cells that hold names, by the label of their column. */
  abstract nameCells(row: Row): [label: string, entries: GrantPart[][]][];

  /** Yields each name in the table, with the line and the column of its cell. */
  *nameEntries(): Generator<{ line: number; label: string; parts: GrantPart[] }> {
    for (const row of this.all)
      for (const [label, entries] of this.nameCells(row))
        for (const parts of entries) yield { line: row.line, label, parts };
  }

  /** The document's fields that any row reads. */
  get fields(): readonly string[] {
    this.#fields ??= atOnce(this.#findFields());
    return this.#fields;
  }

  *#findFields(): Steps<string[]> {
    const fields = new Set<string>();
    for (const row of this.all) {
      for (const field of this.fieldsOf(row)) fields.add(field);
      yield;
    }
    return [...fields];
  }

  /** Returns the document's fields that a row reads, in its conditions and in its names. */
  fieldsOf(row: Row): string[] {
    const tested = row.conditions.flatMap(({ column }) => fieldOfColumn(this.columns[column] as Column) ?? []);
    return [...tested, ...this.nameCells(row).flatMap(([, entries]) => entries.flatMap(fieldsIn))];
  }

  /** Returns the fields that a row reads, and that documents with this layout lack. */
  missingFields(row: Row, { indexByKey }: FieldLayout): string[] {
    return this.fieldsOf(row).filter((name) => !indexByKey.has(fieldKey(name)));
  }

  /** Returns a function that finds the document's value for a column. It reads each column only once. */
  fieldReader(document: Document, tables: Tables): FieldAt {
    const read: (Field | undefined)[] = new Array(this.columns.length);
    return (column) => {
      if (typeof column !== "number") return this.#fillIn(column, document, tables);
      read[column] ??= this.#readColumn(this.columns[column] as Column, document, tables);
      return read[column];
    };
  }

  #readColumn({ key, lookUp: placeholder }: Column, document: Document, tables: Tables): Field | undefined {
    const { calendar } = this.settings;
    if (key === null) return this.#fileTypeField(document.fileType);
    const index = document.layout.indexByKey.get(key);
    if (index === undefined) return undefined;
    const field = sharedField(document, index, calendar);
    if (!placeholder) return field;
    const { table, column } = placeholder.lookUp;
    return new LookUpField(field, tables.get(nameKey(table)) as Table, column, this.settings);
  }

  /** A workspace has only a few file types, so all documents of one type share its field. */
  #fileTypeField(fileType: string): Field {
    if (!this.#fileTypes.has(fileType)) this.#fileTypes.set(fileType, new Field(fileType, this.settings.calendar));
    return this.#fileTypes.get(fileType) as Field;
  }

  #fillIn(entries: readonly GrantPart[][], document: Document, tables: Tables): Field | undefined {
    if (entries.flatMap(fieldsIn).some((name) => indexOfField(document, name) < 0)) return undefined;
    const texts = entries.flatMap((parts) => expandGrant(parts, { document, tables, at: "a condition" }));
    return new Field({ lines: texts.map(({ text }) => text) }, this.settings.calendar);
  }
}
