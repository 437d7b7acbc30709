import { instantOf } from "../../pipeline/now.js";
import type { Calendar } from "../../rights/values/calendar.js";
import { isDateAlone } from "../../rights/values/date.js";
import type { Period, When } from "../records.js";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
/** A time to the second, unless it ends in "Z", as a program writes it. */
const WHOLE_SECOND = /\d:\d\d:\d\d(?![.,:\dZ])/i;
/** The console and the downloads end a time with its zone, such as "MESZ" or "GMT+01:00". */
const NAMED_OFFSET = / (?:GMT|UTC)([+−-])(\d\d?)(?::(\d\d))?$/;
const ZONE_NAME = /^(.*:\d\d(?:[.,]\d+)?) (?!UTC|GMT)([A-Z]{3,5})$/;

export type WhenTexts = Partial<Record<"at" | "from" | "until", string | undefined>>;

/** Returns the moment of a question, or the end of its period. */
export function endOf(when: When): number {
  return typeof when === "number" ? when : when.until;
}

/** Returns when the history starts, if that is within the period asked for. `covered` is the part that it knows. */
export function lateStartOf(when: When, covered: Period | null | undefined): string | undefined {
  if (typeof when === "number" || when.from === null || !covered) return undefined;
  return Date.parse(covered.from) > when.from ? covered.from : undefined;
}

/** Formats a time in the workspace's time zone, like 2026-03-03 14:05:00. The Swedish locale has that format. */
export function formatWallTime(time: number | string, { timeZone }: Calendar): string {
  return new Date(time).toLocaleString("sv", { timeZone });
}

/** Returns the last millisecond of the day on which an instant falls. A day may have 23 or 25 hours. */
function endOfDay(ms: number, calendar: Calendar): number {
  return calendar.instantOf(Date.parse(calendar.dayOf(ms)) + DAY_MS) - 1;
}

/** Like `instantOf`, but it also reads every form in which the history shows a time. */
function parseShownTime(text: string, calendar: Calendar, name: string): number {
  const trimmed = text
    .trim()
    .replace(
      NAMED_OFFSET,
      (_, sign, hours, minutes = "00") => `${sign === "+" ? "+" : "-"}${hours.padStart(2, "0")}:${minutes}`,
    );
  const [, wallTime, zoneName] = ZONE_NAME.exec(trimmed) ?? [];
  if (wallTime === undefined) return instantOf(trimmed, calendar, name);
  // One hour occurs twice in autumn, and the name says which one is meant.
  const first = instantOf(wallTime, calendar, name);
  const { timeZone } = calendar;
  const hasName = (ms: number) =>
    ["de", "en-GB"].some((locale) =>
      new Date(ms).toLocaleString(locale, { timeZone, timeZoneName: "short" }).endsWith(` ${zoneName}`),
    );
  const named = [first, first + HOUR_MS, first - HOUR_MS].find(
    (ms) => formatWallTime(ms, calendar) === formatWallTime(first, calendar) && hasName(ms),
  );
  return named ?? instantOf(text, calendar, name);
}

/** Reads the time up to which records count. Records have milliseconds, so a whole second includes all of them. */
function parseEnd(text: string, calendar: Calendar, name: string): number {
  return parseShownTime(text, calendar, name) + (WHOLE_SECOND.test(text) ? 999 : 0);
}

/** Formats a time so that `parseWhen` reads the same millisecond. It has an offset only if it needs one. */
export function formatExactTime(time: string, calendar: Calendar): string {
  const { timeZone } = calendar;
  const date = new Date(time);
  const text = `${formatWallTime(time, calendar)}.${date.toISOString().slice(20, 23)}`;
  if (instantOf(text, calendar) === date.getTime()) return text;
  const zone = date.toLocaleString("en", { timeZone, timeZoneName: "longOffset" });
  return text + (/[+-]\d\d:\d\d$/.exec(zone)?.[0] ?? "Z");
}

/**
 * Reads the moment or the period of a question. A period that has begun ends at the present at the latest. Throws a
 * `TypeError`, in whose message `prefix` stands before the name of each option.
 */
export function parseWhen({ at, from, until }: WhenTexts, calendar: Calendar, prefix = "", now = Date.now()): When {
  if (from === undefined && until === undefined) return at === undefined ? now : parseEnd(at, calendar, `${prefix}at`);
  if (at !== undefined)
    throw new TypeError(`Give either ${prefix}at for a moment, or ${prefix}from and ${prefix}until for a period.`);
  const start = from === undefined ? null : parseShownTime(from, calendar, `${prefix}from`);
  const given = until === undefined ? now : parseEnd(until, calendar, `${prefix}until`);
  const end = until !== undefined && isDateAlone(until) ? endOfDay(given, calendar) : given;
  if (start !== null && start > end)
    throw new TypeError(`${prefix}from must not be later than ${until ? `${prefix}until` : "the present"}.`);
  const hasBegun = start === null || start <= now;
  return { from: start, until: hasBegun ? Math.min(end, now) : end };
}
