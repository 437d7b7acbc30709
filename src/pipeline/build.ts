// The steps of one document's build: check it, work out the workflow list and the rules' grants, run the exits, apply
// the restrictions, and check whether any value that is in doubt changes the list.
import { readDocumentRights } from "../rights/list/document-rights.js";
import type { RuleDoubt } from "../rights/list/doubt.js";
import { nameKey } from "../rights/list/list.js";
import type { BuildError } from "../rights/list/result.js";
import { Refusal } from "../rights/list/result.js";
import { adoptableNames, replacedProfiles, withAdopted } from "../rights/list/workflow/adoption.js";
import { buildWorkflowList } from "../rights/list/workflow/workflow.js";
import { idOf } from "../sources/documents/document-checker.js";
import type { DocumentRecord } from "../sources/documents/document-record.js";
import { messageOf } from "../support/problems.js";
import type { BuildInput, BuildTrace } from "./build-trace.js";
import { failed } from "./build-trace.js";
import { checkDoubts } from "./doubts/check-doubts.js";
import { withLostRevokes } from "./exits/lost-revokes.js";
import { runExits } from "./exits/run-exits.js";
import { hasLostValue, refuseLostInExits, refuseLostInRules } from "./lost-values.js";
import { withRestrictions } from "./restrict.js";
import type { Snapshot } from "./snapshot.js";

/** Checks the document, and works out the workflow's list and the rules'. Throws a `Refusal`. */
function buildInputOf(snapshot: Snapshot, record: DocumentRecord, now: number): BuildInput {
  if (record.fault !== undefined) throw new Refusal("invalid_document", record.fault);
  const { names, settings } = snapshot;
  const document = snapshot.checker.check(record.value, record.notationOf);
  refuseLostInRules(document, snapshot);
  if (record.warnings) document.warnings.push(...record.warnings);
  const today = settings.calendar.dayOf(now);
  const workflow = buildWorkflowList(document, settings.rightsFields.workflow, names, today);
  const { warnings } = document;
  const doubts: RuleDoubt[] = [];
  const given =
    settings.initialRights === "document"
      ? readDocumentRights(document, settings.rightsFields.initial, names).items
      : [];
  const granted = snapshot.rules.grant({ document, today, names, tables: snapshot.tables, warnings, doubts }, given);
  return completeInput(snapshot, { document, now, today, workflow, granted, warnings, doubts });
}

/** All that a build starts from, except for the restrictions. No caller can leave those out. */
export type OwnInput = Omit<BuildInput, "restrictions" | "hasLostValue">;

function completeInput({ restrictions, names, tables }: Snapshot, input: OwnInput): BuildInput {
  const { document, now, today, granted, workflow, warnings, doubts } = input;
  const applying = restrictions.applying({ document, today, names, tables, warnings, doubts });
  return {
    document,
    now,
    today,
    granted,
    workflow,
    warnings,
    doubts,
    restrictions: applying,
    hasLostValue: hasLostValue(document),
  };
}

/** The steps that follow the exits, in every kind of build. Throws a `Refusal`. */
function afterExits(trace: BuildTrace, signal?: AbortSignal): Promise<BuildTrace> {
  refuseLostInExits(trace);
  return checkDoubts(withLostRevokes(withRestrictions(trace)), signal);
}

/**
 * Builds one document's rights. Whatever goes wrong is a failed result of that document, so one document can never end
 * a run. The promise rejects only if `signal` aborts.
 */
export async function build(
  snapshot: Snapshot,
  record: DocumentRecord,
  now: number,
  signal?: AbortSignal,
): Promise<BuildTrace> {
  try {
    const input = buildInputOf(snapshot, record, now);
    const trace = await (record.adopts ? runExitsAdopting(snapshot, input, signal) : runExits(snapshot, input, signal));
    return await afterExits(trace, signal);
  } catch (error) {
    signal?.throwIfAborted();
    return failedBuild(snapshot, record, error);
  }
}

/** As `build`, for a caller that has made the two lists itself. */
export async function buildFrom(snapshot: Snapshot, input: OwnInput): Promise<BuildTrace> {
  try {
    refuseLostInRules(input.document, snapshot);
    return await afterExits(await runExits(snapshot, completeInput(snapshot, input)));
  } catch (error) {
    return failedBuild(snapshot, { value: { id: input.document.id } }, error);
  }
}

/**
 * Runs the exits, and adopts into the workflow list each stored name that the document would otherwise lose. Exits may
 * grant less once they see the adopted names, so this repeats until no further name is lost.
 */
async function runExitsAdopting(snapshot: Snapshot, first: BuildInput, signal?: AbortSignal): Promise<BuildTrace> {
  const { settings, names } = snapshot;
  const stored = adoptableNames(first.document, settings, names);
  let { workflow } = first;
  while (true) {
    const trace = await runExits(snapshot, { ...first, workflow }, signal);
    const { result } = trace;
    if (!result.ok) return trace;
    const removed = new Set(result.removed);
    let lost = stored.filter((name) => removed.has(name.text) && !first.granted.has(name) && !workflow.has(name));
    if (lost.length > 0 && settings.restrictions) {
      const replaced = replacedProfiles(result, first.document, settings, names);
      lost = lost.filter(({ text }) => !names.directory.user(text)?.profiles.some((one) => replaced.has(nameKey(one))));
    }
    if (lost.length === 0) return trace;
    workflow = withAdopted(workflow, lost, settings);
  }
}

/** A `Refusal` is the document's fault. Anything else that is thrown is ours. */
function failedBuild(snapshot: Snapshot, { value, file, line }: DocumentRecord, thrown: unknown): BuildTrace {
  const isRefusal = thrown instanceof Refusal;
  const code = isRefusal ? thrown.code : "internal";
  const message = isRefusal
    ? thrown.message
    : `An unexpected error ended this document's build: ${messageOf(thrown)} (This is a fault of gacl. The log shows where. Please report it.)`;
  const isPlaced = file !== undefined && line !== undefined;
  const error: BuildError = isPlaced ? { code, message: `${file}:${line}: ${message}`, file, line } : { code, message };
  return {
    result: failed(snapshot, idOf(value), error),
    snapshot,
    input: undefined,
    calls: [],
    ...(!isRefusal && { internalError: thrown }),
  };
}
