import type { Access } from "../../rights/list/access.js";
import type { DecisionTable } from "../../rights/rules/decision-table.js";
import { casesFolder } from "../../sources/cases/case-files.js";
import { type Case, readCasesInSteps } from "../../sources/cases/cases.js";
import type { Problem } from "../../support/problems.js";
import { inSlices } from "../../support/slices.js";
import type { Workspace } from "../../workspace/workspace.js";
import { type CaseOutcome, failureChecker, runCases } from "./run-cases.js";

export interface FailingCase extends Pick<Case, "name" | "file" | "line"> {
  /** True if the case fails with the old rules too. */
  failsAlready: boolean;
  missing: string[];
  unexpected: string[];
  /** The people whose access is the opposite of what the case expects. */
  people: (Access & { login: string })[];
  /** Why the case's document gets no list. */
  error?: string;
  /** The error code that the case expects and does not get. */
  expectedError?: string;
}

export interface CaseReview {
  total: number;
  /** The cases that the new rules break come first. */
  failing: FailingCase[];
  /** The number of cases that fail with the old rules and pass with the new ones. */
  mended: number;
  /** The number of cases that were not run, because too many cases in a row broke a limit. */
  skipped: number;
  /** The problems in the case files. */
  problems: Problem[];
}

function describeFailure({ case: { expect }, trace: { result }, missing, unexpected, wrongAccess }: CaseOutcome) {
  return {
    missing,
    unexpected: unexpected.map(({ name }) => name),
    people: wrongAccess.map(({ user, ...access }) => ({ login: user.login, ...access })),
    ...(!result.ok && { error: `${result.error.code}: ${result.error.message}` }),
    ...(expect.error !== undefined && { expectedError: expect.error }),
  };
}

/** Runs the workspace's cases with the old and the new rules, and reports what the change does to them. */
export async function reviewCases(
  workspace: Workspace,
  { old, next, now }: { old: DecisionTable; next: DecisionTable; now: number },
): Promise<CaseReview> {
  const { settings } = workspace.snapshot;
  const { cases, problems } = await inSlices(readCasesInSteps(casesFolder(settings), settings));
  const after = await runCases(workspace, cases, now, { rules: next });
  const before = await runCases(workspace, cases, now, { rules: old });
  const failedBefore = failureChecker(before);
  const identify = (testCase: Case) => {
    const { name, file, line } = testCase;
    return { name, file, line, failsAlready: failedBefore(testCase) };
  };
  const failing: FailingCase[] = [];
  for (const outcome of after.outcomes)
    if (!outcome.passed) failing.push({ ...identify(outcome.case), ...describeFailure(outcome) });
  for (const [testCase, reasons] of after.unloaded) {
    const error = reasons.map(({ message }) => message).join(" ");
    failing.push({ ...identify(testCase), missing: [], unexpected: [], people: [], error });
  }
  return {
    total: cases.length,
    failing: failing.sort((a, b) => Number(a.failsAlready) - Number(b.failsAlready)),
    mended: after.outcomes.filter((outcome) => outcome.passed && failedBefore(outcome.case)).length,
    skipped: cases.length - after.outcomes.length - after.unloaded.size,
    problems,
  };
}
