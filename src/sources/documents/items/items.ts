import { findDuplicateKey } from "../../../formats/json/json.js";
import { XmlFault } from "../../../formats/xml/xml.js";
import { fieldKey } from "../../../rights/list/list.js";
import { isNoValue } from "../../../rights/values/no-value.js";
import { LIMITS } from "../../../support/limits.js";
import { quote } from "../../../support/quote.js";
import { RecordColumns } from "../../records.js";
import { isRecord } from "../../schema.js";
import { ValueFault } from "../field-value.js";

import { type Cells, type IsKnownColumn, type ItemList, prefixed, SHAPE_ADVICE } from "./cells.js";
import { itemsOfXml } from "./xml-items.js";

const NO_ITEMS: ItemList = { items: [], around: [] };

/** Collects the values in the objects that a cell holds, by their paths, like `Split.CostCenter`. */
function collectParts(value: unknown, path: string, depth: number, parts: Map<string, unknown[]>): void {
  if (depth > LIMITS.documentDepth)
    throw new ValueFault(`it is nested deeper than the limit of ${LIMITS.documentDepth} levels`);
  if (Array.isArray(value)) for (const inner of value) collectParts(inner, path, depth + 1, parts);
  else if (isRecord(value) && !(value instanceof Date))
    for (const [name, inner] of Object.entries(value)) collectParts(inner, `${path}.${name}`, depth + 1, parts);
  else if (value !== null && value !== undefined) {
    const values = parts.get(path) ?? [];
    values.push(value);
    parts.set(path, values);
  }
}

/** A nested value stays in its cell, as JSON text. Each of its parts also becomes a cell, with a line for each value. */
function cellsOfObject(item: Record<string, unknown>): Cells {
  const cells = Object.entries(item);
  if (!cells.some(([, value]) => typeof value === "object" && value !== null)) return cells;
  const parts = new Map<string, unknown[]>();
  for (const [name, value] of cells) collectParts(value, name, 1, parts);
  const taken = new Set(cells.map(([name]) => fieldKey(name)));
  for (const [path, values] of parts) {
    if (!taken.has(fieldKey(path))) cells.push([path, values.length === 1 ? values[0] : values.map(String)]);
    taken.add(fieldKey(path));
  }
  return cells;
}

function fromJson(value: unknown, isKnown: IsKnownColumn): ItemList {
  if (Array.isArray(value) && value.every(isRecord)) return { items: value.map(cellsOfObject), around: [] };
  if (isRecord(value)) {
    const keys = Object.keys(value);
    if (keys.length === 0) return NO_ITEMS;
    const [listKey, second] = keys.filter((key) => Array.isArray(value[key]));
    const list = listKey === undefined ? [] : (value[listKey] as unknown[]);
    // `FOR JSON` with `WITHOUT_ARRAY_WRAPPER` writes a single item without brackets.
    if (!list.some(isRecord) && second === undefined && keys.some(isKnown)) return fromJson([value], isKnown);
    if (listKey !== undefined && second === undefined) {
      const { [listKey]: _, ...others } = value;
      return { ...fromJson(list, isKnown), around: prefixed(listKey, cellsOfObject(others)) };
    }
  }
  throw new ValueFault(`this is not one list of items. ${SHAPE_ADVICE}`);
}

function fromText(text: string, isKnown: IsKnownColumn): ItemList {
  if (text === "" || text === "null" || isNoValue(text)) return NO_ITEMS;
  try {
    if (text.startsWith("<")) return itemsOfXml(text, isKnown);
    const value: unknown = JSON.parse(text);
    const repeat = findDuplicateKey(text, value);
    if (repeat) throw new ValueFault(repeat.message.replace(/\.$/, ""));
    return fromJson(value, isKnown);
  } catch (error) {
    if (error instanceof XmlFault) throw new ValueFault(error.message);
    if (error instanceof SyntaxError)
      throw new ValueFault(
        `${quote(text)} is neither XML nor whole JSON. If the export has cut it short, raise its limit for long text`,
      );
    throw error;
  }
}

function refuseColumns(): never {
  throw new ValueFault(`its items have more columns than the limit of ${LIMITS.itemColumns}`);
}

export interface ParsedItems {
  columns: string[];
  /** The cells that each item has, by column. */
  rows: Map<number, unknown>[];
  /** The values that stand around the items, by column. They count as cells of every item. */
  shared: Map<number, unknown>;
  /** The names of the values for which there is no item to hold them. */
  skipped: string[];
}

/** Parses the line items in a field's value, which is JSON or XML. Throws a `ValueFault`. */
export function parseItems(value: unknown, isKnown: IsKnownColumn): ParsedItems {
  const { items, around } =
    typeof value === "string" ? fromText(value.trim(), isKnown) : fromJson(value ?? [], isKnown);
  if (items.length > LIMITS.items) throw new ValueFault(`it has more items than the limit of ${LIMITS.items}`);
  if (around.length > LIMITS.itemColumns) refuseColumns();
  const columns = new RecordColumns();
  let shared = new Map<number, unknown>();
  const rows = items.map((cells, index) => {
    const refuseTwice = (name: string): never => {
      throw new ValueFault(`item ${index + 1} has the cell ${quote(name)} twice. Give each cell its own name`);
    };
    const row = columns.cellsOf(cells, refuseTwice);
    if (index === 0) shared = columns.cellsOf(around, refuseTwice);
    for (const column of row.keys()) if (shared.has(column)) refuseTwice(columns.names[column] as string);
    return row;
  });
  if (columns.names.length > LIMITS.itemColumns) refuseColumns();
  // A count of 0 only confirms that there are no items.
  const skipped = items.length > 0 ? [] : around.filter(([, given]) => given && given !== "0").map(([name]) => name);
  return { columns: columns.names, rows, shared, skipped };
}
