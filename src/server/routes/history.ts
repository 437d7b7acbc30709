import { Readable } from "node:stream";
import type { FastifyInstance } from "fastify";
import * as z from "zod/mini";
import { BYTE_ORDER_MARK, formatCsvRows } from "../../formats/csv/csv-write.js";
import { allPages } from "../../history/query/pages.js";
import { createReadersQuery } from "../../history/query/readers.js";
import { CAVEAT, type Columns, DOCUMENT_COLUMNS } from "../../history/query/tables.js";
import type { Page } from "../../history/records.js";
import { HttpError, parseInput } from "../http/http-error.js";
import { historyQueries } from "../schemas.js";
import { HISTORY_ROUTE, parseRequestTime, type Service } from "../service.js";
import { tableOf } from "./rules.js";

const PAGE_SIZE = 1000;
/** A workbook is built in memory, so its size is limited. A CSV file is streamed. */
const MAX_WORKBOOK_ROWS = 100_000;

const downloadQuery = z.object({
  id: z.optional(z.string()),
  login: z.optional(z.string()),
  listed: z.optional(z.string()),
  at: z.optional(z.string()),
  format: z.enum(["csv", "xlsx"]),
});

const LISTED_NOTE = "These lists have this login. That does not mean that the person could open the documents.";

/**
 * Yields the rows of a download, page by page. Every row repeats the subject and the moment of the question, so that
 * the file still makes sense after it is renamed. Only the first data row has the note.
 */
async function* downloadRows<Item>(
  ask: (after: number) => Promise<Page<Item>>,
  { header, cells }: Columns<Item>,
  question: { title: string; subject: string; moment: string; note: string },
) {
  const { title, subject, moment } = question;
  let headerRows = [[title, ...header, "As of", "Note"]];
  let { note } = question;
  for await (const { items } of allPages(ask)) {
    yield [...headerRows, ...items.map((item, index) => [subject, ...cells(item), moment, index === 0 ? note : ""])];
    headerRows = [];
    if (items.length > 0) note = "";
  }
}

/** The routes with which administrators and auditors query the history. */
export function historyRoutes(app: FastifyInstance, { history, workspace }: Service): void {
  const store = () => {
    if (history) return history.store;
    throw new HttpError(
      404,
      "no_history",
      'This workspace keeps no history. Add "history" to its configuration, and start the service again.',
    );
  };
  /**
   * Returns one page. The cursor `next` also contains the moment of the query, so that all pages refer to that moment.
   */
  const answerPage = async <Answer extends Page<unknown>>(
    query: { at?: string | undefined; after?: string | undefined; limit?: string | undefined },
    ask: (at: number, after: number, limit: number) => Promise<Answer>,
  ) => {
    const [at = parseRequestTime(query.at, workspace, "at"), after = 0] = query.after?.split(".").map(Number) ?? [];
    const page = await ask(at, after, Number(query.limit ?? PAGE_SIZE));
    return { at: new Date(at).toISOString(), ...page, next: page.next === null ? null : `${at}.${page.next}` };
  };

  app.get("/v1/history/who", HISTORY_ROUTE, ({ query }) => {
    const params = parseInput(historyQueries.who, query, "The query");
    return answerPage(params, (...page) => store().ask("who", params.id, ...page));
  });
  app.get("/v1/history/access", HISTORY_ROUTE, ({ query }) => {
    const params = parseInput(historyQueries.access, query, "The query");
    return answerPage(params, (...page) => store().ask("access", params.login, params.listed === "true", ...page));
  });
  app.get("/v1/history/decisions", HISTORY_ROUTE, ({ query }) => {
    const params = parseInput(historyQueries.decisions, query, "The query");
    return answerPage(params, (_, ...page) => store().ask("decisionsOn", params.id, ...page));
  });
  app.get("/v1/history/changes", HISTORY_ROUTE, ({ query }) => {
    const params = parseInput(historyQueries.changes, query, "The query");
    return answerPage(params, (_, ...page) => store().ask("changes", ...page, params.newestFirst === "true"));
  });
  app.get("/v1/history/decision", HISTORY_ROUTE, ({ query }) =>
    store().ask("decision", parseInput(historyQueries.decision, query, "The query").decision),
  );

  app.get("/console/history/rules", HISTORY_ROUTE, async (request) => {
    const { revision } = parseInput(z.object({ revision: z.string() }), request.query, "The query");
    const kind = tableOf(request);
    const files = await store().ask("filesOf", revision, ["config", kind]);
    const [config, file] = ["config", kind].map((wanted) => files.find(({ role }) => role === wanted));
    if (!config || !file) throw new HttpError(404, `no_${kind}`, `That revision had no ${kind}.`);
    // The configuration has the file's name together with its sheet, which matters if a workbook has several.
    const name: string = JSON.parse(Buffer.from(config.bytes).toString())[kind];
    return { name: `${revision.slice(0, 8)}/${name}`, base64: Buffer.from(file.bytes).toString("base64") };
  });

  app.get("/console/history/download", HISTORY_ROUTE, async ({ query }, reply) => {
    const { id, login = "", listed, format, ...params } = parseInput(downloadQuery, query, "The query");
    const at = parseRequestTime(params.at, workspace, "at");
    const { timeZone } = workspace.snapshot.settings.calendar;
    const moment = new Date(at).toLocaleString("sv", { timeZone, timeZoneName: "longOffset" });
    const documentRows = (subject: string) => {
      const { ask, columns } = createReadersQuery(store(), subject, at, PAGE_SIZE);
      return downloadRows(ask, columns, { title: "Document", subject, moment, note: CAVEAT });
    };
    const personRows = (isListed: boolean) =>
      downloadRows((after) => store().ask("access", login, isListed, at, after, PAGE_SIZE), DOCUMENT_COLUMNS, {
        title: isListed ? "Login on the list" : "Login",
        subject: login,
        moment,
        note: isListed ? `${LISTED_NOTE} ${CAVEAT}` : CAVEAT,
      });
    const batches = id === undefined ? personRows(listed === "true") : documentRows(id);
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
        throw new HttpError(
          413,
          "too_large",
          `The answer has more than ${MAX_WORKBOOK_ROWS} rows. Download it as CSV.`,
        );
    }
    const { writeWorkbook } = await import("../../formats/xlsx/write.js");
    return reply
      .type("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
      .send(await writeWorkbook("Access", rows));
  });
}
