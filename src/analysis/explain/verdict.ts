import { lineAt } from "../../formats/text/text.js";
import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { Directory, User } from "../../rights/directory/directory.js";
import { type Access, accessChecker, namesHeldBy } from "../../rights/list/access.js";
import { entriesOf, nameKey } from "../../rights/list/list.js";
import type { BuildSuccess, Revocation } from "../../rights/list/result.js";
import { findExcludingRow } from "../../rights/restrictions/restrict-list.js";
import { type NearRule, nearRules } from "../../rights/rules/near-rules.js";
import { fieldOf, textOf } from "../../rights/values/document.js";
import { exitSources } from "./exit-source.js";

/** Why some names may be missing from a list. */
export interface Omission {
  revoked: Revocation[];
  nearRules: NearRule[];
  /** The places where an exit's source has one of the names in quotes, although the exit did not grant it. */
  mentions: { name: string; at: string }[];
}

/** Whether one user can open a document that was just built, with all the reasons for and against. */
export type Verdict = Access & Omission & { restriction?: Exclusion };

/** A restriction that does not allow a user: its `Never` has one of the user's names, or else its `Only` has none. */
export interface Exclusion {
  at: string;
  comment: string;
  only: string[];
  never: string | undefined;
}

function findExclusion(user: User, { input }: BuildTrace): Exclusion | undefined {
  const keys = namesHeldBy(user).map(nameKey);
  const excluding = findExcludingRow(input?.restrictions ?? [], keys);
  if (!excluding) return undefined;
  const { row, only, never } = excluding;
  const named = never.items.find(({ name }) => keys.includes(name.key));
  return { at: row.at, comment: row.comment, only: only?.spellings() ?? [], never: named?.name.text };
}

/** Matches the code before a name that is being taken off the list. */
const BEFORE_REMOVED_NAME = /(?:\.revoke\([^()]*|\bdelete [\w.]+\[)$/;

/** Returns the offset of a place that has a name in quotes and does not take it off, or -1. */
function mentionIn(text: string, name: string): number {
  const offsets = ['"', "'"].map((mark) => {
    let offset = text.indexOf(mark + name + mark);
    while (offset >= 0 && BEFORE_REMOVED_NAME.test(text.slice(Math.max(offset - 200, 0), offset)))
      offset = text.indexOf(mark + name + mark, offset + 1);
    return offset;
  });
  return Math.max(...offsets);
}

function findMentions(name: string, { snapshot }: BuildTrace): Omission["mentions"] {
  return [...exitSources(snapshot)].flatMap(([file, text]) => {
    const offset = mentionIn(text, name);
    return offset < 0 ? [] : { name, at: `${file}:${lineAt(text, offset)}` };
  });
}

/** Collects what may explain why the `wanted` names are not on the list. */
export function explainOmission(wanted: readonly string[], result: BuildSuccess, trace: BuildTrace): Omission {
  const { snapshot, input } = trace;
  const keys = wanted.map(nameKey);
  const handledKeys = [...result.entries, ...result.revoked].map(({ name }) => nameKey(name));
  return {
    revoked: result.revoked.filter(({ name }) => keys.includes(nameKey(name))),
    mentions: wanted.flatMap((name) => (handledKeys.includes(nameKey(name)) ? [] : findMentions(name, trace))),
    nearRules: input ? nearRules(snapshot.rules, input.document, input.today, wanted, snapshot.tables) : [],
  };
}

/** Whether a user can open a document by the list that was just built. */
function accessAfterBuild(user: User, { entries }: BuildSuccess, { snapshot }: BuildTrace): Access {
  return accessChecker(
    entries.map(({ name }) => name),
    snapshot.settings,
  )(user);
}

export function userByLoginOrAlias(login: string, directory: Directory): User | undefined {
  return directory.user(login) ?? directory.user(directory.loginOfAlias(login) ?? "");
}

/** Returns the list that the document had before the build. */
export function storedList({ input, snapshot }: BuildTrace): string[] {
  return entriesOf(textOf(input && fieldOf(input.document, snapshot.settings.rightsFields.rights)));
}

/** Whether a user can open a document by its stored list. Undefined if it has none. */
export function storedAccess(user: User, trace: BuildTrace): Access | undefined {
  const stored = storedList(trace);
  return stored.length > 0 ? accessChecker(stored, trace.snapshot.settings)(user) : undefined;
}

export function verdictOn(user: User, result: BuildSuccess, trace: BuildTrace): Verdict {
  const access = accessAfterBuild(user, result, trace);
  const omission = explainOmission(namesHeldBy(user), result, trace);
  const restriction = access.allowed ? undefined : findExclusion(user, trace);
  // If a restriction or an exit keeps this user out, that is the answer. It would mislead to say what came closest.
  const isKeptOut = restriction !== undefined || omission.revoked.length > 0;
  return {
    ...access,
    ...omission,
    ...(restriction && { restriction }),
    ...(isKeptOut && { nearRules: [], mentions: [] }),
  };
}

/** Nobody may open a document whose list could not be built, and an unknown user may open no document. */
export function accessOfLogin(trace: BuildTrace, login: string): { allowed: boolean; via: string[] } {
  const { result, snapshot } = trace;
  const user = snapshot.names.directory.user(login);
  if (!result.ok || !user) return { allowed: false, via: [] };
  const { allowed, why, via } = accessAfterBuild(user, result, trace);
  return { allowed, via: why === "cutOff" ? [] : via };
}
