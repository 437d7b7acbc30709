import { expect, test } from "vitest";
import { hasControlCharacter, nameSet } from "../../../src/rights/list/list.js";
import { findStoredListDamage } from "../../../src/rights/list/workflow/stored-list.js";
import { names } from "../../support/parts.js";

const faultOf = (text) => findStoredListDamage(text, names.resolveLines(text), names);

test.each(["\r\njob\r\nkel", "\njob\nvo", "\r\nAud", `\r\n${"x".repeat(43)}\r\njob`])("%j is cut short", (text) => {
  expect(faultOf(text)).toContain(`after ${text.length} characters`);
});

test.each([
  "job|gone",
  "gone;job",
  "gone\\njob",
  "gone<br>job",
  "gone<br />job",
  "gone_x000D_job",
  "gone&#13;job",
  "gone  job",
  " vogel job ",
])("%j has lost its line breaks", (text) => {
  expect(faultOf(text)).toContain("several names on one line");
});

test.each([
  "",
  "\r\n",
  "kel",
  "job\r\nkel",
  "\r\nkel\r\n",
  "\r\nkel\r\n  ",
  "\r\njob\r\nAP",
  "\r\ngone",
  "Meier, Hans",
  "Hans Vogel",
  "job\r\njob|gone",
])("%j is whole", (text) => {
  expect(faultOf(text)).toBeUndefined();
});

test("a set takes names that every object has, and a name takes no control character", () => {
  expect(Object.entries(nameSet(["__proto__", "a"]))).toEqual([
    ["__proto__", "__proto__"],
    ["a", "a"],
  ]);
  expect([..."\x1f\x7f\x9f\u2028\u2029 ~\xa0"].map(hasControlCharacter)).toEqual([
    true,
    true,
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
});
