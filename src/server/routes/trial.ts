import type { FastifyInstance } from "fastify";
import * as z from "zod/mini";
import { exitSources, lineOfStep } from "../../analysis/explain/exit-source.js";
import { withMissingFields } from "../../analysis/explain/missing-fields.js";
import { stepsOf } from "../../analysis/explain/steps.js";
import { storedAccess, userByLoginOrAlias, verdictOn } from "../../analysis/explain/verdict.js";
import { withResultStored } from "../../history/query/latest-states.js";
import { neededMaskedFields } from "../../history/query/needed-fields.js";
import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { HOOK_ORDER } from "../../rights/list/exits/hooks.js";
import { Refusal } from "../../rights/list/result.js";
import { casesFolder } from "../../sources/cases/case-files.js";
import { readCasesInSteps } from "../../sources/cases/cases.js";
import type { DocumentRecord } from "../../sources/documents/document-record.js";
import { itemTableOf } from "../../sources/documents/items/item-table.js";
import { toPlainDocument } from "../../sources/documents/plain-document.js";
import { quote } from "../../support/quote.js";
import { inSlices, mapInSlices } from "../../support/slices.js";
import type {
  CaseDocuments,
  ExitSource,
  ParsedDocuments,
  RecordedDocument,
  Trial,
  TrialDocument,
} from "../console-api.js";
import { HttpError, parseInput, parseQuery, refuseWithoutHistory } from "../http/http-error.js";
import { ADMIN_ROUTE, CASES_ROUTE, HISTORY_ROUTE, parseRequestTime, type Service, withQueueRoom } from "../service.js";
import { readUploads, uploadSchema } from "./uploads.js";

const MAX_OFFERED_DOCUMENTS = 200;

const optionalText = z.optional(z.string());
const trialSchema = z.object({
  document: z.unknown(),
  user: optionalText,
  now: optionalText,
  masked: z.optional(z.array(z.string())),
});
const sourceSchema = z.object({
  file: z.string(),
  hook: z.optional(z.enum(HOOK_ORDER)),
  verb: z.optional(z.enum(["grant", "revoke"])),
  name: optionalText,
  reason: optionalText,
});

/** A refused document is converted too, so that it can be mended in the form. */
function toTrialDocument(record: DocumentRecord, { checker, settings }: Snapshot): [TrialDocument, Refusal?] {
  try {
    if (record.fault !== undefined) throw new Refusal("invalid_document", record.fault);
    const checked = checker.check(record.value, record.notationOf);
    const itemTable = settings.itemsField === undefined ? undefined : itemTableOf(checked, settings.itemsField);
    return [{ ...toPlainDocument(record, checked, settings), itemTable }];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return [toPlainDocument(record, undefined, settings), error];
  }
}

function answerAbout(login: string, trace: BuildTrace): Pick<Trial, "person" | "verdict"> {
  const { result, snapshot } = trace;
  const { directory } = snapshot.names;
  const user = userByLoginOrAlias(login, directory);
  if (!user) return { person: directory.profileName(login) === undefined ? "unknown" : "profile" };
  return {
    person: { login: user.login, profiles: user.profiles, stored: storedAccess(user, trace) },
    verdict: result.ok ? verdictOn(user, result, trace) : undefined,
  };
}

/** The routes of the console's view "Try a document". A trial is not a decision, so it is not logged. */
export function trialRoutes(app: FastifyInstance, service: Service): void {
  const { workspace, history } = service;

  app.post("/console/try", async (request): Promise<Trial> => {
    const { document, user, now, masked } = parseInput(trialSchema, request.body);
    const trace = await withQueueRoom(service, request, 1, () =>
      workspace.build({ value: document }, parseRequestTime(now || undefined, workspace)),
    );
    return {
      result: withMissingFields(trace),
      steps: stepsOf(trace),
      neededMasked: neededMaskedFields(masked, trace),
      ...(user?.trim() && answerAbout(user, trace)),
    };
  });

  app.post("/console/documents", async (request): Promise<ParsedDocuments> => {
    const { snapshot } = workspace;
    const parsed: ParsedDocuments = { documents: [], faults: [], isCut: false };
    for await (const records of readUploads([parseInput(uploadSchema, request.body)], service)) {
      for (const record of records) {
        if (parsed.documents.length + parsed.faults.length >= MAX_OFFERED_DOCUMENTS) return { ...parsed, isCut: true };
        const [document, refusal] = toTrialDocument(record, snapshot);
        if (refusal) parsed.faults.push(`${record.line}: ${refusal.message}`);
        else parsed.documents.push(document);
      }
    }
    return parsed;
  });

  app.get("/console/cases", CASES_ROUTE, async (): Promise<CaseDocuments> => {
    const { snapshot } = workspace;
    const { settings } = snapshot;
    const { cases } = await inSlices(readCasesInSteps(casesFolder(settings), settings));
    return {
      cases: await mapInSlices(cases.slice(0, MAX_OFFERED_DOCUMENTS), ({ name, file, line, now, ...rest }) => ({
        name,
        file,
        line,
        day: now === undefined ? "" : settings.calendar.dayOf(now),
        hasStandIns: rest.standIns !== undefined,
        expectsError: rest.expect.error !== undefined,
        document: toTrialDocument({ value: rest.document }, snapshot)[0],
      })),
      isCut: cases.length > MAX_OFFERED_DOCUMENTS,
    };
  });

  app.get("/console/history/document", HISTORY_ROUTE, async ({ query }): Promise<RecordedDocument> => {
    const { decision } = parseQuery(z.object({ decision: z.string() }), query);
    if (!history) refuseWithoutHistory();
    const recorded = await history.store.reader.ask("decision", decision);
    const { at, revision, result, masked = [] } = recorded;
    const [document] = toTrialDocument(withResultStored(recorded), workspace.snapshot);
    return { at, result: { ...result, revision }, masked, document };
  });

  app.get("/console/exit-source", ADMIN_ROUTE, ({ query }): ExitSource => {
    const { file, ...clues } = parseQuery(sourceSchema, query);
    const text = exitSources(workspace.snapshot).get(file);
    if (text === undefined) throw new HttpError(404, "not_found", `No loaded exit has the file ${quote(file)}.`);
    return { text, line: lineOfStep(text, clues) };
  });
}
