// Converts between a question's time and the form's two pairs of inputs, each with a date and a time.
import type { WhenTexts } from "../../../history/query/when.js";
import { isPeriod, type Question } from "../question.js";

export interface DateAndTime {
  date: string;
  time: string;
  /** The text of a link. It keeps its milliseconds and its offset until the user edits one of the two inputs. */
  exact?: string;
}

export interface TimeFields {
  start: DateAndTime;
  end: DateAndTime;
}

const EMPTY: DateAndTime = { date: "", time: "" };
export const NOW: TimeFields = { start: EMPTY, end: EMPTY };

const textOf = ({ date, time, exact }: DateAndTime) => exact ?? (date && time ? `${date}T${time}` : date);

/** `wallTime` is that of the workspace's clock, and `today` is the date there. */
export function toFields(when: WhenTexts, wallTime: (moment: string) => string, today: string): TimeFields {
  const split = (exact: string | undefined): DateAndTime => {
    if (!exact) return EMPTY;
    const [date = "", time = ""] = wallTime(exact).split(/[T ]/);
    return { date, time: time.replace(/^(\d\d:\d\d):00$/, "$1"), exact };
  };
  if (!isPeriod(when)) {
    const start = split(when.at);
    // As a moment, a date alone is the start of that day. With an empty time, the form would ask about the whole day.
    return { start: when.at && !start.time ? { date: start.date, time: "00:00" } : start, end: EMPTY };
  }
  const start = split(when.from);
  return { start, end: when.from === when.until && !start.time ? EMPTY : split(when.until ?? today) };
}

/** A date without a time is that whole day. The review is for a moment, so it takes the end of the day. */
export function toWhen({ start, end }: TimeFields, subject: Question["subject"], today: string): WhenTexts {
  const [from, until] = [textOf(start) || undefined, textOf(end) || undefined];
  if (until && subject !== "everyone") return { from, until };
  if (!from || start.time) return { at: from };
  if (subject !== "everyone") return { from, until: from };
  return from === today ? {} : { at: `${from}T23:59:59` };
}
