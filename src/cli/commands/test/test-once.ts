import { type CaseRun, type RunOptions, runAllCases } from "../../../analysis/cases/run-all-cases.js";
import { lintExits } from "../../../analysis/check/lint-exits.js";
import type { Problem } from "../../../support/problems.js";
import type { Workspace } from "../../../workspace/workspace.js";
import { type CommonOptions, type ExitStatus, parseNowOption } from "../../common.js";
import type { Paint } from "../../print/terminal.js";
import type { DebugServer } from "./debug-server.js";
import { exitStatusOf, summaryLine } from "./text-report.js";

export interface TestOptions extends CommonOptions {
  now?: string;
  testName?: string;
  verbose?: boolean;
  coverage?: boolean;
  minCoverage?: number;
}

interface TestResult {
  run: CaseRun;
  /** The lines of the coverage report. There are none if coverage was not asked for. */
  coverage: string[];
  /** Why the coverage is not enough. */
  shortfall: string | undefined;
  /** What `gacl check` would warn of without documents. */
  warnings: Problem[];
  verdict: string;
  status: ExitStatus;
}

/** Runs the cases once, with coverage and debugging if asked for. Throws a `LoadError` if measuring coverage fails. */
export async function testOnce(
  workspace: Workspace,
  options: TestOptions,
  { paint, debug, ...runOptions }: RunOptions & { paint: Paint; debug: DebugServer | undefined },
): Promise<TestResult> {
  const { config, minCoverage = 0 } = options;
  const reportCoverage = options.coverage && (await import("./coverage-report.js")).reportCoverage;
  const running = runAllCases(workspace, parseNowOption(options.now, workspace), {
    ...runOptions,
    name: options.testName,
  });
  // The coverage process starts while the cases are still running.
  const [run, coverage] = await Promise.all([
    running,
    reportCoverage ? reportCoverage(workspace.snapshot, running, config, paint, runOptions.signal) : undefined,
  ]);
  await debug?.replay(run, runOptions.signal);
  const shortfall =
    coverage && coverage.linePercent < minCoverage
      ? `${Math.floor(coverage.linePercent * 10) / 10} % of the lines are covered, and ${minCoverage} % must be`
      : undefined;
  return {
    run,
    coverage: coverage?.lines ?? [],
    shortfall,
    warnings: [...run.snapshot.warnings, ...lintExits(run.snapshot, run.cases).warnings],
    verdict: summaryLine(run, paint, shortfall),
    status: exitStatusOf(run) || (shortfall ? 1 : 0),
  };
}
