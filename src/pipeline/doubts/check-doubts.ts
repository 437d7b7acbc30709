// Exports are full of values that can be read in two ways: `6.000` is six or six thousand, and `0` may be text or "no".
// Guessing in silence can leak a document. Warning about every such value would bury the few that matter.
//
// So a build takes one reading, and notes a *doubt*. This file then builds the document again with the other reading. A
// doubt becomes a *finding* only if the list changes. A finding is a warning, and under `strict` it fails the document
// if the list may be too wide.
//
// The trade-off: a doubt costs further runs of the exits. Most documents have none, and the number of runs is capped.
import { isAgentReason } from "../../rights/directory/directory.js";
import type { Doubt, RuleDoubt } from "../../rights/list/doubt.js";
import { doubtWarning } from "../../rights/list/doubt.js";
import { nameKey } from "../../rights/list/list.js";
import { Listing } from "../../rights/list/listing.js";
import type { Entry } from "../../rights/list/result.js";
import { placeOfProblem } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import type { BuildInput, BuildTrace, CallTrace } from "../build-trace.js";
import { failed } from "../build-trace.js";
import { placeOf } from "../exits/exit-error.js";
import { runExits } from "../exits/run-exits.js";
import { doubtsOfLostValues } from "../lost-values.js";
import { withRestrictions } from "../restrict.js";
import type { Snapshot } from "../snapshot.js";
import { differenceOf } from "./difference.js";
import type { DoubtCheck, Finding, Rebuild } from "./doubt-check.js";
import { mayBeTooWide } from "./doubt-check.js";
import { exitDoubtCheck } from "./exit-doubts.js";
import { nameDoubtCheck } from "./name-doubts.js";

const MAX_WARNINGS = 20;
/** Checking a doubt costs a run of the exits. The doubts after this many are reported without that check. */
const MAX_REBUILT_RULES = 16;

/** Checks a doubt of the rules, by running the exits on the grants that the other reading would make. */
function ruleDoubtCheck(doubt: RuleDoubt, index: number, trace: BuildTrace, input: BuildInput): DoubtCheck {
  const { change } = doubt;
  if (!change) return mayBeTooWide(doubt);
  const { more, fewer } = change;
  if (index >= MAX_REBUILT_RULES) {
    const isTooWide = fewer.some(({ denies }) => !denies) || more.some(({ denies }) => denies);
    return async () => [{ doubt, text: "", isTooWide }];
  }
  return async (rebuild) => {
    const granted = new Listing();
    granted.merge(input.granted.items.filter(({ name }) => !fewer.some(({ key }) => key === name.key)));
    for (const name of more) granted.note(name, { type: "rule", at: doubt.at });
    const difference = differenceOf(trace, await rebuild({ ...input, granted }));
    return difference ? [{ doubt, ...difference }] : [];
  };
}

/** An entry is in doubt if it denies an unknown name, or if it is an agent who may be locked and would stay on the list forever. */
function doubtOfEntry(
  { name, kind, sources }: Entry,
  { names, lockDoubts, settings }: Snapshot,
  today: string,
): Doubt | undefined {
  const denied = kind === "unknown" ? names.resolve(name).denies : null;
  if (denied) {
    const what = `${quote(denied.text)} is neither a login nor a profile, so the entry ${quote(name)} denies nobody`;
    return { what, at: sources[0]?.at ?? "", fix: "correct the name, or add it to the directory" };
  }
  const lock = lockDoubts.size > 0 ? lockDoubts.get(nameKey(name)) : undefined;
  const asAgent = lock && sources.find(({ reason }) => isAgentReason(reason));
  if (!lock || !asAgent) return undefined;
  const isLockedLater = today < (lock.from ?? today);
  const tookPartAnyway = sources.some(({ type, reason }) => type === "workflow" && !reason);
  if (isLockedLater || tookPartAnyway) return undefined;
  return {
    what: `${quote(name)} joins the workflow list as the ${asAgent.reason}, but may be locked: the column ${quote(lock.column)} has ${quote(lock.value)}`,
    at: `${"file" in settings.directory ? settings.directory.file : "directory"}:${lock.line}`,
    fix: 'write True or False in a column "Enabled" or "Locked", and start the name of any column that is no lock with "$"',
  };
}

/** An exit that caught the error of a missing API call, and went on, may have left out a revoke. */
function doubtsOfMissingCalls({ exit, missingApiCalls = [] }: CallTrace): Doubt[] {
  return missingApiCalls.map(({ message, stack }) => {
    const { file, line } = placeOf(stack, exit.compiled) ?? { file: exit.compiled.file, line: undefined };
    return {
      what: `The exit went on without an answer: ${message.replace(/\.( .*)?$/s, "")}`,
      at: placeOfProblem({ file: exit.group.root + file, line }),
      fix: "send what it needs with the document or in a table, or take that part out",
    };
  });
}

/** A check for each doubt about a finished list. Nearly every document has none. */
function doubtChecksOf(trace: BuildTrace): DoubtCheck[] {
  const { result, input, snapshot } = trace;
  if (!result.ok || !input) return [];
  const checks = input.doubts.map((doubt, index) => ruleDoubtCheck(doubt, index, trace, input));
  const addUnchecked = (doubt: Doubt | undefined) => doubt && checks.push(mayBeTooWide(doubt));
  for (const entry of result.entries) addUnchecked(doubtOfEntry(entry, snapshot, input.today));
  for (const call of trace.calls) if (call.missingApiCalls) doubtsOfMissingCalls(call).forEach(addUnchecked);
  for (const call of trace.calls) doubtsOfLostValues(call, input).forEach(addUnchecked);
  for (const check of [nameDoubtCheck(trace, input), exitDoubtCheck(trace, input)]) if (check) checks.push(check);
  return checks;
}

/** Adds a warning for each finding. Under `strict`, a finding that the list may be too wide fails the document instead. */
export function withFindings(trace: BuildTrace, findings: readonly Finding[]): BuildTrace {
  const { result, snapshot } = trace;
  if (!result.ok || findings.length === 0) return trace;
  const tooWide = findings.filter(({ isTooWide }) => isTooWide);
  if (tooWide[0] && snapshot.settings.strict) {
    const message = `${doubtWarning(tooWide[0].doubt, tooWide[0].text).message} The list may be too wide, and "strict" is set.`;
    return { ...trace, result: failed(snapshot, result.id, { code: "invalid_document", message }, result.log) };
  }
  const shown = [...new Set([...tooWide, ...findings])].slice(0, MAX_WARNINGS);
  const warnings = [...result.warnings, ...shown.map(({ doubt, text }) => doubtWarning(doubt, text))];
  return { ...trace, result: { ...result, warnings } };
}

/** Runs the exits again with the other reading of each value that is in doubt, and reports the doubts that change the list. */
export async function checkDoubts(trace: BuildTrace, signal?: AbortSignal): Promise<BuildTrace> {
  const checks = doubtChecksOf(trace);
  if (checks.length === 0) return trace;
  const rebuild: Rebuild = async (input) => withRestrictions(await runExits(trace.snapshot, input, signal));
  const findings = await Promise.all(checks.map((check) => check(rebuild)));
  return withFindings(trace, findings.flat());
}
