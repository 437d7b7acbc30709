// Reads dates as exports and people write them, in German and English. Every form is first rewritten to a numeric one,
// which is then validated. `03/04/2026` has two readings, unless the source's notation says which is meant.

import type { Calendar } from "./calendar.js";
import type { Notation, Readings } from "./notation.js";

/** An instant, and its ISO day in the workspace's time zone. */
export interface DateValue {
  ms: number;
  day: string;
}

interface WrittenDate {
  /** The wall-clock time, as if it were UTC. */
  wallMs: number;
  day: string;
  /** The offset from UTC, if the text states one. */
  offsetMs: number | undefined;
}

const TIME = String.raw`(?:(?:T|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?(?: ?([AP]M)| Uhr)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?$`;
const NUMERIC = new RegExp(String.raw`^(\d{4}|\d{1,2})([-./]) ?(\d{1,2})\2 ?(\d{4}|\d{1,2})${TIME}`, "i");
/** SAP's `20261221`, and LDAP's `20261221093000.0Z`. */
const COMPACT = /^((?:19|2\d|99)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)(?:\.\d+)?(Z|[+-]\d{4})?)?$/;
/** A day in XML may name its time zone, as in `2026-12-21+01:00`. It is that day in every zone. */
const ZONED_DAY = /^(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)$/;
const DAY_FIRST = /^(?:\p{L}+\.?, *)?(\d{1,2})(?:\. ?|[ -])(\p{L}{3,9})\.?[ -](\d{4})/u;
const MONTH_FIRST = /^(?:\p{L}+\.?, *)?(\p{L}{3,9})\.? +(\d{1,2}),? +(\d{4})/u;
/**
 * The form in which .NET and Windows PowerShell write a date in JSON. The number is in UTC, whatever offset follows.
 */
const EPOCH = /^\\?\/Date\((-?\d{1,15})(?:[+-]\d{4})?\)\\?\/$/;
/** How SAP, MySQL and .NET write that there is no date. */
const NO_DATE = /^(?:0{8}(?:0{6})?|(?:0000-00-00|00\.00\.0000|0001-01-01|01\.01\.0001)(?:[T ][0:.]+Z?)?)$/;

const MONTHS = [
  "januar january jänner",
  "februar february",
  "märz maerz mrz march",
  "april",
  "mai may",
  "juni june",
  "juli july",
  "august",
  "september",
  "oktober october",
  "november",
  "dezember december",
].map((names) => names.split(" "));

/** Returns 1 to 12 for a month's name or the start of one, and 0 for any other word. */
function monthNumber(word: string): number {
  const start = word.toLowerCase();
  return 1 + MONTHS.findIndex((names) => names.some((name) => name.startsWith(start)));
}

/** Rewrites the other forms as year-month-day, so that `NUMERIC` can parse them all. */
function toNumericForm(text: string): string {
  return text
    .replace(COMPACT, (_, y, m, d, h, min, s, zone = "") => `${y}-${m}-${d}${h ? `T${h}:${min}:${s}${zone}` : ""}`)
    .replace(ZONED_DAY, "$1")
    .replace(DAY_FIRST, (_, day, month, year) => `${year}-${monthNumber(month)}-${day}`)
    .replace(MONTH_FIRST, (_, month, day, year) => `${year}-${monthNumber(month)}-${day}`)
    .replace(EPOCH, (_, ms) => new Date(Number(ms)).toISOString());
}

function parseOffset(zone: string | undefined): number | undefined {
  if (zone === undefined) return undefined;
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === "-" ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
}

/** `parts` is a match of `NUMERIC`, and supplies the time. Returns undefined for a date or time that does not exist. */
function toWrittenDate(
  parts: RegExpExecArray,
  year: string,
  month: string,
  dayOfMonth: string,
): WrittenDate | undefined {
  const [hour = "0", minute = "0", second = "0", fraction = "0", amOrPm, zone] = parts.slice(5);
  const midnight = Date.UTC(Number(year), Number(month) - 1, Number(dayOfMonth));
  if (year.length !== 4 || year < "1000" || dayOfMonth.length > 2) return undefined;
  if (new Date(midnight).getUTCMonth() !== Number(month) - 1) return undefined;
  if (Number(hour) > (amOrPm ? 12 : 23) || Number(minute) > 59 || Number(second) > 59) return undefined;
  const hours = amOrPm ? (Number(hour) % 12) + (amOrPm.toUpperCase() === "PM" ? 12 : 0) : Number(hour);
  const time =
    ((hours * 60 + Number(minute)) * 60 + Number(second)) * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3));
  return {
    day: `${year}-${month.padStart(2, "0")}-${dayOfMonth.padStart(2, "0")}`,
    wallMs: midnight + time,
    offsetMs: parseOffset(zone),
  };
}

/**
 * Parses `03/04/2026` and `03-04-2026` both day first (`dmy`) and month first (`mdy`). Every other form has only one
 * possible order, and is returned as `fixed`.
 */
function parseBothOrders(text: string): Partial<Record<"dmy" | "mdy" | "fixed", WrittenDate | undefined>> {
  const parts = NUMERIC.exec(text.trim()) ?? NUMERIC.exec(toNumericForm(text.trim()));
  if (!parts) return {};
  const [, first = "", separator, second = "", third = ""] = parts;
  if (first.length === 4) return { fixed: toWrittenDate(parts, first, second, third) };
  if (separator === ".") return { fixed: toWrittenDate(parts, third, second, first) };
  return { dmy: toWrittenDate(parts, third, second, first), mdy: toWrittenDate(parts, third, first, second) };
}

function toDateValue({ wallMs, day, offsetMs }: WrittenDate, calendar: Calendar): DateValue {
  return offsetMs === undefined ? { ms: calendar.instantOf(wallMs), day } : calendar.dateAt(wallMs - offsetMs);
}

/** A quick check that rules out nearly every text that is not a date. */
const MAY_BE_DATE = /^\s*\d|\d,? +\d{4}|^\p{L}+\.?, *\d|\/Date\(/u;
const MAX_CACHED = 4096;

/** The readings of each text are cached, because the documents of a run share a few thousand days. */
const caches = new WeakMap<Calendar, Map<string, Readings<DateValue>>>();

/** Returns what a text can mean as a date. A text without an offset is wall-clock time in the calendar's zone. */
export function readDate(text: string, calendar: Calendar, notation?: Notation): Readings<DateValue> {
  if (text.length < 8 || text.length > 64 || !MAY_BE_DATE.test(text)) return [];
  let cache = caches.get(calendar);
  if (!cache || cache.size >= MAX_CACHED) {
    cache = new Map();
    caches.set(calendar, cache);
  }
  let readings = cache.get(text);
  if (!readings) {
    readings = allReadings(text, calendar);
    // Copy the text. It may be a slice of a large chunk of a file, which V8 would keep in memory along with the key.
    cache.set(` ${text}`.slice(1), readings);
  }
  if (readings.length < 2 || (notation?.order ?? "mixed") === "mixed") return readings;
  return notation?.order === "dmy" ? readings.slice(0, 1) : readings.slice(1);
}

/** If there are two readings, the day-first reading comes before the month-first reading. */
function allReadings(text: string, calendar: Calendar): Readings<DateValue> {
  const { fixed, dmy, mdy } = parseBothOrders(text);
  const written = [fixed, dmy, mdy?.day === dmy?.day ? undefined : mdy];
  return written.flatMap((date) => (date ? toDateValue(date, calendar) : []));
}

/** Whether a text has the form of a date without a time of day. */
export function isDateAlone(text: string): boolean {
  const parts = NUMERIC.exec(toNumericForm(text.trim()));
  return parts !== null && parts[5] === undefined;
}

export function isNoDate(text: string): boolean {
  return NO_DATE.test(text);
}

/** Returns the order that a date proves, as `25/04/2026` proves day first. Returns undefined if it proves none. */
export function orderShownBy(text: string): "dmy" | "mdy" | undefined {
  const { dmy, mdy } = parseBothOrders(text);
  if (dmy && mdy) return undefined;
  if (dmy) return "dmy";
  return mdy ? "mdy" : undefined;
}

export function hasTwoOrders(text: string): boolean {
  const { dmy, mdy } = parseBothOrders(text);
  return dmy !== undefined && mdy !== undefined && dmy.day !== mdy.day;
}
