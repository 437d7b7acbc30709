// The requests and responses of the console's own routes. They are not part of the public API, because the console and
// the service ship together.

import type { CaseReview } from "../analysis/cases/case-review.js";
import type { ImpactReport } from "../analysis/diff/impact.js";
import type { Verdict } from "../analysis/explain/verdict.js";
import type { GridProblem } from "../editing/rules/edit-rules.js";
import type { RuleGrid } from "../editing/rules/rule-file.js";
import type { BuildResult } from "../rights/list/result.js";
import type { DecisionTableKind } from "../rights/rules/decision-table.js";
import type { PlainDocument } from "../sources/documents/plain-document.js";
import type { Problem } from "../support/problems.js";
import type { ExitStatistics, RecentFailure } from "./monitoring/statistics.js";
import type { ServiceStatus } from "./schemas.js";

export type { FailingCase } from "../analysis/cases/case-review.js";
export type { PersonTally } from "../analysis/diff/list-changes.js";
export type { CheckedHistory, HistoryCheckState } from "./monitoring/history-check.js";
export type { CaseReview, DecisionTableKind, GridProblem, ImpactReport, PlainDocument, RuleGrid };

/** An uploaded or downloaded file. It travels as bytes, so that the service decodes it like a file on disk. */
export interface Upload {
  name: string;
  base64: string;
}

export interface Overview extends Omit<ServiceStatus, "exits"> {
  exits: (ServiceStatus["exits"][number] & Partial<ExitStatistics>)[];
  recentFailures: RecentFailure[];
  reloadProblems: Problem[];
  warnings: Problem[];
  /** The time that each exit may use for one document. */
  timeMs: number;
  /** The tables that the configuration names. */
  decisionTables: DecisionTableKind[];
  hasHistory: boolean;
  timeZone: string;
  fileTypes: string[];
  /** The document fields that appear in the rules, the restrictions or `fieldTypes`. */
  fields: string[];
}

/** The result of trying a document in the console. */
export interface Trial {
  result: BuildResult;
  /** Whether the given user can open the document. Null if the login is not in the directory. */
  verdict?: (Verdict & { login: string }) | null;
}

export interface ParsedDocuments {
  documents: PlainDocument[];
  /** One message for each document that could not be read. It starts with the line number. */
  faults: string[];
  /** The file has more documents than were read. */
  isCut: boolean;
}

/** The file of the rules or the restrictions, as the editor loads it. */
export interface RulesPage extends RuleGrid {
  file: string;
  version: string;
  canSave: boolean;
  isWorkbook: boolean;
  /** The line number of the header in the file, followed by the line number of each row. */
  lines: number[];
}

/** An uploaded table of rules or restrictions. */
export interface ParsedRules {
  grid: RuleGrid;
  warnings: Problem[];
}

export type DocumentSource = "upload" | "history" | "both";

/** What saving the edited rules would change. If there are no documents to compare, it has only `cases`. */
export interface RulesReview {
  cases: CaseReview;
  source?: DocumentSource;
  impact?: ImpactReport;
  /** The error that prevented `impact`, although there are documents. */
  impactError?: string;
}

export interface SavedRules {
  version: string;
  backup: string;
}

export interface Suggestion {
  name: string;
  kind: "user" | "profile";
}
