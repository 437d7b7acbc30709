import { expect, test } from "vitest";
import { formatExactTime, parseWhen } from "../../src/history/query/when.js";
import { Calendar } from "../../src/rights/values/calendar.js";
import { bill, historyIn } from "../support/history.js";

/** The second and third have the same wall time in Berlin, and the last two in New York. */
const TIMES = [
  "2026-09-03T13:05:07.042Z",
  "2026-10-25T00:30:00.500Z",
  "2026-10-25T01:30:00.500Z",
  "2026-11-01T05:30:00.000Z",
  "2026-11-01T06:30:00.000Z",
];

test.for(["Europe/Berlin", "Europe/London", "America/New_York", "Asia/Kolkata", "UTC"])(
  "a time is read as the text and the console show it in %s",
  (timeZone) => {
    const calendar = new Calendar(timeZone);
    const fields = { timeZone, year: "numeric", day: "2-digit", hour: "2-digit", minute: "2-digit", second: "2-digit" };
    for (const time of TIMES) {
      const ms = Date.parse(time);
      const shown = (locale, month, more) =>
        new Date(ms).toLocaleString(locale, { ...fields, month, timeZoneName: "short", ...more });
      const exact = { fractionalSecondDigits: 3 };
      for (const at of [
        time,
        formatExactTime(time, calendar),
        shown("de", "2-digit", exact),
        shown("en-GB", "short", exact),
      ])
        expect(parseWhen({ at }, calendar), at).toBe(ms);
      for (const at of [shown("de", "2-digit"), shown("sv", "numeric", { timeZoneName: "longOffset" })])
        expect(parseWhen({ at }, calendar), at).toBe(ms - (ms % 1000) + 999);
    }
  },
);

test("a minute or a program's time is that instant, and the name of another zone is refused", () => {
  const read = (at) => parseWhen({ at }, new Calendar("Europe/Berlin"));
  for (const at of ["2026-03-03T14:00", "2026-03-03T13:00:00Z", "2026-03-03T14:00+01:00"])
    expect(read(at)).toBe(Date.parse("2026-03-03T13:00Z"));
  expect(() => read("2026-03-03 14:00:00 PST")).toThrow("is not a date");
});

test("each time in a document's history gives that decision, and an empty answer for today says why", async () => {
  const { service, gacl } = await historyIn("SQLite", {}, {}, { timeZone: "UTC" });
  const { body } = await (await service()).call("/v1/rights", [bill("A"), bill("A", { Principal: "2000" })]);
  const times = (await gacl("history", "A")).stdout.split("\n", 2).map((line) => line.split("  ")[0]);
  const answers = await Promise.all([...times, times[0].slice(0, 10)].map((at) => gacl("who", "A", "--at", at)));
  expect(answers.map(({ stdout }) => stdout)).toEqual([
    ...body.map(({ decision }) => expect.stringContaining(`by the decision ${decision}.`)),
    expect.stringContaining("A date alone means the start of that day."),
  ]);
});
