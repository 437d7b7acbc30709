import { checkWorkspace, type WorkspaceCheck, type WorkspaceSummary } from "../../analysis/check/check-workspace.js";
import { findContainedLogins } from "../../analysis/check/contained-logins.js";
import type { DocumentSource } from "../../analysis/check/documents/check-documents.js";
import type { Finding } from "../../analysis/check/finding.js";
import type { StoreProcess } from "../../history/store-process.js";
import { placeOfProblem } from "../../support/problems.js";
import type { Workspace } from "../../workspace/workspace.js";
import { type CommonOptions, type ExitStatus, parseNowOption } from "../common.js";
import { DocumentFiles } from "../io/document-files.js";
import { stdout } from "../io/output.js";
import { Progress } from "../io/progress.js";
import { costLines } from "../print/cost.js";
import { problemLines, UsageError } from "../print/problems.js";
import { asText, count, type Paint, paintFor, plain, plainJson } from "../print/terminal.js";

interface Options extends CommonOptions {
  strict?: true;
  format: "text" | "json";
  history?: true;
  now?: string;
  adopt?: true;
  containedLogins?: true;
}

function summaryLines({ snapshot, caseCount, costs }: WorkspaceSummary, paint: Paint): string[] {
  const { exits, rules, restrictions, names, settings } = snapshot;
  const rows = costLines(snapshot, costs, paint);
  const { directory } = names;
  const sizes = [
    count(directory.positions(true).length, "user"),
    count(directory.profileNames().length, "profile"),
    count(rules.all.length, "rule"),
    ...(settings.restrictions ? [count(restrictions.all.length, "restriction")] : []),
    count(caseCount, "case"),
    count(exits.length, "exit"),
  ];
  return [`${sizes.join(", ")}${rows.length > 0 ? ":" : ""}`, ...rows];
}

function uncalledLines(uncalled: WorkspaceCheck["uncalled"], paint: Paint): string[] {
  const rows = uncalled.map((use) => `  ${plain(placeOfProblem(use))}: ${paint.dim(plain(use.what))}`);
  return rows.length > 0 ? ["These would not work either, but are in code that no hook calls:", ...rows] : [];
}

function countOf(findings: readonly Finding[], severity: Finding["severity"]): number {
  return findings.filter((finding) => finding.severity === severity).length;
}

function verdictLine(findings: readonly Finding[], paint: Paint): string {
  const [errors, warnings, notes] = [
    countOf(findings, "error"),
    countOf(findings, "warning"),
    countOf(findings, "note"),
  ];
  const andNotes = notes > 0 ? `, ${count(notes, "note")}` : "";
  if (errors + warnings === 0) return paint.green(`No problems${andNotes}.`);
  const text = `${count(errors, "error")}, ${count(warnings, "warning")}${andNotes}.`;
  return errors > 0 ? paint.red(text) : paint.yellow(text);
}

function textReport({ summary, built, findings, uncalled }: WorkspaceCheck, config: string): string {
  const paint = paintFor(process.stdout);
  const blocks = [
    summary ? summaryLines(summary, paint) : [],
    built ? [`${count(built.documents, "document")} checked, ${built.failed.toLocaleString("en")} failed`] : [],
    problemLines(findings, config, paint),
    uncalledLines(uncalled, paint),
    [verdictLine(findings, paint)],
  ];
  return blocks.flatMap((lines) => (lines.length > 0 ? asText(lines) : [])).join("\n");
}

function jsonReport({ findings, uncalled }: WorkspaceCheck): string {
  const notes = uncalled.map(({ file, line, what }): Finding => {
    return { severity: "note", file, line, message: `${what} would not work, but is in code that no hook calls.` };
  });
  const lines = [...findings, ...notes].map(({ severity, file, line = null, message }) =>
    plainJson(JSON.stringify({ severity, file, line, message })),
  );
  return asText(lines);
}

export async function run(files: string[], options: Options): Promise<ExitStatus> {
  if (files.length > 0 && options.history) throw new UsageError("Name files of documents, or --history, and not both.");
  const input = new DocumentFiles(files, options.adopt);
  const progress: Progress = new Progress(() => input.fraction(progress.documents));
  let store: StoreProcess | undefined;

  const openDocuments = async (workspace: Workspace): Promise<DocumentSource> => {
    const { settings } = workspace.snapshot;
    const common = {
      now: parseNowOption(options.now, workspace),
      onProgress(documents: number) {
        progress.documents += documents;
      },
    };
    if (!options.history) return { ...common, batches: input.read(settings), builder: workspace };
    const { storeOf } = await import("../../history/open.js");
    const { LatestStates } = await import("../../history/query/latest-states.js");
    store = storeOf(settings, false);
    return { ...common, ...new LatestStates(store).asSource(workspace) };
  };

  try {
    const check = await checkWorkspace(options.config, files.length > 0 || options.history ? openDocuments : undefined);
    if (options.containedLogins && check.summary)
      check.findings = check.findings.concat(findContainedLogins(check.summary.snapshot));
    progress.stop();
    await stdout.write(options.format === "json" ? jsonReport(check) : textReport(check, options.config));
    if (countOf(check.findings, "error") > 0) return 2;
    return options.strict && countOf(check.findings, "warning") > 0 ? 1 : 0;
  } finally {
    progress.stop();
    await store?.close();
  }
}
