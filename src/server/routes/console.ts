import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { FastifyInstance } from "fastify";
import * as z from "zod/mini";
import { nameKey } from "../../rights/list/list.js";
import { fieldOfColumn } from "../../rights/rules/decision-table.js";
import { packageRoot } from "../../support/package.js";
import { isError } from "../../support/problems.js";
import type { Overview, Suggestion } from "../console-api.js";
import { parseQuery } from "../http/http-error.js";
import type { Role } from "../http/tokens.js";
import { HistoryHealthCache } from "../monitoring/history-health.js";
import { statusOf } from "../monitoring/status.js";
import { findPeople } from "../people-search.js";
import { HISTORY_ROUTE, OPEN_ROUTE, type Service, VIEWER_ROUTE } from "../service.js";

const STATIC_FILES = {
  "/": ["index.html", "text/html"],
  "/console/main.js": ["main.js", "text/javascript"],
  "/console/main.css": ["main.css", "text/css"],
  "/console/icon.svg": ["icon.svg", "image/svg+xml"],
};
const CONTENT_SECURITY_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";
const MAX_SUGGESTIONS = 12;
const namesQuery = z.object({ start: z.optional(z.string()), person: z.optional(z.string().check(z.maxLength(1000))) });

function overviewOf(service: Service, role: Role, health: HistoryHealthCache | undefined): Overview {
  const { workspace, statistics } = service;
  const { settings, rules, restrictions, warnings, exits } = workspace.snapshot;
  return {
    ...statusOf(service),
    exits: exits.map(({ name, hooks, fallbackReason }) => ({
      name,
      hooks,
      ...statistics.exits.get(name),
      slow: statistics.exits.get(name)?.slow ?? fallbackReason,
    })),
    recentFailures: statistics.recentFailures,
    reloadProblems: workspace.loadError?.problems.filter(isError) ?? [],
    warnings: warnings.slice(0, 50),
    timeMs: settings.limits.timeMs,
    fileTypes: settings.fileTypes,
    decisionTables: (["rules", "restrictions"] as const).filter((kind) => settings[kind] !== null),
    isAuditor: role === "auditor",
    isAdmin: role === "admin",
    hasHistory: service.history !== undefined,
    itemsField: settings.itemsField,
    historyHealth: health?.read(),
    findingCount: service.historyCheck?.result?.findings.filter(({ severity }) => severity !== "note").length,
    timeZone: settings.calendar.timeZone,
    fields: [
      ...new Set([
        ...[...rules.columns, ...restrictions.columns].flatMap((column) => fieldOfColumn(column) ?? []),
        ...restrictions.fields,
        ...Object.keys(settings.fieldTypes),
        ...(settings.initialRights === "document" ? [settings.rightsFields.initial] : []),
      ]),
    ],
  };
}

/** Serves the console's page, and the routes that all its views use. */
export function consoleRoutes(app: FastifyInstance, service: Service): void {
  const { workspace } = service;
  for (const [url, [file = "", type = ""]] of Object.entries(STATIC_FILES)) {
    const content = readFileSync(join(packageRoot, "dist", "console", file));
    const headers = {
      "content-type": `${type}; charset=utf-8`,
      "content-security-policy": CONTENT_SECURITY_POLICY,
      "x-content-type-options": "nosniff",
      "referrer-policy": "no-referrer",
      "cache-control": "no-cache",
    };
    app.get(url, OPEN_ROUTE, (_, reply) => reply.headers(headers).send(content));
  }

  const health = service.history && new HistoryHealthCache(service.history.store.reader);
  app.get("/console/overview", VIEWER_ROUTE, ({ role }) => overviewOf(service, role, health));

  const suggestPeople = async (text: string, seesNames: boolean) =>
    (await findPeople(workspace.snapshot.names.directory, text, seesNames)).slice(0, MAX_SUGGESTIONS);
  // People's full names need the tokens that the history needs. Logins do not.
  app.get("/console/people", HISTORY_ROUTE, ({ query }) =>
    suggestPeople(parseQuery(namesQuery, query).person ?? "", true),
  );
  app.get("/console/names", VIEWER_ROUTE, async ({ query }): Promise<Suggestion[]> => {
    const { start = "", person } = parseQuery(namesQuery, query);
    const { directory } = workspace.snapshot.names;
    if (person !== undefined) return suggestPeople(person, false);
    return (["profile", "user"] as const).flatMap((kind) =>
      directory.namesStartingWith(kind, nameKey(start), MAX_SUGGESTIONS).map((name) => ({ name, kind })),
    );
  });
}
