import { LIMITS, megabytes } from "./limits.js";
import { hasControlCharacter, linesOf, quote } from "./list.js";
import { type Listing, merge, note } from "./listing.js";
import { appendLog } from "./log.js";
import type { Name, Names } from "./names.js";
import { Refusal, type Revocation, type Source, type Warning } from "./result.js";

export const HOOKS = { before: "ue_BeforeCreateGACLString", after: "ue_AfterCreateGACLString" } as const;
export type Hook = keyof typeof HOOKS;

/** What one call of a hook did. Lists are in text form, and are given only if they changed. */
export interface Report {
  /** Text added to the end of `GACL`. */
  appended?: string | undefined;
  /** All of `GACL`, if more than its end changed. */
  list?: string | undefined;
  initial?: string | undefined;
  workflow?: string | undefined;
  grants?: [name: string, reason: string][] | undefined;
  revokes?: [name: string, reason: string][] | undefined;
  log?: string | undefined;
  warnings?: string[] | undefined;
}

/** The entries that a call put on, or took off, any of the three lists. */
export interface Change {
  added: Name[];
  removed: Name[];
  /** Those that the call gave, by key. */
  reasons?: Map<string, string>;
}

/**
 * A document's list while the exits work on it. The sandbox process keeps one to give each exit the cleaned list of
 * the one before. The host replays the same reports on its own, so it takes no list on trust.
 */
export class Draft {
  /** `this.GACL`. */
  list: Listing = new Map();
  /** `this.RightsInitial` and `this.RightsWF`. */
  initial: Listing;
  workflow: Listing;
  /** The workflow list to store. Nothing ever leaves it. */
  participants: Listing;
  readonly revoked = new Map<string, Revocation>();
  log = "";
  #joined = false;

  constructor(
    private readonly names: Names,
    /** The initial rights to store. Exits cannot change them. */
    readonly granted: Listing,
    workflow: Listing,
    readonly warnings: Warning[] = [],
  ) {
    this.initial = granted;
    this.workflow = workflow;
    this.participants = workflow;
  }

  /** Between the two hooks, the core adds the initial rights and the workflow's. */
  join(): void {
    if (this.#joined) return;
    this.#joined = true;
    merge(this.list, this.initial);
    merge(this.list, this.workflow);
  }

  /** Throws a `Refusal` for a report that no list may come from. */
  apply(at: string, hook: Hook, report: Report): Change {
    if (hook === "after") this.join();
    if (report.log !== undefined) this.log = appendLog(this.log, report.log);
    for (const message of report.warnings ?? [])
      this.warnings.push({ code: "exit_warning", message: `${at}: ${message}` });

    const change: Change = { added: [], removed: [] };
    const grants = this.#reasons(report.grants);
    const sourceOf = (name: Name): Source => withReason({ type: "exit", at }, grants?.get(name.key)?.reason);
    const add = (listing: Listing, name: Name) => {
      if (hasControlCharacter(name.text) || name.text.length > LIMITS.nameChars) {
        const message = `The entry ${quote(name.text)} cannot be a name: it is too long, or holds a control character.`;
        throw new Refusal("invalid_result", message);
      }
      note(listing, name, sourceOf(name));
      change.added.push(name);
    };
    const replace = (old: Listing, text: string, keepOrder: boolean): Listing => {
      const wanted = new Map(this.#resolve(text).map((name) => [name.key, name]));
      const next: Listing = new Map();
      for (const [key, item] of old) {
        if (!wanted.has(key)) change.removed.push(item.name);
        else if (keepOrder) next.set(key, item);
      }
      for (const [key, name] of wanted) {
        const item = old.get(key);
        if (item) next.set(key, item);
        else add(next, name);
      }
      return next;
    };

    if (report.initial !== undefined) this.initial = replace(this.initial, report.initial, true);
    if (report.workflow !== undefined) {
      this.workflow = replace(this.workflow, report.workflow, true);
      this.participants = new Map([...this.participants, ...this.workflow]);
    }
    if (report.list !== undefined) this.list = replace(this.list, report.list, false);
    if (report.appended !== undefined) {
      for (const name of this.#resolve(report.appended)) if (!this.list.has(name.key)) add(this.list, name);
    }
    for (const { name } of grants?.values() ?? []) if (this.list.has(name.key)) note(this.list, name, sourceOf(name));

    const revokes = this.#reasons(report.revokes);
    for (const name of change.removed) {
      if (hook === "after" && this.list.has(name.key)) {
        const message = `${at}: after the list is made, only this.revoke() or this.GACL takes ${quote(name.text)} off it.`;
        this.warnings.push({ code: "no_effect", message });
      } else this.revoked.set(name.key, withReason({ name: name.text, at }, revokes?.get(name.key)?.reason));
    }
    if (grants || revokes)
      change.reasons = new Map([...(revokes ?? []), ...(grants ?? [])].map(([key, { reason }]) => [key, reason]));
    if (change.added.length > 0) for (const listing of [this.list, this.participants]) checkSize(listing);
    return change;
  }

  #resolve(text: string): Name[] {
    return linesOf(text).map((line) => this.names.resolve(line));
  }

  #reasons(pairs: Report["grants"]): Map<string, { name: Name; reason: string }> | undefined {
    if (!pairs) return undefined;
    return new Map(
      pairs.map(([spelling, reason]) => {
        const name = this.names.resolve(spelling);
        return [name.key, { name, reason }];
      }),
    );
  }
}

function withReason<const T extends object>(item: T, reason: string | undefined): T & { reason?: string } {
  return reason ? { ...item, reason } : item;
}

export const LIST_TOO_LONG = `The list is longer than the limit of ${megabytes(LIMITS.listChars)}. Grant profiles in place of their members.`;

function checkSize(listing: Listing): void {
  let length = 2;
  for (const { name } of listing.values()) length += name.text.length + 2;
  if (length > LIMITS.listChars) throw new Refusal("invalid_result", LIST_TOO_LONG);
}
