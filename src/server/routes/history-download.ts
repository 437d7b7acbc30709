// The history's answers as files that the console downloads: CSV, or a workbook.
import { Readable } from "node:stream";
import type { FastifyReply } from "fastify";
import * as z from "zod/mini";
import { BYTE_ORDER_MARK, formatCsvRows } from "../../formats/csv/csv-write.js";
import { allPages } from "../../history/query/pages.js";
import { createReadersQuery, withFullNames } from "../../history/query/readers.js";
import {
  CAVEAT,
  COUNT_COLUMNS,
  type Columns,
  DOCUMENT_COLUMNS,
  describePeriod,
  FAILING_COLUMNS,
  withPeriods,
} from "../../history/query/tables.js";
import { lateStartOf } from "../../history/query/when.js";
import type { AccessCount, AccessPage, Named, Period, Reader, TimedPage, When } from "../../history/records.js";
import type { StoreProcess } from "../../history/store-process.js";
import { closedObject } from "../../sources/schema.js";
import { HttpError } from "../http/http-error.js";

const PAGE_SIZE = 1000;
/** A workbook is built in memory, so its size is limited. A CSV file is streamed. */
const MAX_WORKBOOK_ROWS = 100_000;

const text = z.optional(z.string());
const chosen = z.optional(z.literal("true"));
export const downloadQuery = closedObject({
  id: text,
  login: text,
  everyone: chosen,
  failing: chosen,
  listed: text,
  at: text,
  from: text,
  until: text,
  format: z.enum(["csv", "xlsx"]),
});
type DownloadQuery = z.output<typeof downloadQuery>;

const LISTED_NOTE = "These lists have this login. That does not mean that the person could open the documents.";
const NAME_COLUMN: Columns<{ fullName: string }> = { header: ["Name"], cells: ({ fullName }) => [fullName] };
const FAILING_NOTE = "These documents keep their last good list, if they had one.";

interface Table<Item, Answer> {
  ask(after: number): Promise<Answer & TimedPage<Item>>;
  columns: Columns<Item>;
  /** These come last, so that the other columns keep their places. */
  lastColumns?: Columns<Item>;
  /** What the question is about. It becomes the first column. */
  subject?: { title: string; name: string };
  note: string;
  /** False if the history knows nothing about that time. An empty table would read as "no access". */
  isRecorded?(page: Answer): boolean;
}

type FormatTime = (time: number | string) => string;

/** Returns the cell "Period asked for". It also says if the answer covers only a part of that period. */
function describeAsked(when: Exclude<When, number>, covered: Period | null | undefined, formatTime: FormatTime) {
  const asked = `${when.from === null ? "The start of the history" : formatTime(when.from)} until ${formatTime(when.until)}`;
  const start = lateStartOf(when, covered);
  if (!start) return asked;
  return `${asked}. The history starts within this period, at ${formatTime(start)}. The answer covers only the rest of it.`;
}

/**
 * Yields the rows of a download, page by page. Every row repeats the subject and the time of the question, so that the
 * file still makes sense after it is renamed. Only the first data row has the note.
 */
async function* tableRows<Item, Answer>(
  { ask, columns, lastColumns, subject, note, isRecorded }: Table<Item, Answer>,
  when: When,
  formatTime: FormatTime,
) {
  const [title, name] = subject ? [[subject.title], [subject.name]] : [[], []];
  const askedTitle = typeof when === "number" ? [] : ["Period asked for"];
  let headerRows = [[...title, ...columns.header, "As of", "Note", ...askedTitle, ...(lastColumns?.header ?? [])]];
  let pendingNote = note;
  for await (const page of allPages(ask)) {
    if (isRecorded?.(page) === false)
      throw new HttpError(404, "unrecorded", "The history has no record for that time. Ask for a later one.");
    const covered = page.period ? describePeriod(page.period, formatTime) : "";
    const time = typeof when === "number" ? formatTime(when) : covered;
    const asked = typeof when === "number" ? [] : [describeAsked(when, page.period, formatTime)];
    const rows = page.items.map((item, index) => [
      ...name,
      ...columns.cells(item),
      time,
      index === 0 ? pendingNote : "",
      ...asked,
      ...(lastColumns?.cells(item) ?? []),
    ]);
    yield [...headerRows, ...rows];
    headerRows = [];
    if (rows.length > 0) pendingNote = "";
  }
}

/** Returns the rows that answer a query, in batches. The first batch starts with the header. */
export function downloadRows(store: StoreProcess, query: DownloadQuery, when: When, timeZone: string) {
  const { id, login, everyone, failing } = query;
  const refusal = (message: string) => new HttpError(400, "bad_request", message);
  if ([id, login, everyone, failing].filter((given) => given !== undefined).length !== 1)
    throw refusal('The query needs exactly one of "id", "login", "everyone" and "failing".');
  const format = new Intl.DateTimeFormat("sv", {
    timeZone,
    timeZoneName: "longOffset",
    ...{ year: "numeric", month: "numeric", day: "numeric", hour: "numeric", minute: "numeric", second: "numeric" },
  });
  const formatTime = (time: number | string) => format.format(new Date(time));
  const rowsOf = <Item, Answer>(table: Table<Item, Answer>) => tableRows(table, when, formatTime);
  if (id !== undefined) {
    const { ask, columns } = createReadersQuery(store, id, when, PAGE_SIZE);
    return rowsOf({
      ask: (after) => withFullNames(store, when, ask(after)),
      columns: withPeriods<Named<Reader>>(columns, when, formatTime),
      lastColumns: NAME_COLUMN,
      subject: { title: "Document", name: id },
      note: CAVEAT,
      isRecorded: ({ decision }) => decision !== null,
    });
  }
  if (login !== undefined) {
    const isListed = query.listed === "true";
    return rowsOf({
      ask: (after) => store.ask("access", login, isListed, when, after, PAGE_SIZE),
      columns: withPeriods(DOCUMENT_COLUMNS, when, formatTime),
      subject: { title: isListed ? "Login on the list" : "Login", name: login },
      note: isListed ? `${LISTED_NOTE} ${CAVEAT}` : CAVEAT,
      isRecorded: ({ standing }: AccessPage) => standing !== "unrecorded",
    });
  }
  if (typeof when !== "number") throw refusal('Only "id" and "login" take "from" and "until".');
  if (everyone)
    return rowsOf<Named<AccessCount>, { isRecorded: boolean }>({
      ask: (after) => withFullNames(store, when, store.ask("everyone", when, after, PAGE_SIZE)),
      columns: COUNT_COLUMNS,
      lastColumns: NAME_COLUMN,
      note: CAVEAT,
      isRecorded: (page: { isRecorded: boolean }) => page.isRecorded,
    });
  if (query.at !== undefined) throw refusal('"failing" is about the present, and takes no "at".');
  return rowsOf({
    ask: (after) => store.ask("failing", after, PAGE_SIZE),
    columns: FAILING_COLUMNS,
    note: FAILING_NOTE,
  });
}

export async function sendDownload(
  batches: AsyncGenerator<string[][], void>,
  format: DownloadQuery["format"],
  reply: FastifyReply,
) {
  // The first page is read before the response starts, because an error could not set the status afterwards.
  const rows = (await batches.next()).value ?? [];
  if (format === "csv") {
    const texts = async function* () {
      yield BYTE_ORDER_MARK + formatCsvRows(rows);
      for await (const more of batches) yield formatCsvRows(more);
    };
    return reply.type("text/csv; charset=utf-8").send(Readable.from(texts()));
  }
  for await (const more of batches) {
    rows.push(...more);
    if (rows.length > MAX_WORKBOOK_ROWS + 1)
      throw new HttpError(413, "too_large", `The answer has more than ${MAX_WORKBOOK_ROWS} rows. Download it as CSV.`);
  }
  const { writeWorkbook } = await import("../../formats/xlsx/write.js");
  return reply
    .type("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
    .send(await writeWorkbook("Access", rows));
}
