import { resolve } from "node:path";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { Refusal } from "../../rights/list/result.js";
import { casesFolder } from "../../sources/cases/case-files.js";
import { type Case, readCases } from "../../sources/cases/cases.js";
import type { Config } from "../../sources/config/config.js";
import { type Problem, problemAt, problemsOf } from "../../support/problems.js";
import { readConfigAt } from "../../workspace/load/bundle-folder.js";
import { compilableExits } from "../../workspace/load/exit-groups.js";
import { Workspace } from "../../workspace/workspace.js";
import { runCases } from "../cases/run-cases.js";
import { type ExitCost, measureCosts } from "../inspect/exit-cost.js";
import { findIncompatibilities, type Incompatibilities } from "../lint/incompatibilities.js";
import { checkDocuments, type DocumentCheck, type DocumentSource } from "./documents/check-documents.js";
import type { Finding } from "./finding.js";
import { lintExits } from "./lint-exits.js";
import { maskTyposInCases } from "./misspelt-mask.js";

export interface WorkspaceSummary {
  snapshot: Snapshot;
  caseCount: number;
  /** What each exit costs, by its name. */
  costs: Map<string, ExitCost>;
}

export interface WorkspaceCheck {
  /** Undefined if the workspace does not load. */
  summary: WorkspaceSummary | undefined;
  /** Undefined unless documents were checked. */
  built: DocumentCheck | undefined;
  findings: Finding[];
  uncalled: Incompatibilities["uncalled"];
}

const MAX_TRIED_CASES = 200;

function invalidDocuments({ snapshot }: Workspace, cases: readonly Case[]): Problem[] {
  return cases.flatMap(({ document, expect, file, line }) => {
    try {
      if (expect.error !== "invalid_document") snapshot.checker.check(document);
      return [];
    } catch (error) {
      if (error instanceof Refusal)
        return problemAt("error", file, line, `The case's document is invalid. ${error.message}`);
      throw error;
    }
  });
}

/**
 * Loads a workspace, tries its exits on its cases, and collects all problems for `gacl check`. If the workspace does not
 * load, it still checks the case files and the exits' code, as far as the configuration can be read.
 * With `openDocuments`, it also builds those documents.
 */
export async function checkWorkspace(
  config: string,
  openDocuments?: (workspace: Workspace) => Promise<DocumentSource>,
): Promise<WorkspaceCheck> {
  const problems: Problem[] = [];
  let built: DocumentCheck | undefined;
  let summary: WorkspaceSummary | undefined;
  let caseProblems: Problem[] = [];
  let settings: Config | undefined;
  let lint: Incompatibilities | undefined;
  try {
    settings = readConfigAt({ path: resolve(config), file: config });
    const read = readCases(casesFolder(settings), settings);
    caseProblems = read.problems;
    const workspace = await Workspace.open(config, { mayBeBundle: true });
    const { snapshot } = workspace;
    problems.push(...snapshot.warnings, ...invalidDocuments(workspace, read.cases));
    try {
      const expectingList = read.cases.filter(({ expect }) => expect.error === undefined);
      const tried = await runCases(workspace, expectingList.slice(0, MAX_TRIED_CASES), Date.now());
      problems.push(...tried.problems);
      const traces = tried.outcomes.map(({ trace }) => trace);
      summary = { snapshot, caseCount: read.cases.length, costs: await measureCosts(snapshot, traces) };
      if (openDocuments) built = await checkDocuments(await openDocuments(workspace));
      else problems.push(...maskTyposInCases(snapshot, read.cases));
      lint = lintExits(snapshot, read.cases, built?.fields);
    } finally {
      await workspace.close();
    }
  } catch (error) {
    problems.push(...problemsOf(error));
  }
  lint ??= settings && findIncompatibilities(await compilableExits(settings), settings.foreignGlobals);
  problems.push(...(lint?.warnings ?? []), ...caseProblems);
  return { summary, built, findings: [...problems, ...(built?.findings ?? [])], uncalled: lint?.uncalled ?? [] };
}
