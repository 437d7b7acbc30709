import type { FastifyInstance } from "fastify";
import * as z from "zod/mini";
import { allPages } from "../../history/query/pages.js";
import { withFullNames } from "../../history/query/readers.js";
import { endOf, parseWhen, type WhenTexts } from "../../history/query/when.js";
import type { Page, When } from "../../history/records.js";
import { messageOf } from "../../support/problems.js";
import { HttpError, parseQuery } from "../http/http-error.js";
import { historyQueries } from "../schemas.js";
import { HISTORY_ROUTE, type Service } from "../service.js";
import { downloadQuery, downloadRows, sendDownload } from "./history-download.js";
import { tableOf } from "./rules.js";

const PAGE_SIZE = 1000;

const searchQuery = z.extend(historyQueries.failing, {
  subject: z.enum(["id", "login"]),
  text: z.string().check(z.maxLength(1000)),
});
const entryQuery = z.extend(historyQueries.everyone, { login: z.string() });
const totalQuery = z.omit(downloadQuery, { format: true, failing: true });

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
    const [at = endOf(asked), after = 0] = query.after?.split(".").map(Number) ?? [];
    const when = typeof asked === "number" ? at : { from: asked.from, until: at };
    const page = await ask({ at, when }, after, Number(query.limit ?? PAGE_SIZE));
    return { at: new Date(at).toISOString(), ...page, next: page.next === null ? null : `${at}.${page.next}` };
  };

  app.get("/v1/history/who", HISTORY_ROUTE, ({ query }) => {
    const params = parseQuery(historyQueries.who, query);
    return answerPage(params, ({ when }, ...page) => store().ask("who", params.id, when, ...page));
  });
  app.get("/v1/history/access", HISTORY_ROUTE, ({ query }) => {
    const { login, listed, ...params } = parseQuery(historyQueries.access, query);
    return answerPage(params, ({ when }, ...page) => store().ask("access", login, listed === "true", when, ...page));
  });
  app.get("/v1/history/everyone", HISTORY_ROUTE, ({ query }) => {
    const params = parseQuery(historyQueries.everyone, query);
    return answerPage(params, ({ at }, ...page) => store().ask("everyone", at, ...page));
  });
  app.get("/v1/history/failing", HISTORY_ROUTE, ({ query }) => {
    const params = parseQuery(historyQueries.failing, query);
    return answerPage(params, (_, ...page) => store().ask("failing", ...page));
  });
  app.get("/v1/history/decisions", HISTORY_ROUTE, ({ query }) => {
    const params = parseQuery(historyQueries.decisions, query);
    return answerPage(params, (_, ...page) => store().ask("decisionsOn", params.id, ...page));
  });
  app.get("/v1/history/changes", HISTORY_ROUTE, ({ query }) => {
    const params = parseQuery(historyQueries.changes, query);
    return answerPage(params, (_, ...page) => store().ask("changes", ...page, params.newestFirst === "true"));
  });
  app.get("/v1/history/decision", HISTORY_ROUTE, ({ query }) =>
    store().ask("decision", parseQuery(historyQueries.decision, query).decision),
  );

  app.get("/console/history/role", HISTORY_ROUTE, ({ role }) => ({ role }));
  app.get("/console/history/who", HISTORY_ROUTE, ({ query }) => {
    const params = parseQuery(historyQueries.who, query);
    return answerPage(params, ({ when }, ...page) =>
      withFullNames(store(), when, store().ask("who", params.id, when, ...page)),
    );
  });
  app.get("/console/history/everyone", HISTORY_ROUTE, ({ query }) => {
    const params = parseQuery(historyQueries.everyone, query);
    return answerPage(params, ({ at }, ...page) => withFullNames(store(), at, store().ask("everyone", at, ...page)));
  });
  app.get("/console/history/search", HISTORY_ROUTE, ({ query }) => {
    const { subject, text, ...params } = parseQuery(searchQuery, query);
    const operation = subject === "id" ? "searchDocuments" : "searchNames";
    return answerPage(params, (_, ...page) => store().ask(operation, text, ...page));
  });
  app.get("/console/history/entry", HISTORY_ROUTE, ({ query }) => {
    const { login, ...params } = parseQuery(entryQuery, query);
    return answerPage(params, ({ at }, ...page) => store().ask("directoryEntry", login, at, ...page));
  });
  app.get("/console/history/readers-changes", HISTORY_ROUTE, ({ query }) =>
    store().ask("readersChanges", parseQuery(z.object({ id: z.string() }), query).id),
  );
  // Counting a person's documents checks the list of each. So it is a request of its own, and the first page need not wait.
  app.get("/console/history/total", HISTORY_ROUTE, async ({ query }, reply) => {
    const { id, login, listed, ...time } = parseQuery(totalQuery, query);
    const when = await whenOf(time);
    const ask = (after: number): Promise<Page<unknown>> => {
      if (id !== undefined) return store().ask("who", id, when, after, PAGE_SIZE);
      if (login !== undefined) return store().ask("access", login, listed === "true", when, after, PAGE_SIZE);
      return store().ask("everyone", endOf(when), after, PAGE_SIZE);
    };
    let total = 0;
    for await (const { items } of allPages(ask)) {
      if (reply.raw.destroyed) break;
      total += items.length;
    }
    return { total };
  });

  app.get("/console/history/rules", HISTORY_ROUTE, async (request) => {
    const { revision } = parseQuery(z.object({ revision: z.string() }), request.query);
    const kind = tableOf(request);
    const files = await store().ask("filesOf", revision, ["config", kind]);
    const [config, file] = ["config", kind].map((wanted) => files.find(({ role }) => role === wanted));
    if (!config || !file) throw new HttpError(404, `no_${kind}`, `That revision had no ${kind}.`);
    // The configuration has the file's name together with its sheet, which matters if a workbook has several.
    const name: string = JSON.parse(Buffer.from(config.bytes).toString())[kind];
    return { name: `${revision.slice(0, 8)}/${name}`, base64: Buffer.from(file.bytes).toString("base64") };
  });

  app.get("/console/history/download", HISTORY_ROUTE, async ({ query }, reply) => {
    const params = parseQuery(downloadQuery, query);
    const { timeZone } = workspace.snapshot.settings.calendar;
    return sendDownload(downloadRows(store(), params, await whenOf(params), timeZone), params.format, reply);
  });
}
