// A line item may have nested parts, which are columns like `Items.Split.CostCenter`. A row for `Items.CostCenter` does
// not test them, but its author probably wants it to. So their values are another reading of that column.
import { fieldKey, linesOf } from "../../list/list.js";
import { type Document, ITEM_PREFIX, isItemField, textOf, valueAt } from "../document.js";
import { readNumber } from "../number.js";
import type { OtherReading } from "./other-readings.js";

/** Returns `["Split", "CostCenter"]` for `Items.Split.CostCenter`, and nothing for a name that is no nested column. */
function pathOf(name: string): string[] {
  const path = isItemField(name) ? name.split(".").slice(1) : [];
  return path.length > 1 ? path : [];
}

function keyOfColumn(column: string): string {
  return fieldKey(ITEM_PREFIX + column);
}

export function isPartNamedLike(name: string, field: string): boolean {
  const last = pathOf(name).at(-1);
  return last !== undefined && keyOfColumn(last) === fieldKey(field);
}

/** `Items.Split.CostCenter` is a part of `Items.CostCenter`, and so is the attribute `Items.CostCenter.no`. */
export function findParts(names: readonly string[], indexByKey: ReadonlyMap<string, number>): Map<number, number[]> {
  const parts = new Map<number, number[]>();
  for (const [index, name] of names.entries()) {
    const path = pathOf(name);
    for (const end of new Set([path[0], path.at(-1)])) {
      const column = end === undefined ? undefined : indexByKey.get(keyOfColumn(end));
      if (column !== undefined) parts.set(column, [...(parts.get(column) ?? []), index]);
    }
  }
  return parts;
}

export function partReadings(document: Document, index: number): OtherReading[] {
  const { layout } = document;
  const own = valueAt(document, index);
  const isNamesake = (part: number) => isPartNamedLike(layout.names[part] as string, layout.names[index] as string);
  // A cell's attribute may be its value only if the cell has none.
  const parts = (layout.partsOf?.get(index) ?? []).filter(
    (part) => textOf(valueAt(document, part)) !== "" && (textOf(own) === "" || isNamesake(part)),
  );
  return parts.map((part) => {
    const texts = [own, valueAt(document, part)].flatMap((value) => linesOf(textOf(value)));
    const isNumber = layout.types[index] === "number";
    return {
      value: { lines: isNumber ? texts.map((text) => readNumber(text, document.notationOf(part))[0] ?? text) : texts },
      meaning: `what the item has in ${layout.names[part]} as well`,
      fix: `make each part an item of its own, or test the column ${layout.names[part]} too`,
    };
  });
}
