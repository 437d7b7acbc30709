import { expect, test } from "vitest";
import { Listing } from "../../../src/rights/list/listing.js";
import { names } from "../../support/parts.js";

test("a name keeps each source once, also where two names have the same hash", () => {
  const [a, b] = ["a", "b"].map((text) => ({ ...names.resolve(text), hash: 1 }));
  const sources = [{ at: "x" }, { at: "x", reason: "why" }, { at: "y" }];
  const listing = new Listing();
  for (const name of [a, b]) for (const source of [...sources, ...sources]) listing.note(name, { ...source });
  expect([listing.items, listing.hash]).toEqual([
    [
      { name: a, sources },
      { name: b, sources },
    ],
    2,
  ]);
});

test("a listing answers like a Map at every length, also where it changes its way of searching", () => {
  const all = Array.from({ length: 60 }, (_, index) => names.resolve(`Name${index}`));
  const listing = new Listing();
  const plain = new Map();
  for (const [index, added] of all.entries()) {
    for (const name of [added, all[index >> 1]]) {
      const item = { name, sources: [{ at: `${index}` }] };
      listing.set(item);
      plain.set(name.key, item);
    }
    expect(listing.items).toEqual([...plain.values()]);
    expect(listing.hash).toBe(all.slice(0, index + 1).reduce((sum, { hash }) => (sum + hash) | 0, 0));
    expect(
      all.map((name) => [listing.has(name), listing.hasKey(name.key), listing.get(name), listing.getByKey(name.key)]),
    ).toEqual(all.map(({ key }) => [plain.has(key), plain.has(key), plain.get(key), plain.get(key)]));
  }
});
