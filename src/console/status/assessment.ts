// Judges each topic of the "Status" view. A topic is `good` only on evidence. Without any, it is `unchecked`, so that an
// outage never looks like health.

import type { HistoryCheckState, Overview } from "../../server/console-api.js";
import type { OverviewPoll } from "../shell/overview.js";
import type { statusTexts } from "./status-texts.js";

/** From the worst to the best. */
const LEVELS = ["bad", "note", "unchecked", "good"] as const;
export type Level = (typeof LEVELS)[number];
export type Topic = keyof StatusTexts["topics"];
type StatusTexts = typeof statusTexts.en;
type FormatTime = (moment: string) => string;

export interface Assessment {
  level: Level;
  text: string;
  /** The service's own message, which is always in English. */
  cause?: string | null | undefined;
}

/** What the history's routes have answered. They need the token of an administrator or an auditor. */
export interface HistoryFacts {
  check?: HistoryCheckState | undefined;
  /** The failing documents that have been listed so far, and whether these are all. */
  listed?: { count: number; isAll: boolean } | undefined;
  /** Why the history's routes give no answer. */
  obstacle?: string | undefined;
}

/** A smaller difference between two computers' clocks is common, and does no harm. */
const CLOCK_TOLERANCE_MS = 5 * 60_000;
const DAY_MS = 24 * 3_600_000;

function assessFiles({ lastReloadError, warnings }: Overview, t: StatusTexts, formatTime: FormatTime): Assessment {
  if (lastReloadError)
    return { level: "bad", text: `${t.reloadError}${lastReloadError.at && ` (${formatTime(lastReloadError.at)})`}:` };
  return warnings.length > 0 ? { level: "note", text: t.fileWarnings } : { level: "good", text: t.filesLoad };
}

function assessHistory({ history, historyHealth }: Overview, t: StatusTexts): Assessment {
  if (!history) return { level: "unchecked", text: t.historyOff };
  if (!history.ok) return { level: "bad", text: t.historyDown, cause: history.error };
  if (!historyHealth) return { level: "unchecked", text: t.waitingForHistory };
  if ("error" in historyHealth) return { level: "bad", text: t.historyUnreadable, cause: historyHealth.error };
  return { level: "good", text: t.historyWorks };
}

export function countsOf({ historyHealth }: Overview) {
  return historyHealth && "failing" in historyHealth ? historyHealth : undefined;
}

function assessClock(
  { overview, askedAt, answeredAt }: OverviewPoll,
  t: StatusTexts,
  formatTime: FormatTime,
): Assessment {
  const { now } = overview.clock;
  const laterTime = countsOf(overview)?.laterTime;
  if (laterTime) return { level: "bad", text: t.historyIsLater(formatTime(now), formatTime(laterTime)) };
  const difference = Math.max(askedAt - Date.parse(now), Date.parse(now) - answeredAt);
  if (difference > CLOCK_TOLERANCE_MS)
    return { level: "note", text: t.clockDiffers(formatTime(now), formatTime(new Date(answeredAt).toISOString())) };
  return { level: "good", text: t.clockAgrees };
}

function assessRecentFailures({ recentFailures: [latest], clock }: Overview, t: StatusTexts): Assessment {
  return latest && Date.parse(clock.now) - Date.parse(latest.at) < DAY_MS
    ? { level: "note", text: t.failedToday }
    : { level: "unchecked", text: t.needsHistory };
}

function assessDocuments(overview: Overview, { listed, obstacle }: HistoryFacts, t: StatusTexts): Assessment {
  const counts = countsOf(overview);
  if (!counts) return { level: "unchecked", text: t.waitingForHistory };
  // The store cannot count the failures that the first release recorded. Only the list shows those.
  const count = Math.max(counts.failing, counts.unknown > 0 ? (listed?.count ?? 0) : 0);
  const isAll = counts.unknown === 0 || listed?.isAll === true;
  if (count > 0) return { level: "bad", text: t.failing(count, isAll) };
  return isAll ? { level: "good", text: t.noneFailing } : { level: "unchecked", text: obstacle ?? t.checking };
}

function assessCheck({ findingCount }: Overview, { check, obstacle }: HistoryFacts, t: StatusTexts): Assessment {
  const count = check ? check.result?.findings.filter(({ severity }) => severity !== "note").length : findingCount;
  if (count) return { level: "note", text: t.findings(count) };
  if (check?.error && !check.progress) return { level: "bad", text: t.checkFailed, cause: check.error };
  if (!check?.result) return { level: "unchecked", text: obstacle ?? t.checking };
  if (check.isStale) return { level: "unchecked", text: t.checkIsStale };
  return { level: "good", text: check.result.documents > 0 ? t.noFindings : t.nothingRecorded };
}

export function assess(
  lastPoll: OverviewPoll,
  facts: HistoryFacts,
  t: StatusTexts,
  formatTime: FormatTime,
): Record<Topic, Assessment> {
  const { overview } = lastPoll;
  const history = assessHistory(overview, t);
  const common = { files: assessFiles(overview, t, formatTime), history, clock: assessClock(lastPoll, t, formatTime) };
  if (!overview.history)
    return {
      ...common,
      documents: assessRecentFailures(overview, t),
      check: { level: "unchecked", text: t.needsHistory },
    };
  if (history.level === "bad") {
    const unchecked: Assessment = { level: "unchecked", text: t.needsWorkingHistory };
    return { ...common, documents: unchecked, check: unchecked };
  }
  return { ...common, documents: assessDocuments(overview, facts, t), check: assessCheck(overview, facts, t) };
}

export function worstLevel(assessments: Record<Topic, Assessment>): Level {
  const found = Object.values(assessments).map(({ level }) => level);
  return LEVELS.find((level) => found.includes(level)) ?? "unchecked";
}
