// Finds the names in `history.mask` that mask nothing.
import { MaskNames } from "../../pipeline/names/mask-names.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import type { Case } from "../../sources/cases/cases.js";
import type { Problem } from "../../support/problems.js";
import { documentsOfCases } from "../cases/case-documents.js";
import type { Observer } from "./finding.js";

/** The history empties a field that contains a masked name, so for its documents only likely typos are reported. */
export function maskObserver({ settings }: Snapshot, isFromHistory: boolean): Observer {
  const names = new MaskNames(settings);
  return {
    add: ({ document, record }) => document && names.add(document, record.value),
    findings: () => (isFromHistory ? names.takeLikelyTypos() : names.takeUnseen()),
  };
}

/** Cases have only the fields that they need, so a name that they lack counts only if they have a similar one. */
export function maskTyposInCases(snapshot: Snapshot, cases: readonly Case[]): Problem[] {
  if (!snapshot.settings.history?.mask.length) return [];
  const names = new MaskNames(snapshot.settings);
  for (const document of documentsOfCases(snapshot, cases)) if (!document.cells) names.add(document, document.given);
  names.addNames(snapshot.checker.uses.keys());
  return names.takeLikelyTypos();
}
