import * as fc from "fast-check";
import { expect, test } from "vitest";
import { ValueFault } from "../../src/sources/documents/field-value.js";
import { parseItems } from "../../src/sources/documents/items/items.js";

/** Each `@` becomes a value that occurs nowhere else in the field. */
function withValues(template) {
  const values = [];
  const text = template.replaceAll("@", () => {
    values.push(`v${values.length}v`);
    return values.at(-1);
  });
  return { text, values };
}

const TAGS = ["row", "rows", "table", "tbody", "tr", "td", "Pos", "CC", "Amount", "Split"];
const attributes = fc
  .subarray(["CC", "id", "count", "title", "name", "value"])
  .chain((names) => fc.constantFrom(names.slice(0, 1), names.slice(-2), []));
const element = (tag, names, content) => `<${tag}${names.map((name) => ` ${name}="@"`).join("")}>${content}</${tag}>`;

/** Siblings often share their name, as the rows of a list do. */
function elements(depth) {
  const content =
    depth === 0
      ? fc.constantFrom("", "@", "<![CDATA[@]]>")
      : fc.oneof(elements(depth - 1), elements(0), fc.constantFrom("", "@"));
  const one = fc.tuple(fc.constantFrom(...TAGS), attributes, content, fc.constantFrom(...Array(9).fill("\n"), "@"));
  return fc
    .tuple(fc.array(one, { minLength: 1, maxLength: 3, size: "xsmall" }), fc.boolean())
    .map(([all, isList]) =>
      all.map(([tag, names, inner, after]) => element(isList ? all[0][0] : tag, names, inner) + after).join(""),
    );
}

function json(depth) {
  if (depth === 0) return fc.constantFrom("@", "@", null);
  const object = fc.dictionary(fc.constantFrom(...TAGS), fc.oneof(json(depth - 1), json(0)), { maxKeys: 3 });
  return fc.oneof(object, fc.array(fc.oneof(object, object, json(0)), { maxLength: 2 }));
}

function parsedOrRefused(text, isKnown) {
  try {
    return parseItems(text, isKnown);
  } catch (error) {
    if (error instanceof ValueFault) return undefined;
    throw error;
  }
}

test.each([
  ["XML", elements(2)],
  ["JSON", json(3).map((value) => JSON.stringify(value))],
])("each value in %s is in a cell, or the field is refused or reported", (_, template) => {
  let read = 0;
  const property = fc.property(template, fc.boolean(), (given, knowsCC) => {
    const { text, values } = withValues(given);
    const table = parsedOrRefused(text, (name) => knowsCC && name === "CC");
    if (!table || table.skipped.length > 0) return;
    if (values.length > 1) read++;
    const cells = JSON.stringify([table.columns, [...table.shared], table.rows.map((row) => [...row])]);
    expect(values.filter((value) => !cells.includes(value))).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 4000 });
  expect(read).toBeGreaterThan(200);
});
