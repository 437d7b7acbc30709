import * as fc from "fast-check";
import { expect, test } from "vitest";
import { openContent } from "../../src/formats/content.js";
import { writeWorkbook } from "../../src/formats/xlsx/write.js";

async function readBack(rows) {
  const sheet = await openContent([await writeWorkbook("Rules", rows)], { file: "a.xlsx" });
  return (await Array.fromAsync(sheet.rows)).flat().map(({ cells }) => cells);
}

test("every text comes back from a written workbook", async () => {
  const pieces = [
    "<",
    "&amp;",
    "]]>",
    "_x000D_",
    "_x0041",
    "_",
    "\0",
    "\u0001",
    "\u0085",
    "\n",
    " ",
    "ä",
    "😀",
    "\ud800",
  ];
  const cell = fc.string({ unit: fc.constantFrom(...pieces) }).map((text) => `=${text}1`);
  const rows = await fc.sample(fc.array(cell, { minLength: 3, maxLength: 3 }), { seed: 1, numRuns: 500 });
  expect(await readBack(rows)).toEqual(rows);
});

test("a cell of Excel's greatest length is written whole", async () => {
  const rows = [["Grant"], ["<".repeat(32_767)]];
  expect(await readBack(rows)).toEqual(rows);
});

test.for([
  ['In row 2, the cell "Grant" has more than Excel\'s limit of 32,767 characters', [["Grant"], ["a".repeat(32_768)]]],
  ["The table has more than Excel's limit of 1,048,576 rows", new Array(1_048_577).fill(["a"])],
  ["Row 1 has more than Excel's limit of 16,384 columns", [new Array(16_385).fill("a")]],
])("a workbook is refused: %s", async ([message, rows]) => {
  await expect(writeWorkbook("Rules", rows)).rejects.toThrow(`Rules: ${message}. Choose CSV.`);
});
