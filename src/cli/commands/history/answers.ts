// What the commands that query the history share: opening the store, and printing an answer page by page.

import { resolve } from "node:path";
import { BYTE_ORDER_MARK, formatCsvRows } from "../../../formats/csv/csv-write.js";
import { describeLaterHistory, TOLERANCE_MS } from "../../../history/clocks.js";
import { storeOf } from "../../../history/open.js";
import { allPages } from "../../../history/query/pages.js";
import { type Columns, describePeriod } from "../../../history/query/tables.js";
import { endOf, formatWallTime, lateStartOf, parseWhen, type WhenTexts } from "../../../history/query/when.js";
import type { AccessTimes, Page, Period, When } from "../../../history/records.js";
import type { StoreProcess } from "../../../history/store-process.js";
import { isDateAlone } from "../../../rights/values/date.js";
import { type Config, readConfig } from "../../../sources/config/config.js";
import { isError, LoadError, messageOf } from "../../../support/problems.js";
import type { CommonOptions } from "../../common.js";
import { stdout } from "../../io/output.js";
import { alignColumns, fixedWidth, indented } from "../../print/columns.js";
import { UsageError } from "../../print/problems.js";
import { asText, type Paint, plain, plainJson } from "../../print/terminal.js";
import { noteOtherDirectory, writeNote } from "./notes.js";

export interface AnswerOptions extends CommonOptions, WhenTexts {
  format: "text" | "json" | "csv";
}

export const PAGE_SIZE = 2000;

/** Opens the history for `use`. Only the configuration has to load, so this works while other files are broken. */
export async function withStore<T>(
  { config: file }: CommonOptions,
  use: (store: StoreProcess, config: Config) => Promise<T>,
): Promise<T> {
  const config = readConfig({ path: resolve(file), file });
  if (config.problems.some(isError)) throw new LoadError(config.problems);
  const store = storeOf(config, false);
  return use(store, config).finally(() => store.close());
}

export function describeStore({ location, name }: StoreProcess): string {
  return "url" in location ? `the PostgreSQL database of ${name}` : `the file ${name}`;
}

/** Ends a text answer with its store. A shell without GACL_HISTORY_URL may be reading a leftover file. */
export function writeSource({ format }: AnswerOptions, store: StoreProcess): void {
  if (format === "text") process.stdout.write(asText([plain(`Read from ${describeStore(store)}.`)]));
}

/** Reads the time of a question. It notes a wrong clock, and what makes an answer for the present or later doubtful. */
export async function parseWhenOptions(store: StoreProcess, options: AnswerOptions, config: Config): Promise<When> {
  const now = await store.ask("present");
  if (now - Date.now() > TOLERANCE_MS) process.stderr.write(`warning: ${describeLaterHistory(Date.now(), now)}\n`);
  let when: When;
  try {
    when = parseWhen(options, config.calendar, "--", now);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
  const end = endOf(when);
  // A time to the second includes all of that second.
  if (end - now >= 1000) writeNote(`That time is in the future, so the answer is as of now, ${timeText(now, config)}.`);
  if (end >= now) await noteOtherDirectory(store, config);
  return when;
}

export function timeText(moment: number | string, { calendar }: Config): string {
  return formatWallTime(moment, calendar);
}

/** Words the time of an answer, to follow a verb. `covered` is the part of a period that the history knows. */
export function describeWhen(when: When, covered: Period | null | undefined, config: Config): string {
  if (typeof when === "number") return `at ${timeText(when, config)}`;
  if (!covered) return `until ${timeText(when.until, config)}`;
  return `at some time from ${describePeriod(covered, (time) => timeText(time, config))}`;
}

/** Says so if a period begins before the history does, because the answer is then not for all of it. */
export function remarkOnLateStart(
  options: AnswerOptions,
  when: When,
  covered: Period | null | undefined,
  config: Config,
): void {
  const start = lateStartOf(when, covered);
  if (start)
    writeRemark(options, `The history starts at ${timeText(start, config)}, and knows nothing about the time before.`);
}

/** Explains an empty answer for a day, since people expect a date to include what happened on it. */
export function remarkOnDateAlone(options: AnswerOptions): void {
  const { at } = options;
  if (at !== undefined && isDateAlone(at))
    writeRemark(
      options,
      `A date alone means the start of that day. For the whole day, use --from "${at}" --until "${at}".`,
    );
}

/** Writes an answer page by page, as the pages arrive. Returns the number of items and the last page. */
export async function writeAnswer<Item, Answer extends Page<Item>>(
  { format }: AnswerOptions,
  ask: (after: number) => Promise<Answer & Page<Item>>,
  { header, cells }: Columns<Item>,
  asLines: (item: Item) => string[],
): Promise<{ total: number; last: Answer }> {
  const formatItems = (items: Item[]) => {
    if (format === "csv") return formatCsvRows(items.map((item) => cells(item).map(plain)));
    return asText(format === "json" ? items.map((item) => plainJson(JSON.stringify(item))) : items.flatMap(asLines));
  };
  const byteOrderMark = process.stdout.isTTY ? "" : BYTE_ORDER_MARK;
  let start = format === "csv" ? byteOrderMark + formatCsvRows([header]) : "";
  let total = 0;
  let last: Answer | undefined;
  for await (const page of allPages(ask)) {
    await stdout.write(start + formatItems(page.items));
    start = "";
    last = page;
    total += page.items.length;
  }
  return { total, last: last as Answer };
}

/** Writes a remark that is not part of the answer. With JSON or CSV it goes to stderr, so that stdout has only data. */
export function writeRemark({ format }: AnswerOptions, remark: string): void {
  (format === "text" ? process.stdout : process.stderr).write(asText([plain(remark)]));
}

/** Writes the closing lines below an answer. JSON and CSV have none. */
export function writeFooter({ format }: AnswerOptions, ...lines: string[]): void {
  if (format === "text") process.stdout.write(asText(["", ...lines.map(plain)]));
}

/** Formats one item of an answer: a login or an id, and the reason why it is in the answer. */
export function answerLine(subject: string, reason: string, paint: Paint): string[] {
  return alignColumns([[plain(subject), paint.dim(plain(reason))]], [fixedWidth(20)], " ");
}

/** Formats the periods of an item, to stand below its `answerLine`. */
export function periodLines({ periods = [] }: AccessTimes, config: Config): string[] {
  return indented(periods.map((period) => describePeriod(period, (time) => timeText(time, config))));
}
