import { instantOf } from "../../pipeline/now.js";
import type { Calendar } from "../../rights/values/calendar.js";
import { isDateAlone } from "../../rights/values/date.js";
import type { When } from "../records.js";

const DAY_MS = 24 * 3_600_000;

export type WhenTexts = Partial<Record<"at" | "from" | "until", string | undefined>>;

/** Returns the last millisecond of the day on which an instant falls. A day may have 23 or 25 hours. */
function endOfDay(ms: number, calendar: Calendar): number {
  return calendar.instantOf(Date.parse(calendar.dayOf(ms)) + DAY_MS) - 1;
}

/**
 * Reads the moment or the period of a question. A period that has begun ends at the present at the latest. Throws a
 * `TypeError`, in whose message `prefix` stands before the name of each option.
 */
export function parseWhen({ at, from, until }: WhenTexts, calendar: Calendar, prefix = ""): When {
  if (from === undefined && until === undefined) return instantOf(at, calendar, `${prefix}at`);
  if (at !== undefined)
    throw new TypeError(`Give either ${prefix}at for a moment, or ${prefix}from and ${prefix}until for a period.`);
  const now = Date.now();
  const start = from === undefined ? null : instantOf(from, calendar, `${prefix}from`);
  const given = until === undefined ? now : instantOf(until, calendar, `${prefix}until`);
  const end = until !== undefined && isDateAlone(until) ? endOfDay(given, calendar) : given;
  if (start !== null && start > end)
    throw new TypeError(`${prefix}from must not be later than ${until ? `${prefix}until` : "the present"}.`);
  return { from: start, until: start !== null && start > now ? end : Math.min(end, now) };
}
