import { build } from "../../pipeline/build.js";
import { brokenLimit } from "../../pipeline/build-stream.js";
import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { nameKey } from "../../rights/list/list.js";
import type { Entry } from "../../rights/list/result.js";
import type { DecisionTable } from "../../rights/rules/decision-table.js";
import type { Case } from "../../sources/cases/cases.js";
import { isError, LoadError, type Problem, placeOfProblem, problemAt, problemsOf } from "../../support/problems.js";
import { pause } from "../../support/slices.js";
import { atOnce } from "../../support/steps.js";
import { unknownColumns } from "../../workspace/load/table-check.js";
import { snapshotWithRules } from "../../workspace/load/with-rules.js";
import type { Workspace } from "../../workspace/workspace.js";
import { failsAlready } from "../diff/fails-already.js";
import { findWrongAccess, unknownLogins, type WrongAccess } from "./people.js";

export interface CaseOutcome {
  case: Case;
  trace: BuildTrace;
  passed: boolean;
  missing: string[];
  unexpected: Entry[];
  wrongAccess: WrongAccess[];
}

/** Few cases run at a time, so that an exit which loops cannot fill the queue before the run is cancelled. */
const CONCURRENCY = 2;
/** A run ends when this many cases in a row fail and break a limit, because each of them can take long. */
export const MAX_BROKEN_LIMITS_IN_A_ROW = 6;

function compareNames(rights: readonly string[], entries: readonly Entry[]) {
  const expected = new Set(rights.map(nameKey));
  const listed = new Set(entries.map(({ name }) => nameKey(name)));
  return {
    missing: rights.filter((name) => !listed.has(nameKey(name))),
    unexpected: entries.filter(({ name }) => !expected.has(nameKey(name))),
  };
}

function judge(testCase: Case, trace: BuildTrace): CaseOutcome {
  const { result, snapshot } = trace;
  const { expect } = testCase;
  const outcome = { case: testCase, trace, missing: [], unexpected: [], wrongAccess: [] };
  // A document that fails keeps its old list, so a failure does not satisfy `cannot` either.
  if (expect.error !== undefined || !result.ok)
    return { ...outcome, passed: !result.ok && result.error.code === expect.error };
  const { missing, unexpected } = expect.rights ? compareNames(expect.rights, result.entries) : outcome;
  const wrongAccess = findWrongAccess(expect.people, result, snapshot);
  const passed = missing.length + unexpected.length + wrongAccess.length === 0;
  return { ...outcome, missing, unexpected, wrongAccess, passed };
}

/** A case, and its position among all cases of the run. */
type IndexedCase = [index: number, testCase: Case];

/** Cases with the same stand-ins can share one snapshot, which is then loaded only once. */
function groupByStandIns(cases: readonly Case[]): IndexedCase[][] {
  const groups = new Map<string, IndexedCase[]>();
  for (const [index, testCase] of cases.entries()) {
    const key = JSON.stringify(testCase.standIns);
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push([index, testCase]);
  }
  return [...groups.values()];
}

/**
 * Puts other rules into a snapshot that has stand-ins. A stand-in table may lack a column that these rules read. In
 * that case it throws the same `LoadError` as a normal load would.
 */
function applyRules(rules: DecisionTable, snapshot: Snapshot): Snapshot {
  const problems = atOnce(unknownColumns(rules, snapshot.tables));
  if (problems.some(isError)) throw new LoadError(problems);
  return snapshotWithRules(snapshot, rules);
}

/**
 * Builds the cases as production would. The run ends early on `signal`, or when too many cases in a row unexpectedly
 * break a limit. `rules` replace the workspace's own rules.
 *
 * In the result, `unloaded` has the cases whose stand-ins do not load or that name an unknown login, and `problems` has
 * the same problems as a list.
 */
export async function runCases(
  workspace: Workspace,
  cases: readonly Case[],
  now: number,
  { signal, rules }: { signal?: AbortSignal | undefined; rules?: DecisionTable } = {},
): Promise<{ outcomes: CaseOutcome[]; unloaded: Map<Case, Problem[]>; problems: Problem[] }> {
  const outcomes: CaseOutcome[] = [];
  const unloaded = new Map<Case, Problem[]>();
  const builder = rules ? workspace.withRules(rules) : workspace;
  let brokenLimitsInARow = 0;
  const shouldContinue = () => brokenLimitsInARow < MAX_BROKEN_LIMITS_IN_A_ROW && !signal?.aborted;

  const runGroup = async (group: IndexedCase[], snapshot?: Snapshot) => {
    // The workers share this iterator, so each case is taken once.
    const queue = group.values();
    const worker = async () => {
      for (const [index, testCase] of queue) {
        await pause();
        if (!shouldContinue()) return;
        const record = { value: testCase.document };
        const at = testCase.now ?? now;
        const trace = await (snapshot ? build(snapshot, record, at) : builder.build(record, at));
        // A reload may come at any time, so the logins are checked against the snapshot that built the list.
        const unknown = unknownLogins(testCase, trace.snapshot);
        if (unknown.length > 0) unloaded.set(testCase, unknown);
        else outcomes[index] = judge(testCase, trace);
        brokenLimitsInARow = !outcomes[index]?.passed && brokenLimit(trace) ? brokenLimitsInARow + 1 : 0;
      }
    };
    await Promise.all(Array.from({ length: CONCURRENCY }, worker));
  };

  for (const group of groupByStandIns(cases)) {
    if (!shouldContinue()) break;
    const standIns = group[0]?.[1].standIns;
    try {
      if (standIns)
        await workspace.withStandIns(standIns, async (snapshot) =>
          runGroup(group, rules ? applyRules(rules, snapshot) : snapshot),
        );
      else await runGroup(group);
    } catch (error) {
      const reasons = problemsOf(error)
        .filter(isError)
        .map((problem) => `${placeOfProblem(problem)}: ${problem.message}`);
      const message = `The case cannot run. ${reasons.slice(0, 3).join(" ")}`;
      for (const [, testCase] of group)
        unloaded.set(testCase, [problemAt("error", testCase.file, testCase.line, message)]);
    }
  }
  const problems = cases.flatMap((testCase) => unloaded.get(testCase) ?? []);
  // `outcomes` has holes for the cases that were not run.
  return { outcomes: outcomes.filter(Boolean), unloaded, problems };
}

/** Takes a run from before a change. Returns a function that tells whether a case failed in that run already. */
export function failureChecker(run: {
  outcomes: CaseOutcome[];
  unloaded: Map<Case, Problem[]>;
}): (testCase: Case) => boolean {
  // Each run may have read the case files itself, so cases are matched by place and name, not by identity.
  const keyOf = (testCase: Case) => `${placeOfProblem(testCase)} ${testCase.name}`;
  const passed = new Map(run.outcomes.map((outcome) => [keyOf(outcome.case), outcome.passed]));
  for (const testCase of run.unloaded.keys()) passed.set(keyOf(testCase), false);
  return (testCase) => failsAlready(passed.get(keyOf(testCase)));
}
