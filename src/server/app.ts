import fastify, { type FastifyError, type FastifyInstance, type FastifyReply, type FastifyRequest } from "fastify";
import type { Recorder } from "../history/record/recorder.js";
import { HistoryError } from "../history/store-process.js";
import { RunStopped } from "../pipeline/run-stopped.js";
import { LIMITS, megabytes } from "../support/limits.js";
import type { Log } from "../support/log.js";
import { LoadError } from "../support/problems.js";
import { quote } from "../support/quote.js";
import type { Workspace } from "../workspace/workspace.js";
import { parseBody, parseLargeBody } from "./http/body.js";
import { drain } from "./http/drain.js";
import { HttpError, historyDown } from "./http/http-error.js";
import { Queue } from "./http/queue.js";
import { createAuthorizer, type Tokens } from "./http/tokens.js";
import { HistoryCheck } from "./monitoring/history-check.js";
import { Statistics } from "./monitoring/statistics.js";
import { apiRoutes } from "./routes/api.js";
import { consoleRoutes } from "./routes/console.js";
import { directoryRoutes } from "./routes/directory.js";
import { historyRoutes } from "./routes/history.js";
import { rulesRoutes } from "./routes/rules.js";
import { trialRoutes } from "./routes/trial.js";
import type { Service } from "./service.js";

/** A smaller body is parsed within a few milliseconds. */
const LARGE_BODY_BYTES = 512 * 1024;
const CLOSE_IDLE_INTERVAL_MS = 50;

function asHttpError(error: FastifyError): HttpError {
  if (error instanceof HttpError) return error;
  if (error instanceof HistoryError) {
    const { code, reason } = error;
    return !code || code === "unusable"
      ? new HttpError(503, "history_down", reason)
      : new HttpError(code === "pruned" ? 410 : 404, code, reason);
  }
  if (error instanceof LoadError || error instanceof RunStopped) return new HttpError(422, "bad_input", error.message);
  if (error.statusCode === 413)
    return new HttpError(
      413,
      "too_large",
      `The body is larger than the limit of ${megabytes(LIMITS.requestBytes)}. Send fewer documents at once.`,
    );
  if (error.statusCode === 415)
    return new HttpError(415, "bad_type", 'The body must be JSON, with the header "Content-Type: application/json".');
  const status = error.statusCode ?? 500;
  return new HttpError(status, status < 500 ? "bad_request" : "internal", error.message);
}

/** Creates the HTTP service with its console. `close()` lets running requests finish. */
export function createApp(
  workspace: Workspace,
  options: { tokens: Tokens; log: Log; maxQueue: number; history?: Recorder | undefined },
): FastifyInstance {
  const { tokens, log, history } = options;
  const queue = new Queue(options.maxQueue);
  const statistics = new Statistics(workspace, log);
  const historyCheck = history && new HistoryCheck(workspace, history.store.reader);
  const service: Service = { workspace, queue, statistics, tokens, log, history, historyCheck };
  const sendError = async (thrown: FastifyError, request: FastifyRequest, reply: FastifyReply) => {
    // While the store hangs, decisions fill the queue as they wait for it. The caller should learn the real cause.
    const outage = thrown.code === "overloaded" && !queue.isClosing ? history?.lastError : undefined;
    const { status, code, message, details } = outage ? historyDown() : asHttpError(thrown);
    if (status === 500) log.error({ route: request.routeOptions.url, stack: thrown.stack }, "A request failed");
    if (status === 401) reply.header("www-authenticate", "Bearer");
    if (status === 503) reply.header("retry-after", "1");
    if (code === "overloaded" && request.method === "POST") queue.refused++;
    await drain(request.raw);
    // Fastify does not set the type for a route that has its own serializer.
    reply.type("application/json; charset=utf-8");
    return reply.code(status).send({ error: { code, message }, ...details });
  };
  const app = fastify({
    bodyLimit: LIMITS.requestBytes,
    requestTimeout: 60_000,
    return503OnClosing: false,
    frameworkErrors: sendError,
  });

  // Only JSON is accepted. It is read as bytes, because `parseBody` detects the encoding.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("application/json", { parseAs: "buffer" }, (_, body, done) => {
    if (body.length > LARGE_BODY_BYTES)
      return void parseLargeBody(body as Buffer).then((value) => done(null, value), done);
    let value: unknown;
    try {
      value = parseBody(body as Buffer);
    } catch (error) {
      return done(error as Error);
    }
    return done(null, value);
  });

  app.decorateRequest("author", "");
  app.decorateRequest("role", "user");
  const authorize = createAuthorizer(tokens, log);
  app.addHook("onRequest", (request, _, done) => {
    const { name, role } = authorize(request, request.routeOptions.config.audience ?? "user");
    request.author = name;
    request.role = role;
    done();
  });

  app.setErrorHandler(sendError);
  app.setNotFoundHandler(({ method, url }, reply) => {
    const [path = ""] = url.split("?");
    const allowed = app.supportedMethods.filter((known) => app.hasRoute({ method: known, url: path }));
    if (allowed.length > 0) {
      reply.header("allow", allowed.join(", "));
      throw new HttpError(405, "bad_method", `${path} takes ${allowed.join(" or ")}, not ${method}.`);
    }
    throw new HttpError(404, "not_found", `There is no ${quote(path)}. /openapi.json lists the routes.`);
  });

  app.addHook("preClose", (done) => {
    queue.isClosing = true;
    // Without this timer, a connection that was busy when closing began would stay open for its next request.
    setInterval(() => app.server.closeIdleConnections(), CLOSE_IDLE_INTERVAL_MS).unref();
    done();
  });

  apiRoutes(app, service);
  directoryRoutes(app, service);
  historyRoutes(app, service);
  consoleRoutes(app, service);
  trialRoutes(app, service);
  rulesRoutes(app, service);
  return app;
}
