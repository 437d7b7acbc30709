import { parse } from "node:path";
import type { FastifyInstance, FastifyRequest } from "fastify";
import * as z from "zod/mini";
import { reviewCases } from "../../analysis/cases/case-review.js";
import { compare } from "../../analysis/diff/compare.js";
import { checkFile, checkGrid, rulesOfFile, saveGrid } from "../../editing/rules/edit-rules.js";
import { gridAsCsv, gridAsWorkbook, readGrid, TABLE_TITLES } from "../../editing/rules/grid-files.js";
import { type RuleGrid, readRuleFile } from "../../editing/rules/rule-file.js";
import { RunStopped } from "../../pipeline/run-stopped.js";
import type { DecisionTable, DecisionTableKind } from "../../rights/rules/decision-table.js";
import { LIMITS } from "../../support/limits.js";
import { isError, LoadError } from "../../support/problems.js";
import type { ParsedRules, RulesPage, RulesReview, SavedRules, Upload } from "../console-api.js";
import { HttpError, parseInput, parseQuery } from "../http/http-error.js";
import { largeJson } from "../http/large-json.js";
import { MAX_BACKGROUND_BUILDS } from "../http/queue.js";
import { ADMIN_ROUTE, type Service, withQueueRoom } from "../service.js";
import { documentsForReview, type ReviewDocuments } from "./review-documents.js";
import { chunksOf, readUploads, uploadSchema } from "./uploads.js";

const gridShape = {
  columns: z.array(z.string().check(z.minLength(1))).check(z.maxLength(500)),
  rows: z.array(z.array(z.string())).check(z.maxLength(LIMITS.rules)),
};
const gridSchema = z.compile(z.object(gridShape));
const previewSchema = z.compile(z.object({ ...gridShape, documents: z.array(uploadSchema) }));
const downloadSchema = z.compile(z.object({ ...gridShape, format: z.enum(["csv", "xlsx"]) }));
const saveSchema = z.compile(z.object({ ...gridShape, version: z.string() }));
const reasonSchema = z.object({
  reason: z.optional(
    z.string().check(z.trim(), z.maxLength(LIMITS.reasonChars, `Write at most ${LIMITS.reasonChars} characters`)),
  ),
});

const tableQuery = z.object({ table: z.optional(z.enum(["rules", "restrictions"])) });

const NO_TABLE = {
  rules: 'This workspace has no rules: "rules" is null in its configuration.',
  restrictions: 'This workspace has no restrictions: its configuration names no file under "restrictions".',
};

/** Returns the table that a request is about: the rules, unless it has `?table=restrictions`. */
export function tableOf({ query }: FastifyRequest): DecisionTableKind {
  return parseQuery(tableQuery, query).table ?? "rules";
}

/** Parsing would copy all rows in one go. These schemas change no value, so a valid body is used as it is. */
function parseGrid<Schema extends z.ZodMiniType>(schema: Schema, { body }: FastifyRequest): z.output<Schema> {
  return z.validate(schema, body) ? (body as z.output<Schema>) : parseInput(schema, body);
}

function throwConflict(kind: DecisionTableKind): never {
  throw new HttpError(
    409,
    "conflict",
    `The ${kind} were changed by someone else since you opened them. Nothing was saved.`,
  );
}

/** The routes of the console's editor, for the rules and the restrictions. */
export function rulesRoutes(app: FastifyInstance, service: Service): void {
  const { workspace, tokens, log } = service;
  const locateFile = (request: FastifyRequest) => {
    const kind = tableOf(request);
    const ref = workspace.snapshot.settings[kind];
    if (!ref || !("path" in ref)) throw new HttpError(404, `no_${kind}`, NO_TABLE[kind]);
    return { kind, ref };
  };
  const readCurrentFile = async (request: FastifyRequest) => {
    const { kind, ref } = locateFile(request);
    return { ref, file: await readRuleFile(ref, kind, workspace.snapshot.settings) };
  };
  const readEditableFile = async (request: FastifyRequest) => {
    const { ref, file } = await readCurrentFile(request);
    if (!file.layout)
      throw new HttpError(403, "read_only", `${ref.file} is a workbook, and is read-only here. Edit it in Excel.`);
    return { ref, file: { ...file, layout: file.layout } };
  };
  const validatedRules = async (edited: RuleGrid, { ref, file }: Awaited<ReturnType<typeof readEditableFile>>) => {
    const { rules, problems } = await checkGrid(edited, file, ref, workspace.snapshot);
    if (!rules) throw new HttpError(422, "bad_rules", `The table has errors. ${problems.find(isError)?.message}`);
    return rules;
  };
  /**
   * Reads an edited table from a request. Throws if the file has changed since the edit began, or the table has errors.
   */
  const parseProposedEdit = async (request: FastifyRequest) => {
    const { version, ...edited } = parseGrid(saveSchema, request);
    const opened = await readEditableFile(request);
    if (opened.file.version !== version) throwConflict(tableOf(request));
    return { version, edited, opened, rules: await validatedRules(edited, opened) };
  };
  const impactOf = (
    { batches, wrapBuilder = (builder) => builder }: Omit<ReviewDocuments, "source">,
    { old, next, now }: { old: DecisionTable; next: DecisionTable; now: number },
  ) =>
    compare(batches, {
      old: workspace.withRules(old),
      next: wrapBuilder(workspace.withRules(next)),
      now,
      maxAhead: MAX_BACKGROUND_BUILDS,
    });

  app.get("/console/rules", async (request, reply) => {
    const { ref, file } = await readCurrentFile(request);
    const page: RulesPage = {
      file: ref.file,
      columns: file.columns,
      rows: file.rows,
      lines: file.lines,
      version: file.version,
      canSave: tokens.admins.length > 0 && file.layout !== undefined,
      isWorkbook: file.layout === undefined,
    };
    return largeJson(reply, page);
  });

  app.post("/console/rules/check", async (request) => {
    const { ref, file } = await readCurrentFile(request);
    const { layout } = file;
    if (layout)
      return (await checkGrid(parseGrid(gridSchema, request), { ...file, layout }, ref, workspace.snapshot)).problems;
    return checkFile(file, ref, workspace.snapshot);
  });

  app.post("/console/rules/preview", async (request, reply) => {
    const { documents, ...edited } = parseGrid(previewSchema, request);
    const change = {
      old: workspace.snapshot[tableOf(request)],
      next: await validatedRules(edited, await readEditableFile(request)),
      now: Date.now(),
    };
    const impact = await withQueueRoom(service, request, MAX_BACKGROUND_BUILDS, () =>
      impactOf({ batches: readUploads(documents, service) }, change),
    );
    return largeJson(reply, impact);
  });

  app.post("/console/rules/review", ADMIN_ROUTE, async (request, reply) => {
    const { opened, rules } = await parseProposedEdit(request);
    const change = {
      old: await rulesOfFile(opened.file, opened.ref, workspace.snapshot),
      next: rules,
      now: Date.now(),
    };
    const review = await withQueueRoom(service, request, MAX_BACKGROUND_BUILDS, async (): Promise<RulesReview> => {
      const cases = await reviewCases(workspace, change);
      const documents = documentsForReview(request, service);
      if (!documents) return { cases };
      try {
        return { cases, source: documents.source, impact: await impactOf(documents, change) };
      } catch (error) {
        if (!(error instanceof LoadError || error instanceof RunStopped)) throw error;
        return { cases, source: documents.source, impactError: error.message };
      }
    });
    return largeJson(reply, review);
  });

  app.post("/console/rules/read", async (request, reply) => {
    const upload = parseInput(uploadSchema, request.body);
    const parsed: ParsedRules = await readGrid(
      chunksOf(upload),
      upload.name,
      tableOf(request),
      workspace.snapshot.settings,
    );
    return largeJson(reply, parsed);
  });

  app.post("/console/rules/download", async (request): Promise<Upload> => {
    const { format, ...edited } = parseGrid(downloadSchema, request);
    const { kind, ref } = locateFile(request);
    const bytes =
      format === "csv"
        ? await gridAsCsv(edited, ref.file, (await readCurrentFile(request)).file.layout)
        : await gridAsWorkbook(edited, kind);
    return { name: `${parse(ref.path).name}.${format}`, base64: bytes.toString("base64") };
  });

  app.put("/console/rules", ADMIN_ROUTE, async (request): Promise<SavedRules> => {
    const reason = parseInput(reasonSchema, request.body).reason || undefined;
    const { version, edited, opened, rules } = await parseProposedEdit(request);
    const noteAuthor = (bytes: Uint8Array) => service.history?.noteAuthor(request.author, bytes, reason);
    const saved =
      (await saveGrid(edited, opened.file, opened.ref, workspace.snapshot, noteAuthor)) ?? throwConflict(rules.kind);
    log.info(
      {
        file: opened.ref.file,
        from: version,
        to: saved.version,
        [rules.kind]: rules.all.length,
        backup: saved.backup,
        by: request.author,
        reason,
        address: request.ip,
      },
      `${TABLE_TITLES[rules.kind]} saved`,
    );
    return saved;
  });
}
