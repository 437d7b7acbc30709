// The English words of an explanation. The command line and the console share them, so this file must run in a browser.
import type { FoundValue, Obstacle } from "../../rights/rules/near-rules.js";
import { quote } from "../../support/quote.js";
import type { NoEffect } from "./no-effect.js";
import type { ExitStep, RestrictionStep } from "./steps.js";

export const STEP_TEXTS = {
  workflow: { title: "Workflow", ifEmpty: "nobody has taken part" },
  rules: { title: "Rules", ifEmpty: "no rule applies" },
  initialRights: { title: "Initial rights and rules", ifEmpty: "the document has none, and no rule applies" },
  restrictions: { title: "Restrictions", ifEmpty: "none applies" },
  notRun: "not run",
  unusedHook: "no exit has this hook",
};

export const OUTCOME_TEXTS: Record<NonNullable<ExitStep["outcome"]>, string> = {
  noChange: "no change",
  failed: "failed",
  failedAndSkipped: "failed, and is skipped",
  otherHookFailed: "skipped, as its other hook failed",
  otherFileType: "not for this file type",
};

export function describeNoEffect(noEffect: NoEffect, isAdded: boolean): string {
  const lead = `${isAdded ? "added" : "removed"} with no effect`;
  if (typeof noEffect === "object") return `${lead}: the name still comes from the ${noEffect.stillFrom}`;
  const reasons = {
    tooLate: "the list was made already. Use this.grant() or this.revoke()",
    protected: "the name is protected",
    inInitialRights: "the document's initial rights have it anyway",
    grantedAnyway: "the rules or the workflow grant it anyway",
  };
  return `${lead}: ${reasons[noEffect]}`;
}

export function describeRestrictionCells({ only, never }: RestrictionStep): string {
  const cells = [
    ...(only ? [`only ${only.join(", ") || "nobody"}`] : []),
    ...(never.length > 0 ? [`never ${never.join(", ")}`] : []),
  ];
  return cells.join("; ") || "it names nobody";
}

function describeValue({ field, text }: FoundValue): string {
  if (text === undefined) return `the document has no field ${field}`;
  return `${field} is ${text === "" ? "empty" : quote(text)}`;
}

export function describeObstacle(obstacle: Obstacle): string {
  const item = obstacle.item === undefined ? "" : `in item ${obstacle.item}, `;
  switch (obstacle.kind) {
    case "noItems":
      return "the document has no line items";
    case "fileType":
      return `${item}the file type is ${obstacle.fileType}, and the rule wants ${obstacle.wanted}`;
    case "condition":
      return `${item}${describeValue(obstacle.found)}, and the rule wants ${obstacle.wanted}`;
    case "validFrom":
      return `${item}it is valid from ${obstacle.day}`;
    case "validUntil":
      return `${item}it was valid until ${obstacle.day}`;
    case "grant":
      return `${item}${obstacle.found.map(describeValue).join(", ")}, so ${obstacle.grant} does not give that name`;
  }
}
