import { createContext } from "preact";
import { useContext, useMemo } from "preact/hooks";
import { useTexts } from "../texts.js";

export const TimeZoneContext = createContext("UTC");

export interface Clock {
  timeZone: string;
  /** Formats a moment for display. The text includes the offset, because one hour occurs twice in autumn. */
  format(moment: string): string;
  /** Like `format`, with milliseconds. Several decisions can fall into one second. */
  formatExactly(moment: string): string;
  /** Formats an ISO day for display. */
  formatDay(day: string): string;
  /** Formats a moment for date and time inputs: `2026-12-21T09:30:00`. One without an offset is returned as is. */
  wallTime(moment: string): string;
}

/** Formats moments in the workspace's time zone, regardless of the browser's time zone. */
export function useClock(): Clock {
  const timeZone = useContext(TimeZoneContext);
  const { locale } = useTexts();
  return useMemo(() => {
    const displayLocale = locale === "en" ? "en-GB" : locale;
    const fields = {
      timeZone,
      year: "numeric",
      day: "2-digit",
      hour: "2-digit",
      minute: "2-digit",
      second: "2-digit",
      hourCycle: "h23",
    } as const;
    const formatter = (more: Intl.DateTimeFormatOptions) => {
      const readable = new Intl.DateTimeFormat(displayLocale, {
        ...fields,
        month: locale === "en" ? "short" : "2-digit",
        timeZoneName: "short",
        ...more,
      });
      return (moment: string) => readable.format(new Date(moment));
    };
    const numeric = new Intl.DateTimeFormat("en", { ...fields, month: "2-digit" });
    const wallTime = (moment: string) => {
      const ms = Date.parse(moment);
      if (!/(Z|[+-]\d\d:\d\d)$/.test(moment) || Number.isNaN(ms)) return moment;
      const part = Object.fromEntries(numeric.formatToParts(ms).map(({ type, value }) => [type, value]));
      return `${part.year}-${part.month}-${part.day}T${part.hour}:${part.minute}:${part.second}`;
    };
    const days = new Intl.DateTimeFormat(displayLocale, { timeZone: "UTC", dateStyle: "medium" });
    const formatDay = (day: string) => days.format(new Date(day));
    const [format, formatExactly] = [formatter({}), formatter({ fractionalSecondDigits: 3 })];
    return { timeZone, format, formatExactly, formatDay, wallTime };
  }, [timeZone, locale]);
}
