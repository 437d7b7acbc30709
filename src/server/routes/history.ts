import type { FastifyInstance } from "fastify";
import * as z from "zod/mini";
import { allPages } from "../../history/query/pages.js";
import { withFullNames } from "../../history/query/readers.js";
import { endOf, parseWhen, type WhenTexts } from "../../history/query/when.js";
import type { Page, When } from "../../history/records.js";
import { messageOf } from "../../support/problems.js";
import { HttpError, parseQuery, refuseWithoutHistory } from "../http/http-error.js";
import { historyQueries as queries } from "../schemas.js";
import { HISTORY_ROUTE, type Service } from "../service.js";
import { downloadQuery, downloadRows, sendDownload } from "./history-download.js";
import { tableOf } from "./rules.js";

const PAGE_SIZE = 1000;

type PagedQuery = WhenTexts & { after?: string | undefined; limit?: string | undefined };

const searchQuery = z.extend(queries.failing, {
  subject: z.enum(["id", "login"]),
  text: z.string().check(z.maxLength(1000)),
});
const entryQuery = z.extend(queries.everyone, { login: z.string() });
const checkQuery = z.object({ again: z.optional(z.enum(["true", "false"])) });
const totalQuery = z.omit(downloadQuery, { format: true, failing: true });

/** The routes with which administrators and auditors query the history. */
export function historyRoutes(app: FastifyInstance, { history, historyCheck, workspace }: Service): void {
  const store = () => history?.store.reader ?? refuseWithoutHistory();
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
   * Adds a route that answers in pages. The cursor `next` also contains the moment of the query, or the end of its
   * period, so that all pages refer to the same time.
   */
  const pagedRoute = <Query extends PagedQuery>(
    url: string,
    schema: z.ZodMiniType<Query>,
    ask: (query: Query, when: When, after: number, limit: number) => Promise<Page<unknown>>,
  ) =>
    app.get(url, HISTORY_ROUTE, async (request) => {
      const query = parseQuery(schema, request.query);
      const asked = await whenOf(query);
      const [at = endOf(asked), after = 0] = query.after?.split(".").map(Number) ?? [];
      const when = typeof asked === "number" ? at : { from: asked.from, until: at };
      const page = await ask(query, when, after, Number(query.limit ?? PAGE_SIZE));
      return { at: new Date(at).toISOString(), ...page, next: page.next === null ? null : `${at}.${page.next}` };
    });

  pagedRoute("/v1/history/who", queries.who, ({ id }, when, ...page) => store().ask("who", id, when, ...page));
  pagedRoute("/v1/history/access", queries.access, ({ login, listed }, when, ...page) =>
    store().ask("access", login, listed === "true", when, ...page),
  );
  pagedRoute("/v1/history/everyone", queries.everyone, (_, when, ...page) =>
    store().ask("everyone", endOf(when), ...page),
  );
  pagedRoute("/v1/history/failing", queries.failing, (_, _when, ...page) => store().ask("failing", ...page));
  pagedRoute("/v1/history/decisions", queries.decisions, ({ id }, _when, ...page) =>
    store().ask("decisionsOn", id, ...page),
  );
  pagedRoute("/v1/history/changes", queries.changes, ({ newestFirst }, _when, ...page) =>
    store().ask("changes", ...page, newestFirst === "true"),
  );
  app.get("/v1/history/decision", HISTORY_ROUTE, ({ query }) =>
    store().ask("decision", parseQuery(queries.decision, query).decision),
  );

  app.get("/console/history/role", HISTORY_ROUTE, ({ role }) => ({ role }));
  pagedRoute("/console/history/who", queries.who, ({ id }, when, ...page) =>
    withFullNames(store(), when, store().ask("who", id, when, ...page)),
  );
  pagedRoute("/console/history/everyone", queries.everyone, (_, when, ...page) =>
    withFullNames(store(), when, store().ask("everyone", endOf(when), ...page)),
  );
  pagedRoute("/console/history/search", searchQuery, ({ subject, text }, _when, ...page) =>
    store().ask(subject === "id" ? "searchDocuments" : "searchNames", text, ...page),
  );
  pagedRoute("/console/history/entry", entryQuery, ({ login }, when, ...page) =>
    store().ask("directoryEntry", login, endOf(when), ...page),
  );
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

  app.addHook("onClose", async () => historyCheck?.close());
  app.get("/console/history/check", HISTORY_ROUTE, ({ query }) => {
    if (!historyCheck) refuseWithoutHistory();
    return historyCheck.ask(parseQuery(checkQuery, query).again === "true");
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
