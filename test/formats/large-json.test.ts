import * as fc from "fast-check";
import { expect, test } from "vitest";
import { findDuplicateKey } from "../../src/formats/json/json.js";
import { parseLargeJson } from "../../src/formats/json/large-json.js";
import { atOnce } from "../../src/support/steps.js";

function parsePlainly(text) {
  try {
    const value = JSON.parse(text);
    return findDuplicateKey(text, value) ? undefined : value;
  } catch {
    return undefined;
  }
}

function expectAsPlainly(text, pieceBytes) {
  const bytes = Buffer.from(text);
  expect(JSON.stringify(atOnce(parseLargeJson(bytes, pieceBytes)))).toBe(JSON.stringify(parsePlainly(`${bytes}`)));
}

test.for([
  "[1,]",
  "[,1]",
  "[1,,2]",
  "[1 2]",
  "[ ]",
  "[1}",
  "[{]}]",
  '{"a":[1],"a":[2]}',
  '[{"a":1,"a":2}]',
  '{"__proto__":[1,2],"b":{"c":[[3],"],\\\\"]}}',
])("JSON in pieces is read like JSON as a whole: %s", (text) => {
  for (const pieceBytes of [0, 2, 100]) expectAsPlainly(text, pieceBytes);
});

test("so is generated JSON, also with a wrong character", async () => {
  const damage = fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom("", ...'"\\,[]{} 1ä'));
  await fc.assert(
    fc.property(fc.json({ depthSize: "medium" }), damage, fc.nat(20), (text, [place, removed, added], pieceBytes) => {
      const at = place % text.length;
      expectAsPlainly(text, pieceBytes);
      expectAsPlainly(text.slice(0, at) + added + text.slice(at + removed), pieceBytes);
    }),
    { seed: 1, numRuns: 500 },
  );
});
