import { fieldKey } from "../../../rights/list/list.js";
import { ITEM_PREFIX, isItemField } from "../../../rights/values/document.js";
import type { Overview, PlainDocument, TrialDocument } from "../../../server/console-api.js";
import { type ItemTable, itemsTextOf } from "../../../sources/documents/items/item-table.js";

/** Inputs hold text, so `numberColumns` remembers which columns had numbers. */
export interface EditedItems extends ItemTable {
  numberColumns: string[];
}

/** A document as the form edits it. Inputs hold text, so `numberFields` remembers which fields were numbers. */
export interface EditedDocument extends Omit<PlainDocument, "forwardTo"> {
  forwardTo: string;
  numberFields: string[];
  items: EditedItems | undefined;
}

/** A value like 1.234 stays text, because its dot could also be a thousands separator. */
export function asNumberIfClear(value: unknown): unknown {
  const isClear = Number.isFinite(Number(value)) && `${Number(value)}` === value && !/^-?\d{1,3}\.\d{3}$/.test(value);
  return isClear ? Number(value) : value;
}

export function blankDocument({ fileTypes, fields, itemsField }: Overview): TrialDocument {
  const ownFields = fields.filter((name) => itemsField === undefined || !isItemField(name));
  return {
    id: "TEST-1",
    fileType: fileTypes[0] ?? "",
    owner: "",
    currentUser: "",
    forwardTo: [],
    fields: Object.fromEntries(ownFields.map((name) => [name, ""])),
    itemTable: itemsField === undefined ? undefined : { columns: [], rows: [], isXml: false },
  };
}

/** A table without items starts with the columns that the workspace names. */
function toEditedItems(table: ItemTable, { fields }: Overview): EditedItems {
  const { columns, rows } = table;
  const named = new Map(fields.filter(isItemField).map((name) => [fieldKey(name), name.slice(ITEM_PREFIX.length)]));
  return {
    ...table,
    columns: rows.length > 0 ? columns : [...named.values()],
    numberColumns: columns.filter((_, column) => rows.some((row) => typeof row[column] === "number")),
  };
}

export function toEditedDocument(
  { forwardTo, itemTable, ...document }: TrialDocument,
  overview: Overview,
): EditedDocument {
  return {
    ...document,
    forwardTo: forwardTo.join("|"),
    numberFields: Object.keys(document.fields).filter((name) => typeof document.fields[name] === "number"),
    items: itemTable && toEditedItems(itemTable, overview),
  };
}

export function toPlainDocument({ forwardTo, numberFields, items: _, fields, ...head }: EditedDocument): PlainDocument {
  return {
    ...head,
    forwardTo: forwardTo.split("|").filter((name) => name.trim() !== ""),
    fields: Object.fromEntries(
      Object.entries(fields).map(([name, value]) => [
        name,
        numberFields.includes(name) ? asNumberIfClear(value) : value,
      ]),
    ),
  };
}

/** Sets fields, in place of those that have the same name in any spelling. */
export function withFields(document: EditedDocument, fields: Record<string, unknown>): EditedDocument {
  const keys = Object.keys(fields).map(fieldKey);
  const others = Object.entries(document.fields).filter(([name]) => !keys.includes(fieldKey(name)));
  return { ...document, fields: { ...Object.fromEntries(others), ...fields } };
}

/** The field keeps the text that it came with until the first edit, which writes it anew from the table. */
export function withItems(document: EditedDocument, itemsField: string, items: EditedItems): EditedDocument {
  return withFields({ ...document, items }, { [itemsField]: itemsTextOf(items) });
}
