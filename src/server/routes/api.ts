import type { FastifyInstance, FastifyRequest } from "fastify";
import * as z from "zod/mini";
import { withMissingFields } from "../../analysis/explain/missing-fields.js";
import { accessOfLogin } from "../../analysis/explain/verdict.js";
import { buildStream, MAX_AHEAD, type Outcome } from "../../pipeline/build-stream.js";
import type { BuildTrace } from "../../pipeline/build-trace.js";
import { RunStopped } from "../../pipeline/run-stopped.js";
import { isStored, requireStoredLists } from "../../pipeline/stored-lists.js";
import { documentSchema, idOf } from "../../sources/documents/document-checker.js";
import type { DocumentRecord } from "../../sources/documents/document-record.js";
import { check, isRecord } from "../../sources/schema.js";
import { LIMITS } from "../../support/limits.js";
import { noteUrgentWork } from "../../support/slices.js";
import { batchedTurns } from "../http/batched-turns.js";
import { describeFaults, HttpError, historyDown, parseInput, parseQuery } from "../http/http-error.js";
import { createMetrics } from "../monitoring/metrics.js";
import { statusOf } from "../monitoring/status.js";
import { openApi } from "../openapi.js";
import { checkRequest, MAX_DOCUMENTS, nowQuery, rightsQuery } from "../schemas.js";
import { OPEN_ROUTE, parseRequestTime, type Service, withQueueRoom } from "../service.js";
import { asciiJson, briefResultOf } from "./brief.js";

/**
 * The number of requests that start their builds together. With larger batches, the sandbox would be idle while the
 * host reads the requests, and then the host would be idle while the exits run.
 */
const MAX_BATCH_SIZE = 24;

const compiledDocumentSchema = z.compile(documentSchema, { strict: true });
/** Checks only the outer object of `/v1/check`. The document stays as it was sent, and is checked like any other. */
const checkEnvelope = z.extend(checkRequest, {
  document: z.custom(isRecord, {
    error: ({ input }) => (input === undefined ? "is missing" : "must be an object, like {...}"),
  }),
});

/** A document that violates the schema fails like any other invalid document. The rest of its array is still built. */
function toDocumentRecord(value: unknown): DocumentRecord {
  if (z.validate(compiledDocumentSchema, value)) return { value };
  const { faults = [] } = check(compiledDocumentSchema, value, "A document");
  return { value, fault: describeFaults(faults) };
}

/** The options in a request's query, with `now` as a timestamp. */
type BuildOptions = Omit<z.output<typeof rightsQuery>, "now"> & { now: number };

function responseOf(trace: BuildTrace, { brief }: BuildOptions): object {
  return brief === "true" ? briefResultOf(trace) : withMissingFields(trace);
}

/** The routes that build and check rights, and those for monitoring. */
export function apiRoutes(app: FastifyInstance, service: Service): void {
  const { workspace, queue, statistics, history } = service;
  const waitForTurn = batchedTurns(MAX_BATCH_SIZE);
  const parseOptions = ({ url, query }: FastifyRequest, schema: typeof rightsQuery | typeof nowQuery): BuildOptions => {
    if (!url.includes("?")) return { now: Date.now() };
    const { now, ...flags } = parseQuery(schema, query);
    return { ...flags, now: parseRequestTime(now, workspace) };
  };
  /**
   * Records a build in the history, and logs it. This happens before the response is sent, so that a caller never gets
   * a decision that the history is missing. A dry run is not logged. It is recorded only with `confirm`, and only if
   * the document already has the resulting lists.
   */
  const logAndRecord = async (outcome: Outcome, options: BuildOptions, started: number): Promise<BuildTrace> => {
    const { record, trace } = options.brief === "true" ? requireStoredLists(outcome) : outcome;
    const isDryRun = options.dryRun === "true";
    const isRecorded = history && (!isDryRun || (options.confirm === "true" && isStored(trace)));
    const decided = isRecorded
      ? await history.record({ record, trace }, { now: options.now, skipIfUnchanged: isDryRun })
      : trace;
    if (!isDryRun) statistics.recordDecision(decided, performance.now() - started);
    return decided;
  };
  const build = (record: DocumentRecord, { adopt, now }: BuildOptions, signal?: AbortSignal) => {
    if (adopt === "true") record.adopts = true;
    return workspace.build(record, now, signal);
  };
  const decide = async (record: DocumentRecord, options: BuildOptions): Promise<BuildTrace> => {
    noteUrgentWork();
    await waitForTurn();
    const started = performance.now();
    return logAndRecord({ record, trace: await build(record, options) }, options, started);
  };

  /**
   * Builds finish in any order, but they are recorded in the order of the array. If a document appears several times,
   * its last appearance therefore becomes its latest state in the history.
   */
  const decideAll = async (documents: unknown[], options: BuildOptions): Promise<object[]> => {
    const results: object[] = [];
    const startTimes: number[] = [];
    const batches = async function* () {
      yield documents.map(toDocumentRecord);
    };
    const stream = buildStream(batches(), (record, signal) => {
      startTimes.push(performance.now());
      return build(record, options, signal);
    });
    const respond = async (outcome: Outcome, index: number) =>
      responseOf(await logAndRecord(outcome, options, startTimes[results.length + index] as number), options);
    try {
      for await (const outcomes of stream) results.push(...(await Promise.all(outcomes.map(respond))));
      return results;
    } catch (error) {
      if (!(error instanceof RunStopped)) throw error;
      // The run was stopped early. The results so far stay valid, and each remaining document gets an error.
      const notBuilt = {
        ok: false,
        revision: workspace.snapshot.revision,
        log: "",
        error: { code: "overloaded", message: `Not built. ${error.message}` },
      } as const;
      return [...results, ...documents.slice(results.length).map((value) => ({ id: idOf(value), ...notBuilt }))];
    }
  };

  app.post("/v1/rights", async (request, reply) => {
    const { body } = request;
    const options = parseOptions(request, rightsQuery);
    if (options.initialRights && workspace.snapshot.settings.initialRights !== options.initialRights)
      throw new HttpError(
        409,
        "wrong_configuration",
        'The documents bring their own initial rights, which the rules of this service would replace. Set "initialRights": "document" in its gacl.config.json.',
      );
    if (options.brief === "true") reply.type("application/json").serializer(asciiJson);
    if (Array.isArray(body)) {
      if (body.length > MAX_DOCUMENTS)
        throw new HttpError(
          413,
          "too_large",
          `The array has more than the limit of ${MAX_DOCUMENTS} documents. Send it in parts.`,
        );
      return withQueueRoom(service, request, Math.min(body.length, MAX_AHEAD), () => decideAll(body, options));
    }
    if (!isRecord(body)) throw new HttpError(400, "bad_request", "The body must be a document, or an array of them.");
    const trace = await withQueueRoom(service, request, 1, () => decide(toDocumentRecord(body), options));
    reply.code(trace.result.ok ? 200 : 422);
    return responseOf(trace, options);
  });

  app.post("/v1/check", async (request, reply) => {
    const { user, document } = parseInput(checkEnvelope, request.body);
    const { now } = parseOptions(request, nowQuery);
    noteUrgentWork();
    const started = performance.now();
    const trace = await withQueueRoom(service, request, 1, () => workspace.build(toDocumentRecord(document), now));
    const { allowed, via } = accessOfLogin(trace, user);
    statistics.recordDecision(trace, performance.now() - started, { user: user.slice(0, LIMITS.nameChars), allowed });
    if (!trace.result.ok) return reply.code(422).send({ allowed, via, ...trace.result });
    const warnings = trace.result.warnings.filter(({ code }) => code === "doubtful_value");
    return { allowed, via, ...(warnings.length > 0 && { warnings }) };
  });

  app.get("/v1/status", () => statusOf(service));
  const metrics = createMetrics(service);
  app.get("/metrics", async (_, reply) => reply.type(metrics.contentType).send(await metrics.metrics()));
  app.get("/healthz", OPEN_ROUTE, () => ({ ok: true }));
  app.get("/readyz", OPEN_ROUTE, () => {
    queue.assertRoom();
    if (history?.lastError) throw historyDown();
    return { ok: true };
  });
  const description = openApi();
  app.get("/openapi.json", OPEN_ROUTE, () => description);
}
