import type { Snapshot } from "../../../pipeline/snapshot.js";
import { linesOf } from "../../../rights/list/list.js";
import { fieldOf, textOf } from "../../../rights/values/document.js";
import type { CheckedDocument, Finding, Observer } from "../finding.js";

/** A workspace without rules erases the stored initial rights, unless it is told to keep them. That key is easily forgotten. */
export class ErasedInitialRights implements Observer {
  #hasSeenAny = false;

  constructor(private readonly snapshot: Snapshot) {}

  add({ document }: CheckedDocument): void {
    const { rules, settings } = this.snapshot;
    if (!document || rules.all.length > 0 || settings.initialRights === "document") return;
    this.#hasSeenAny ||= linesOf(textOf(fieldOf(document, settings.rightsFields.initial))).length > 0;
  }

  findings(): Finding[] {
    const { file, rightsFields } = this.snapshot.settings;
    const message = `There are no rules, so a build erases the names that documents have in ${rightsFields.initial}. With DEXPRO, set "initialRights": "document".`;
    return this.#hasSeenAny ? [{ severity: "warning", file, message }] : [];
  }
}
