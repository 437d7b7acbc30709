import type { FastifyInstance } from "fastify";
import * as z from "zod/mini";
import { parseWhen, type WhenTexts } from "../../history/query/when.js";
import type { Page, When } from "../../history/records.js";
import { messageOf } from "../../support/problems.js";
import { HttpError, parseInput } from "../http/http-error.js";
import { historyQueries } from "../schemas.js";
import { HISTORY_ROUTE, type Service } from "../service.js";
import { downloadQuery, downloadRows, sendDownload } from "./history-download.js";
import { tableOf } from "./rules.js";

const PAGE_SIZE = 1000;

/** The routes with which administrators and auditors query the history. */
export function historyRoutes(app: FastifyInstance, { history, workspace }: Service): void {
  const store = () => {
    if (history) return history.store.reader;
    throw new HttpError(
      404,
      "no_history",
      'This workspace keeps no history. Add "history" to its configuration, and start the service again.',
    );
  };
  const whenOf = async (query: WhenTexts): Promise<When> => {
    const now = await store().ask("present");
    // In a query string, the `+` of an offset like `+01:00` arrives as a space.
    const [at, from, until] = [query.at, query.from, query.until].map((text) =>
      text?.replace(/(:\d\d(?:\.\d+)?) (?=\d)/, "$1+"),
    );
    try {
      return parseWhen({ at, from, until }, workspace.snapshot.settings.calendar, "", now);
    } catch (error) {
      throw new HttpError(400, "bad_request", messageOf(error));
    }
  };
  /**
   * Returns one page. The cursor `next` also contains `at`, the moment of the query or the end of its period, so that
   * all pages refer to the same time.
   */
  const answerPage = async <Answer extends Page<unknown>>(
    query: WhenTexts & { after?: string | undefined; limit?: string | undefined },
    ask: (time: { at: number; when: When }, after: number, limit: number) => Promise<Answer>,
  ) => {
    const asked = await whenOf(query);
    const [at = typeof asked === "number" ? asked : asked.until, after = 0] = query.after?.split(".").map(Number) ?? [];
    const when = typeof asked === "number" ? at : { from: asked.from, until: at };
    const page = await ask({ at, when }, after, Number(query.limit ?? PAGE_SIZE));
    return { at: new Date(at).toISOString(), ...page, next: page.next === null ? null : `${at}.${page.next}` };
  };

  app.get("/v1/history/who", HISTORY_ROUTE, ({ query }) => {
    const params = parseInput(historyQueries.who, query, "The query");
    return answerPage(params, ({ when }, ...page) => store().ask("who", params.id, when, ...page));
  });
  app.get("/v1/history/access", HISTORY_ROUTE, ({ query }) => {
    const { login, listed, ...params } = parseInput(historyQueries.access, query, "The query");
    return answerPage(params, ({ when }, ...page) => store().ask("access", login, listed === "true", when, ...page));
  });
  app.get("/v1/history/everyone", HISTORY_ROUTE, ({ query }) => {
    const params = parseInput(historyQueries.everyone, query, "The query");
    return answerPage(params, ({ at }, ...page) => store().ask("everyone", at, ...page));
  });
  app.get("/v1/history/failing", HISTORY_ROUTE, ({ query }) => {
    const params = parseInput(historyQueries.failing, query, "The query");
    return answerPage(params, (_, ...page) => store().ask("failing", ...page));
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
    const params = parseInput(downloadQuery, query, "The query");
    const { timeZone } = workspace.snapshot.settings.calendar;
    return sendDownload(downloadRows(store(), params, await whenOf(params), timeZone), params.format, reply);
  });
}
