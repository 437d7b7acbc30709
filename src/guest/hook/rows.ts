// The rows that exits read: line items (`this.Items`) and look-up tables (`this.table(name)`).

import type * as Api from "../../../types/platform.js";
import { findRows, hasLookalike, indexOfColumn, type TableOutline } from "../../rights/directory/look-up-table.js";
import { nameKey } from "../../rights/list/list.js";
import { type FieldValue, ITEM_PREFIX } from "../../rights/values/document.js";
import { quote } from "../../support/quote.js";
import { scriptText, scriptValue } from "../platform/doc-file.js";
import { isReadImplicitly, miss } from "../platform/misses.js";
import { readOnlyTraps, refuse, refuseSheetError } from "../platform/unavailable.js";
import type { PackedItems } from "../protocol.js";
import type { Call } from "../runtime/call.js";
import {
  defineValue,
  dropPrototypes,
  NativeProxy,
  parseRecords,
  reflect,
  withoutPrototype,
} from "../runtime/intrinsics.js";
import { shieldAll } from "../runtime/shield.js";

/** An item that lacks no more columns than this gets them all, so that a debugger shows them. */
const MAX_FILLED_COLUMNS = 16;

const { hasOwn } = Object;

function cellValue(cell: FieldValue | undefined): Api.FieldValue {
  return typeof cell === "string" ? scriptText(cell) : scriptValue(cell);
}

function rowOf(columns: readonly string[], cells: readonly FieldValue[]): Api.Row {
  return Object.fromEntries(columns.map((column, index) => [column, cellValue(cells[index])]));
}

interface RowReader {
  /** Returns the index of the column with this name, or -1. Column names ignore case, as field names do. */
  columnOf(name: string): number;
  noteMiss(name: string): string | undefined;
  /** Is called for each column that the exit reads, with -1 if there is no such column. */
  onRead(column: number, name: string, value: unknown): void;
}

/** Returns the traps that make a row read-only, and that note what the exit reads. `fill` may add a cell before it is read. */
function rowTraps(
  { name, columns }: TableOutline,
  reader: RowReader,
  fill?: (row: Api.Row, column: number) => void,
): ProxyHandler<Api.Row> {
  const { columnOf, noteMiss, onRead } = reader;
  const traps: ProxyHandler<Api.Row> = readOnlyTraps(name);
  traps.get = (row, key) => {
    if (typeof key !== "string") return undefined;
    let column = columnOf(key);
    if (column < 0 && (key in row || isReadImplicitly(key))) return row[key];
    if (column < 0) column = columnOf(noteMiss(key) ?? key);
    if (column >= 0) fill?.(row, column);
    const value = row[columns[column] ?? key];
    onRead(column, key, value);
    return value;
  };
  const has = (row: Api.Row, key: string) => key in row || columns[columnOf(key)] === key;
  traps.has = (row, key) => (typeof key === "string" ? has(row, key) || has(row, noteMiss(key) ?? key) : key in row);
  return traps;
}

/**
 * Every item has every column. But filling them all in would cost items times columns, so an item that lacks many gets
 * each when the exit first asks for it.
 */
export function readItemRows(call: Call): readonly Api.Row[] {
  const json = call.realm.ask("items", "");
  const { columns, defaults, rows } = json ? parseRecords<PackedItems>(json) : { columns: [], defaults: [], rows: [] };
  const outline = { name: "Items", columns };
  const known = new Map<string, number>(columns.map((name, column) => [name, column]));
  const seen: boolean[] = [];
  const reader: RowReader = {
    columnOf(name) {
      if (!known.has(name)) known.set(name, indexOfColumn(outline, name));
      return known.get(name) as number;
    },
    noteMiss: (key) => miss("itemColumn", key),
    onRead(column) {
      if (column >= 0 && !seen[column]) call.noteRead(ITEM_PREFIX + columns[column]);
      seen[column] = true;
    },
  };
  const fullTraps = shieldAll(rowTraps(outline, reader));
  let sparseTraps: ProxyHandler<Api.Row> | undefined;
  const items = rows.map((packed) => {
    if (columns.length - packed.length / 2 <= MAX_FILLED_COLUMNS) {
      const cells = defaults.slice();
      for (let at = 0; at < packed.length; at += 2) cells[packed[at] as number] = packed[at + 1] as FieldValue;
      return new NativeProxy(rowOf(columns, cells), fullTraps);
    }
    const row = {};
    for (let at = 0; at < packed.length; at += 2)
      defineValue(row, columns[packed[at] as number] as string, cellValue(packed[at + 1]));
    sparseTraps ??= shieldAll(sparseRowTraps(outline, defaults, reader));
    return new NativeProxy(row, sparseTraps);
  });
  return new NativeProxy(items, readOnlyTraps("this.Items"));
}

/** Returns the traps that make a row seem to have all columns. */
function sparseRowTraps(
  outline: TableOutline,
  defaults: readonly FieldValue[],
  reader: RowReader,
): ProxyHandler<Api.Row> {
  const { columns } = outline;
  const fill = (row: Api.Row, column: number) => {
    const name = columns[column] as string;
    if (!hasOwn(row, name)) defineValue(row, name, cellValue(defaults[column]));
  };
  // An object lists the keys that are numbers first.
  const keys = reflect.ownKeys(rowOf(columns, defaults));
  const traps = rowTraps(outline, reader, fill);
  traps.ownKeys = () => keys;
  traps.getOwnPropertyDescriptor = (row, key) => {
    const column = typeof key === "string" ? reader.columnOf(key) : -1;
    if (column >= 0) fill(row, column);
    const descriptor = reflect.getOwnPropertyDescriptor(row, key);
    return descriptor && withoutPrototype(descriptor);
  };
  return traps;
}

export function openTable(call: Call, name: unknown): Api.Table {
  const { tables, settings } = call.realm;
  const table = tables.find((other) => nameKey(other.name) === nameKey(String(name)));
  if (!table) {
    const where =
      settings.bundleSettings === undefined ? "the configuration" : "the bundle's manifest and in the configuration";
    const known = tables.length > 0 ? ` The tables are: ${tables.map((other) => other.name).join(", ")}.` : "";
    refuse(`There is no table ${quote(String(name))}. Name it in "tables" in ${where}.${known}`);
  }
  const traps = shieldAll(
    rowTraps(table, {
      columnOf: (key) => indexOfColumn(table, key),
      noteMiss: (key) => miss("tableColumn", key, table.name),
      onRead(column, key, value) {
        refuseSheetError(value, "column", key);
        if (column < 0) call.warn(`The table ${table.name} has no column ${quote(key)}.`);
      },
    }),
  );
  const toRow = (cells: readonly FieldValue[]) => {
    dropPrototypes(cells);
    return new NativeProxy(rowOf(table.columns, cells), traps);
  };
  const find = (key: unknown) => {
    if (typeof key === "object" && key !== null && !(key instanceof String))
      throw new TypeError(`A key of the table ${table.name} must be text or a number, like user.login.`);
    const text = String(key ?? "");
    let rows = findRows(table.packed, text);
    if (rows.length === 0 && hasLookalike(table.packed, text))
      call.noteMissingApiCall(
        new TypeError(
          `${quote(text)} is in the table ${table.name} only with other leading zeros (write both alike, or give the key column the type "text")`,
        ),
      );
    else if (rows.length === 0) rows = findRows(table.packed, miss("tableKey", text, table.name) ?? text);
    return rows.map(([, ...cells]) => cells);
  };
  return shieldAll({
    get(key) {
      const [first] = find(key);
      return first ? toRow(first) : null;
    },
    all: (key) => find(key).map(toRow),
  });
}
