import { expect, test } from "vitest";
import { assess, worstLevel } from "../../src/console/status/assessment.js";
import { statusTexts } from "../../src/console/status/status-texts.js";

const NOW = "2026-03-02T10:00:00.000Z";
const HEALTHY = {
  clock: { now: NOW },
  lastReloadError: null,
  warnings: [],
  recentFailures: [],
  history: { ok: true, error: null },
  historyHealth: { failing: 0, unknown: 0 },
};
const CHECKED = { result: { documents: 3, findings: [{ severity: "note" }] }, isStale: false };
const health = (more) => ({ historyHealth: { failing: 0, unknown: 0, ...more } });
const NO_HISTORY = { history: null, historyHealth: undefined };
const UNKNOWABLE = { documents: "unchecked", check: "unchecked" };

function assessed(overview, recorded) {
  const contact = { overview: { ...HEALTHY, ...overview }, askedAt: Date.parse(NOW), answeredAt: Date.parse(NOW) };
  return assess(contact, { check: CHECKED, ...recorded }, statusTexts.en, String);
}

test("nothing needs attention when all was checked, and notes do not count", () => {
  expect(worstLevel(assessed({}))).toBe("good");
});

test.each([
  ["an outage", { history: { ok: false, error: "full" } }, {}, { history: "bad", ...UNKNOWABLE }],
  ["a store that cannot be read", { historyHealth: { error: "gone" } }, {}, { history: "bad", ...UNKNOWABLE }],
  ["a store that hangs", { historyHealth: undefined }, {}, { history: "unchecked", documents: "unchecked" }],
  ["no history", NO_HISTORY, {}, { history: "unchecked", ...UNKNOWABLE }],
  [
    "a failure without a history",
    { ...NO_HISTORY, recentFailures: [{ at: "2026-03-01T11:00:00Z" }] },
    {},
    { history: "unchecked", documents: "note", check: "unchecked" },
  ],
  ["a broken file", { lastReloadError: { at: NOW } }, {}, { files: "bad" }],
  ["a history from the future", health({ laterTime: "2027-01-01T00:00:00Z" }), {}, { clock: "bad" }],
  ["a clock that is ahead", { clock: { now: "2026-03-02T11:00:00Z" } }, {}, { clock: "note" }],
  ["a clock that is behind", { clock: { now: "2026-03-02T09:00:00Z" } }, {}, { clock: "note" }],
  ["a failing document", health({ failing: 1 }), {}, { documents: "bad" }],
  ["old decisions that nobody has listed", health({ unknown: 5 }), {}, { documents: "unchecked" }],
  ["old decisions, of which one failed", health({ unknown: 5 }), { listed: { count: 1 } }, { documents: "bad" }],
  ["old decisions, of which none failed", health({ unknown: 5 }), { listed: { count: 0, isAll: true } }, {}],
  ["no token", { findingCount: 0 }, { check: undefined }, { check: "unchecked" }],
  ["the warnings of someone else's check", { findingCount: 2 }, { check: undefined }, { check: "note" }],
  ["a check that is running", {}, { check: { progress: {} } }, { check: "unchecked" }],
  ["a check that is stale", {}, { check: { ...CHECKED, isStale: true } }, { check: "unchecked" }],
  ["a check that has stopped", {}, { check: { error: "Stopped" } }, { check: "bad" }],
])("the topics that are not in order, with %s", (_, overview, recorded, expected) => {
  const levels = Object.entries(assessed(overview, recorded)).map(([topic, { level }]) => [topic, level]);
  expect(Object.fromEntries(levels.filter(([, level]) => level !== "good"))).toEqual(expected);
});
