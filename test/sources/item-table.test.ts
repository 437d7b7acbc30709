import { expect, test } from "vitest";
import { Calendar } from "../../src/rights/values/calendar.js";
import { valueAt } from "../../src/rights/values/document.js";
import { DocumentChecker } from "../../src/sources/documents/document-checker.js";
import { itemsTextOf, itemTableOf } from "../../src/sources/documents/items/item-table.js";

const checker = new DocumentChecker(
  {
    fileTypes: ["Invoice"],
    fieldTypes: { "Items.Amount": "number" },
    rightsFields: { rights: "Rights", initial: "RightsInitial", workflow: "RightsWorkflow" },
    calendar: new Calendar("UTC"),
    itemsField: "Lines",
  },
  new Map(),
);
const read = (Lines) => checker.check({ id: "1", fileType: "Invoice", fields: { Lines } });
/** What rules and exits see of each item. */
const meaningOf = ({ items }) =>
  items.map((item) => item.layout.names.map((name, index) => [name, valueAt(item, index)]).slice(1));

test.each([
  '<table><tr><td title="Cost center">0815</td><td title="Amount">6.000,00</td></tr></table>',
  '<rows count="2"><row><Amount currency="EUR">1,5</Amount></row><row><Amount>1.234</Amount><B>x</B></row></rows>',
  '<row A=" a &amp; &lt;b&gt; &quot;c&quot; " B="1&#10;2"/><row A="]]&gt;"/>',
  "<rows><row><A>1&#13;&#10;2</A></row></rows>",
  '[{"Amount":1.234,"Key":"0815","Number":815,"Flag":false},{"Other":null},{}]',
  '{"total":2,"rows":[{"Split":[{"Key":"1"},{"Key":"2"}],"Tags":["a","b"],"__proto__":"x"}]}',
  [{ Amount: "12,50" }],
])("the items %j mean the same after they are written from the table", (given) => {
  const document = read(given);
  const text = itemsTextOf(itemTableOf(document, "Lines"));
  expect(document.items.length).toBeGreaterThan(0);
  expect(meaningOf(read(text))).toEqual(meaningOf(document));
  expect(text[0]).toBe(given[0] === "<" ? "<" : "[");
});

test.each([true, false])("items without cells, and no items, read back (XML: %s)", (isXml) => {
  for (const rows of [[], [[]], [[], []]])
    expect(read(itemsTextOf({ columns: [], rows, isXml })).items).toHaveLength(rows.length);
});

test("there is no table for too many cells, or for values outside any item", () => {
  expect(itemTableOf(read(Array(1001).fill({ A: 1, B: 2 })), "Lines")).toBeUndefined();
  expect(itemTableOf(read({ note: "x", rows: [] }), "Lines")).toBeUndefined();
  expect(itemTableOf(read(""), "Lines")).toEqual({ columns: [], rows: [], isXml: false });
});
