import { dirname, join, relative, resolve } from "node:path";
import type { CoverageSummary, FileCoverage } from "istanbul-lib-coverage";
import libReport from "istanbul-lib-report";
import reports from "istanbul-reports";
import type { CaseRun } from "../../../analysis/cases/run-all-cases.js";
import { type Coverage, CoverageCounter, measureCoverage } from "../../../analysis/inspect/coverage.js";
import type { Snapshot } from "../../../pipeline/snapshot.js";
import type { DecisionTable } from "../../../rights/rules/decision-table.js";
import { InspectionEnded } from "../../../sandbox/inspector/inspected-process.js";
import { refuseFile } from "../../../support/files/files.js";
import { refuse } from "../../../support/problems.js";
import { alignColumns } from "../../print/columns.js";
import { count, type Paint, plain } from "../../print/terminal.js";

const MAX_LISTED = 20;

interface CoverageReport {
  lines: string[];
  /** The share of the exits' lines that are covered, from 0 to 100. */
  linePercent: number;
}

/** Formats line numbers like `3, 7-9`. */
function formatRanges(numbers: readonly number[]): string {
  const sorted = [...new Set(numbers)].sort((a, b) => a - b);
  const starts = sorted.filter((number, at) => sorted[at - 1] !== number - 1);
  const ends = sorted.filter((number, at) => sorted[at + 1] !== number + 1);
  const all = starts.map((start, at) => (start === ends[at] ? `${start}` : `${start}-${ends[at]}`));
  return [...all.slice(0, MAX_LISTED), ...(all.length > MAX_LISTED ? ["…"] : [])].join(", ");
}

function percentCovered({ total, covered }: CoverageSummary["lines"]): number {
  return total === 0 ? 100 : (100 * covered) / total;
}

function describeUncovered(file: FileCoverage): string {
  const lines = file.getUncoveredLines().map(Number);
  const branches = Object.entries(file.getBranchCoverageByLine())
    .flatMap(([line, { covered, total }]) => (covered < total ? Number(line) : []))
    .filter((line) => !lines.includes(line));
  return [
    lines.length > 0 && `not run: ${formatRanges(lines)}`,
    branches.length > 0 && `partly: ${formatRanges(branches)}`,
  ]
    .filter(Boolean)
    .join("; ");
}

function tableLines({ files }: Coverage, base: string, paint: Paint): string[] {
  const rows = files
    .files()
    .sort()
    .map((path) => {
      const file = files.fileCoverageFor(path);
      return { name: plain(relative(base, path)), summary: file.toSummary(), uncovered: describeUncovered(file) };
    })
    .concat({ name: "All files", summary: files.getCoverageSummary(), uncovered: "" });
  const share = (part: CoverageSummary["lines"]) =>
    (part.covered < part.total ? paint.yellow : paint.green)(`${Math.floor(percentCovered(part))} %`);
  const header = ["Coverage", "Lines", "Branches", ""].map(paint.bold);
  const cells = rows.map(({ name, summary, uncovered }) => [
    name,
    share(summary.lines),
    share(summary.branches),
    uncovered,
  ]);
  const figure = { minWidth: 8, alignRight: true };
  return alignColumns([header, ...cells], [{}, figure, figure]);
}

function rowLines({ unusedRows }: Coverage, { kind, all }: DecisionTable, paint: Paint): string[] {
  const unused = unusedRows[kind];
  const noun = kind === "rules" ? "rule" : "restriction";
  if (unused.length === 0) return all.length > 0 ? [`Every ${noun} is hit by a case.`] : [];
  const more = unused.slice(MAX_LISTED).map(({ line }) => line);
  return [
    `No case hits ${unused.length} of ${count(all.length, noun)}:`,
    ...unused.slice(0, MAX_LISTED).map(({ at, comment }) => `  ${plain(at)} ${paint.dim(plain(comment))}`.trimEnd()),
    ...(more.length > 0 ? [`  and the lines ${formatRanges(more)}`] : []),
  ];
}

function writeReportFiles({ files, sources }: Coverage, base: string): void {
  const dir = join(base, "coverage");
  const context = libReport.createContext({ dir, coverageMap: files, sourceFinder: (path) => sources.get(path) ?? "" });
  try {
    reports.create("lcovonly", { projectRoot: base }).execute(context);
    reports.create("html").execute(context);
  } catch (error) {
    refuseFile(dir, error);
  }
}

/** Measures the run's coverage, and writes it to `coverage/` next to the configuration. Throws a `LoadError`. */
export async function reportCoverage(
  snapshot: Snapshot,
  running: Promise<CaseRun>,
  config: string,
  paint: Paint,
  signal?: AbortSignal,
): Promise<CoverageReport> {
  const counter = new CoverageCounter(snapshot);
  signal?.addEventListener("abort", () => counter.close());
  try {
    const run = await running;
    const coverage = await measureCoverage(
      run.snapshot,
      run.outcomes.map(({ trace }) => trace),
      counter,
    );
    const base = resolve(dirname(config));
    writeReportFiles(coverage, base);
    const { rules, restrictions } = run.snapshot;
    const page = paint.dim(`Line by line: ${plain(join(dirname(config), "coverage", "index.html"))}`);
    return {
      lines: [
        ...tableLines(coverage, base, paint),
        ...[rules, restrictions].flatMap((table) => rowLines(coverage, table, paint)),
        page,
      ],
      linePercent: percentCovered(coverage.files.getCoverageSummary().lines),
    };
  } catch (error) {
    if (!(error instanceof InspectionEnded)) throw error;
    return refuse(
      "coverage",
      undefined,
      "The sandbox ran out of time or memory while it counted. Pick fewer cases with -t.",
    );
  } finally {
    counter.close();
  }
}
