// The requests and responses of the console's own routes. They are not part of the public API, because the console and
// the service ship together.

import type { CaseReview } from "../analysis/cases/case-review.js";
import type { ImpactReport } from "../analysis/diff/impact.js";
import type { BuildSteps } from "../analysis/explain/steps.js";
import type { Verdict } from "../analysis/explain/verdict.js";
import type { GridProblem } from "../editing/rules/edit-rules.js";
import type { RuleGrid } from "../editing/rules/rule-file.js";
import type { Access } from "../rights/list/access.js";
import type { BuildResult } from "../rights/list/result.js";
import type { DecisionTableKind } from "../rights/rules/decision-table.js";
import type { ItemTable } from "../sources/documents/items/item-table.js";
import type { PlainDocument } from "../sources/documents/plain-document.js";
import type { Problem } from "../support/problems.js";
import type { HistoryHealth } from "./monitoring/history-health.js";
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
  /** Undefined without a history, and while its store has not answered. */
  historyHealth: HistoryHealth | undefined;
  /** How many findings of the last check of the history are more than a note. Undefined if it has not run. */
  findingCount: number | undefined;
  /** The console was opened with an auditor's token, in place of the service's. */
  isAuditor: boolean;
  /** The console was opened with an admin token, in place of the service's. */
  isAdmin: boolean;
  timeZone: string;
  itemsField: string | undefined;
  fileTypes: string[];
  /** The document fields that appear in the rules, the restrictions or `fieldTypes`. */
  fields: string[];
}

/** The result of trying a document in the console. */
export interface Trial {
  result: BuildResult;
  steps: BuildSteps | undefined;
  /** Those of the request's `masked` fields whose values the build would have needed. */
  neededMasked: string[];
  /** The user who was asked about. `stored` is their access by the list that the document came with. */
  person?: { login: string; profiles: readonly string[]; stored: Access | undefined } | "profile" | "unknown";
  /** Whether that user can open the document after the build. Undefined if the build failed. */
  verdict?: Verdict | undefined;
}

/** A document for the form. Without `itemTable`, the form shows the field of the line items as text. */
export interface TrialDocument extends PlainDocument {
  itemTable?: ItemTable | undefined;
}

export interface CaseDocument {
  name: string;
  file: string;
  line: number;
  /** The day of the case's `now`, or empty. */
  day: string;
  hasStandIns: boolean;
  expectsError: boolean;
  document: TrialDocument;
}

export interface CaseDocuments {
  cases: CaseDocument[];
  isCut: boolean;
}

/** A decision, and its document as it was once DOCUMENTS had stored the result. */
export interface RecordedDocument {
  at: string;
  result: BuildResult;
  masked: string[];
  document: TrialDocument;
}

export interface ExitSource {
  text: string;
  line: number;
}

export interface ParsedDocuments {
  documents: TrialDocument[];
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
  /** Only for administrators and auditors. */
  fullName?: string;
}
