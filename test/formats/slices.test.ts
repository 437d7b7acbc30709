import { expect, test } from "vitest";
import { piecesOf } from "../../src/formats/text/text.js";
import { inSlices } from "../../src/support/slices.js";

test("work in slices lets the event loop turn", async () => {
  let turns = 0;
  function* untilOthersRan() {
    for (let steps = 0; turns < 3 && steps < 1e8; steps++) yield;
    return turns;
  }
  const count = () => ++turns < 3 && setImmediate(count);
  setImmediate(count);
  expect(await inSlices(untilOthersRan())).toBe(3);
});

test("the pieces of a text have the same bytes as the text", () => {
  const text = `a${"😀".repeat(200_000)}`;
  const pieces = Array.from(piecesOf(text), (piece) => Buffer.from(piece));
  expect(pieces.length).toBeGreaterThan(1);
  expect(Buffer.concat(pieces).equals(Buffer.from(text))).toBe(true);
});
