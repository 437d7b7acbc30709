import { expect, test } from "vitest";
import { toFields, toWhen } from "../../src/console/access/search/time-fields.js";

const TODAY = "2026-03-20";
const pair = (text) => {
  const [date = "", time = ""] = text.split(" ");
  return { date, time };
};

test.each([
  ["id", "", "", {}],
  ["id", "2026-03-03", "", { from: "2026-03-03", until: "2026-03-03" }],
  ["id", "2026-03-03 14:00", "", { at: "2026-03-03T14:00" }],
  ["login", "2026-03-03", "2026-03-05 12:00", { from: "2026-03-03", until: "2026-03-05T12:00" }],
  ["login", "", "2026-03-05", { until: "2026-03-05" }],
  ["everyone", "2026-03-03", "2026-03-05", { at: "2026-03-03T23:59:59" }],
  ["everyone", TODAY, "", {}],
])("for %s, the inputs %j and %j ask for %j", (subject, start, end, when) => {
  expect(toWhen({ start: pair(start), end: pair(end) }, subject, TODAY)).toEqual(when);
});

test.each([
  [{ at: "2026-03-03" }, { at: "2026-03-03T00:00" }],
  [{ at: "2026-03-03T13:00:01.250Z" }, { at: "2026-03-03T13:00:01.250Z" }],
  [{ from: "2026-03-03" }, { from: "2026-03-03", until: TODAY }],
  [
    { from: "2026-03-03", until: "2026-03-03" },
    { from: "2026-03-03", until: "2026-03-03" },
  ],
])("a link with %j means the same when its form is sent again", (link, again) => {
  expect(
    toWhen(
      toFields(link, (moment) => moment, TODAY),
      "id",
      TODAY,
    ),
  ).toEqual(again);
});
