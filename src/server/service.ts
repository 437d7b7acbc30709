import type { FastifyRequest } from "fastify";
import type { Recorder } from "../history/record/recorder.js";
import { instantOf } from "../pipeline/now.js";
import type { Log } from "../support/log.js";
import { messageOf } from "../support/problems.js";
import type { Workspace } from "../workspace/workspace.js";
import { HttpError } from "./http/http-error.js";
import type { Queue } from "./http/queue.js";
import type { Audience, Role, Tokens } from "./http/tokens.js";
import type { HistoryCheck } from "./monitoring/history-check.js";
import type { Statistics } from "./monitoring/statistics.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** Who may use the route. The default is `user`. */
    audience?: Audience;
  }
  interface FastifyRequest {
    /** The administrator's name, or `sync` for the directory job. It is set on routes that need one of their tokens. */
    author: string;
    /** The role of the token. It is `user` wherever no token is needed. */
    role: Role;
  }
}

/** The parts of the service that the routes share. */
export interface Service {
  workspace: Workspace;
  queue: Queue;
  statistics: Statistics;
  tokens: Tokens;
  history: Recorder | undefined;
  /** Undefined without a history. */
  historyCheck: HistoryCheck | undefined;
  log: Log;
}

export const OPEN_ROUTE = { config: { audience: "open" } } as const;
export const VIEWER_ROUTE = { config: { audience: "viewer" } } as const;
export const HISTORY_ROUTE = { config: { audience: "history" } } as const;
export const CASES_ROUTE = { config: { audience: "cases" } } as const;
export const ADMIN_ROUTE = { config: { audience: "admin" } } as const;

/** Parses an ISO date or time from a request. Without a text, it returns the current time. */
export function parseRequestTime(text: string | undefined, { snapshot }: Workspace): number {
  try {
    // In a query string, the `+` of an offset like `+01:00` arrives as a space.
    return instantOf(text?.replace(/(T\S+) /, "$1+"), snapshot.settings.calendar, "now");
  } catch (error) {
    throw new HttpError(400, "bad_request", messageOf(error));
  }
}

/** Reserves room in the queue while `work` runs. Throws a 503 error if there is none. */
export async function withQueueRoom<T>(
  { queue }: Service,
  request: FastifyRequest,
  documents: number,
  work: () => Promise<T>,
): Promise<T> {
  // A chunked body has no Content-Length, and counts as 64 KB.
  const release = queue.reserve(documents, Number(request.headers["content-length"] ?? 65_536));
  try {
    return await work();
  } finally {
    release();
  }
}
