import { Refusal } from "../../../rights/list/result.js";
import {
  type Cell,
  type Document,
  type FieldLayout,
  ITEM_PREFIX,
  indexOfField,
} from "../../../rights/values/document.js";
import { NotationHints } from "../../../rights/values/hints.js";
import { describeError, isLostValue } from "../../../rights/values/no-value.js";
import type { Notation } from "../../../rights/values/notation.js";
import { quote } from "../../../support/quote.js";
import type { Config } from "../../config/config.js";
import { typedValue, ValueFault } from "../field-value.js";
import type { IsKnownColumn } from "./cells.js";
import { type ParsedItems, parseItems } from "./items.js";

function detectNotations({ columns, rows, shared }: ParsedItems, locale: Notation | undefined): Notation[] {
  const hints = columns.map(() => new NotationHints());
  for (const row of [shared, ...rows])
    for (const [column, given] of row) if (typeof given === "string") hints[column]?.observe(given);
  return hints.map((ofColumn) => (locale ? ofColumn.notationUnder(locale) : ofColumn.notation()));
}

/**
 * Returns one document for each line item. It has the fields of the whole document, followed by the item's cells under
 * names like `Items.Amount`. So rules can test an item like any document. The fields are shared, and not copied.
 * Throws a `Refusal`.
 */
export function buildItemDocuments(
  document: Document,
  itemsField: string,
  { calendar, notation }: Pick<Config, "calendar" | "notation">,
  layoutOf: (names: string[]) => FieldLayout,
  isKnown: IsKnownColumn,
): Document[] {
  let place = "";
  try {
    const parsed = parseItems(document.given[indexOfField(document, itemsField)], isKnown);
    const { columns, rows, shared, skipped } = parsed;
    if (skipped.length > 0)
      document.warnings.push({
        code: "skipped_data",
        message: `Field ${quote(itemsField)} has no items, so ${quote(skipped.join(", "), 200)} is not read. If that is an item, put it into a list.`,
      });
    if (rows.length === 0) return [];
    const firstItemIndex = document.values.length;
    const layout = layoutOf([...document.layout.names, ...columns.map((name) => ITEM_PREFIX + name)]);
    for (const typo of layout.likelyTypos.values()) document.warnings.push({ ...typo });
    const notations = detectNotations(parsed, notation);
    const notationOf = (index: number) =>
      index < firstItemIndex ? document.notationOf(index) : notations[index - firstItemIndex];
    const cellOf = (given: unknown, column: number, item: number): Cell => {
      const type = layout.types[firstItemIndex + column];
      try {
        if (type && type !== "text" && typeof given === "string" && isLostValue(given))
          throw new ValueFault(`it ${describeError(given)}`);
        return { value: typedValue(given, type, calendar, notations[column]), given };
      } catch (error) {
        place = `, item ${item + 1}, cell ${quote(columns[column] as string)}`;
        throw error;
      }
    };
    const defaults = columns.map((_, column) => cellOf(shared.get(column), column, 0));
    return rows.map((row, item) => {
      const own = new Map<number, Cell>();
      for (const [column, given] of row) own.set(column, cellOf(given, column, item));
      return { ...document, layout, notationOf, cells: { own, defaults } };
    });
  } catch (error) {
    if (!(error instanceof ValueFault)) throw error;
    throw new Refusal("invalid_document", `Field ${quote(itemsField)}${place}: ${error.message}.`);
  }
}
