import { expect, test } from "vitest";
import { describeList } from "../../../src/rights/list/finish.js";
import { LIST_FOR_NOBODY } from "../../../src/rights/list/list.js";
import { listingOf } from "../../../src/rights/list/listing.js";
import { names } from "../../support/parts.js";

test.each([
  [" KELLER \nxdenyx Vogel\nap", [], []],
  ["Keller\nxDENYxvogel\nAUDIT\naudit\nvogel\nGone\ngone", ["AP"], ["Audit", "vogel", "gone"]],
  [LIST_FOR_NOBODY, ["Keller", "xDENYxvogel", "AP"], []],
])("the stored list %j is compared by its names, however they are spelt", (stored, added, removed) => {
  const list = listingOf(names.resolveLines("Keller\nxDENYxvogel\nAP"));
  expect(describeList(list, stored, names)).toMatchObject({ added, removed });
});
