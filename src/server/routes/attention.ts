import type { FastifyInstance } from "fastify";
import * as z from "zod/mini";
import type { HistoryCheckState } from "../console-api.js";
import { HttpError, parseQuery } from "../http/http-error.js";
import { HISTORY_ROUTE, type Service } from "../service.js";

const checkQuery = z.object({ again: z.optional(z.enum(["true", "false"])) });

/** Serves what the console shows about all recorded documents. monitoring/history-check.ts describes the answer. */
export function attentionRoutes(app: FastifyInstance, { historyCheck }: Service): void {
  app.addHook("onClose", async () => historyCheck?.close());

  app.get("/console/history/check", HISTORY_ROUTE, ({ query }): Promise<HistoryCheckState> => {
    if (!historyCheck) throw new HttpError(404, "no_history", "This workspace keeps no history.");
    return historyCheck.ask(parseQuery(checkQuery, query).again === "true");
  });
}
