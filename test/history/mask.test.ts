import * as fc from "fast-check";
import { expect, test } from "vitest";
import { createHider } from "../../src/history/record/hide-values.js";
import { Workspace } from "../../src/workspace/workspace.js";
import { jsonLines } from "../support/cli.js";
import { write } from "../support/files.js";
import { historyIn } from "../support/history.js";
import { BASE, invoice, memoryLog } from "../support/hosts.js";

/** The plain way: one regular expression for all values, and for their first 200 and 30 characters. */
function plainPattern(values) {
  const ofCharacter = (character) => {
    const literal = character.replace(/[\\^$.*+?()[\]{}|/]/, "\\$&");
    return /\w/.test(character) ? literal : `(?:&#?\\w{1,8};|${literal})`;
  };
  const patterns = values
    .map((value) => value.normalize("NFC").replace(/[\s-]/g, ""))
    .filter(({ length }) => length >= 4)
    .flatMap((value) => [value.slice(0, 200), value.slice(0, 30)])
    .sort((a, b) => b.length - a.length)
    .map((form) => Array.from(form, ofCharacter).join("[\\s-]*"));
  return new RegExp(patterns.join("|") || "(?!)", "gi");
}

/** Whether `hidden` can be made by replacing parts of `text` with marks, among them all that `pattern` matches. */
function hidesAllMatches(hidden, text, pattern) {
  const blanked = text.replace(pattern, (match) => "\0".repeat(match.length));
  const kept = hidden.split("***");
  if (kept.length === 1) return hidden === blanked;
  let at = kept[0].length;
  for (const part of kept.slice(1, -1)) {
    const found = blanked.indexOf(part, at + 1);
    if (found < 0) return false;
    at = found + part.length;
  }
  return blanked.startsWith(kept[0]) && blanked.slice(at + 1).endsWith(kept.at(-1));
}

const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength, size: "max" });
const UNITS = [..."aabbAB01_ -.,<&üÜßµςя€😀\t\u00a0", "u\u0308", "&amp;"];
const asEntity = (character) =>
  ({ "&": "&amp;", "<": "&lt;", ü: "&uuml;" })[character] ?? `&#${character.codePointAt(0)};`;
const WRITERS = [
  (value) => value,
  (value) => value.normalize("NFC").toUpperCase(),
  (value) => value.normalize("NFC").toLowerCase(),
  (value) => [...value.normalize("NFC")].join(" -\r\n"),
  (value) => value.normalize("NFC").replace(/[&<]/g, asEntity),
  (value) => value.normalize("NFC").replace(/[^\w\s-]/gu, asEntity),
  (value) =>
    value.normalize("NFC").replace(/&amp;|[^\w\s-]/gu, (found) => (found === "&amp;" ? found : asEntity(found))),
];

test("it hides all that the plain way hides", () => {
  const value = fc.oneof(textOf(UNITS, 8), textOf(UNITS, 50), textOf([..."ab"], 40), textOf([..."abc1 ß"], 320));
  const use = fc.record({
    which: fc.nat(),
    from: fc.constantFrom(0, 0, 0, 1, 9),
    to: fc.oneof(fc.constant(999), fc.nat(300)),
  });
  const part = fc.tuple(use, fc.constantFrom(...WRITERS), textOf(UNITS, 3));
  let matches = 0;
  const property = fc.property(
    fc.tuple(fc.array(value, { minLength: 1, maxLength: 4 }), fc.oneof(fc.constant(""), textOf([..."ab"], 45))),
    fc.array(part, { minLength: 1, maxLength: 4 }),
    ([ends, prefix], parts) => {
      const values = ends.map((end) => prefix + end);
      const written = parts.map(
        ([{ which, from, to }, writer, gap]) => writer(values[which % values.length].slice(from, to)) + gap,
      );
      const [text, pattern] = [written.join(""), plainPattern(values)];
      matches += text.match(pattern)?.length ?? 0;
      return hidesAllMatches(createHider(values)(text), text, pattern);
    },
  );
  const numRuns = 200;
  fc.assert(property, { seed: 1, numRuns });
  expect(matches).toBeGreaterThan(numRuns);
});

const LONG = Array.from({ length: 200 }, (_, at) => `word${at}`).join(" ");

test.each([
  [["DE02 1203 0000"], "to de021203-0000, not DE02 1203 0001", "to ***, not DE02 1203 0001"],
  [["Straße", "abc"], "ß abc STRASSE ß Strabe", "ß abc *** ß Strabe"],
  [["abcd", "cdef"], "xabcdefx abc def", "x***x ***"],
  [["Иванов"], "Петров &amp; co, ИВАНОВ", "*** co, ***"],
  [["Иванов"], "Петров und ИВАНОВ", "Петров und ***"],
  [["Müller"], "M&uuml;ller &amp; Möller", "*** &amp; Möller"],
  [[LONG], `<${LONG}> and ${LONG.slice(0, 35)}…`, "<***> and ***…"],
  [Array.from({ length: 3000 }, (_, at) => `No${at}.`), "No2999. No3000.", "*** No3000."],
])("it hides the values and leaves the rest (%#)", (values, text, hidden) => {
  expect(createHider(values)(text)).toBe(hidden);
});

const TYPO =
  '"Items.Txet" in "mask" keeps nothing out of the history. It has not occurred so far. Did you mean "Text"?';
const DOCUMENT = invoice({ Lohn: 1, Bank: { iban: "x" }, Gentable: '<r><row Text="a" Rate="1"/></r>' });
const MASK = ["IBAN", "Items.Txet", "Rate", "Jahreslohn"];

test("a name that masks nothing is reported by build --history and by check", async () => {
  const { folder, gacl, lines } = await historyIn("SQLite", {}, { mask: MASK }, { itemsField: "Gentable" });
  const ofMask = (texts) => texts.filter((text) => text.includes('in "mask"'));
  const check = async (...args) => ofMask((await lines("check", ...args)).map(({ message }) => message));
  const both = [TYPO, expect.stringMatching(/^"Jahreslohn" .* None of 2 documents has it. The nearest .* is "Lohn"/)];
  write(folder, { "in.jsonl": jsonLines([DOCUMENT, { ...DOCUMENT, id: "2" }]) });
  const log = (await gacl("build", "in.jsonl", "--history")).stderr.trim().split("\n");
  expect(ofMask(log.map((line) => JSON.parse(line).msg))).toEqual(both);
  expect(await check("in.jsonl")).toEqual(both);
  // The history has emptied `Bank` and `Gentable`, which must not make their names look misspelt.
  expect(await check("--history")).toEqual([]);
  write(folder, {
    "userexits/tests/a.yaml": JSON.stringify([{ name: "a", document: DOCUMENT, expect: { rights: [] } }]),
  });
  expect(await check()).toEqual([TYPO]);
});

test("a service reports a likely typo at once, and any other such name after many documents, once", async () => {
  const log = memoryLog();
  const config = { ...BASE, itemsField: "Gentable", history: { mask: MASK } };
  const workspace = await Workspace.open(config, { log, logBuilds: false, isRecording: true, watch: "developer" });
  const counts = [];
  for (let count = 0; count < 210; count++) {
    await workspace.build({ value: DOCUMENT }, 0);
    counts.push(log.lines.length);
  }
  await workspace.close();
  expect([counts.indexOf(1), counts.indexOf(2)]).toEqual([0, 199]);
  expect(log.lines.map(({ msg }) => msg)).toEqual([TYPO, expect.stringContaining("None of 200 documents")]);
});

test("a column may be named after the items' field, and a run that no longer masks it is warned", async () => {
  const { folder, gacl, contents } = await historyIn("SQLite", {}, { mask: ["pos.Text"] }, { itemsField: "Pos" });
  const fields = {
    Principal: "1000",
    Pos: JSON.stringify([{ Text: "Severance" }]),
    Note: "For Severance",
    "Pos.Text": "Bonus",
  };
  write(folder, { "in.jsonl": jsonLines([invoice(fields)]) });
  expect(await gacl("build", "in.jsonl", "--history")).toMatchObject({ status: 0, stderr: "" });
  expect(await contents()).not.toMatch(/Severance|Bonus/);
  write(folder, { "gacl.config.json": { history: {}, itemsField: "Pos" } });
  expect((await gacl("build", "in.jsonl", "--history")).stderr).toMatch(/last written with .*Text.* in clear/);
});
