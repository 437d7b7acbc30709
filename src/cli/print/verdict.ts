import { type Exclusion, type Omission, storedAccess, verdictOn } from "../../analysis/explain/verdict.js";
import { describeObstacle } from "../../analysis/explain/wording.js";
import type { BuildTrace } from "../../pipeline/build-trace.js";
import type { User } from "../../rights/directory/directory.js";
import type { Access } from "../../rights/list/access.js";
import { nameKey } from "../../rights/list/list.js";
import type { BuildSuccess, Entry } from "../../rights/list/result.js";
import { describeSource } from "../../rights/list/source-text.js";
import { indented } from "./columns.js";
import { type Paint, plain } from "./terminal.js";
import { revocationText } from "./text.js";

export function omissionLines({ revoked, nearRules, mentions }: Omission): string[] {
  return [
    ...revoked.map((revocation) => `${revocation.name} was ${revocationText(revocation)}.`),
    ...nearRules.map(
      ({ at, name, obstacles }) => `${at} could grant ${name}, but ${obstacles.map(describeObstacle).join("; ")}.`,
    ),
    ...mentions.map(({ name, at }) => `${at} names ${name}, but did not grant it for this document.`),
  ].map(plain);
}

function reasonLines(
  { why, via }: Access,
  { login, profiles, status }: User,
  { snapshot }: BuildTrace,
  entries: readonly Entry[],
): string[] {
  if (why === "locked") return [`The user is ${status}, and no list lets a locked user in.`];
  if (why === "unlisted")
    return [
      profiles.length === 0
        ? "The login is not on the list, and the user has no profile."
        : `Neither the login nor a profile (${profiles.join(", ")}) is on the list.`,
    ];
  const describeWay = (name: string) => {
    if (why === "denied") return `Denied by ${name}`;
    return nameKey(name) === nameKey(login) ? "By name" : `As a member of ${name}`;
  };
  const reasons = via.map((name) => {
    const way = describeWay(name);
    const sources = entries.find((entry) => entry.name === name)?.sources;
    return sources ? `${way}: ${sources.map(describeSource).join("; ")}.` : `${way}.`;
  });
  const cut = `But that lies past the first ${snapshot.settings.maxLength} characters of the list, where DOCUMENTS stops reading.`;
  return why === "cutOff" ? [...reasons, cut] : reasons;
}

function headLine({ allowed }: Access, { login }: User, { result }: BuildTrace, when: string, paint: Paint): string {
  const text = plain(`${login} ${allowed ? "can" : "cannot"} open ${result.id}${when}`);
  return paint.bold(allowed ? paint.green(text) : paint.red(text));
}

function exclusionText({ at, comment, only, never }: Exclusion): string {
  const allowed = only.length === 0 ? "allows nobody" : `allows only ${only.join(", ")}`;
  const effect = never === undefined ? allowed : `never allows ${never}`;
  return `The restriction ${at}${comment && ` (${comment})`} ${effect}. No rule or exit can override that.`;
}

/** Says why a user can or cannot open the list that was just built. */
export function verdictReasons(user: User, result: BuildSuccess, trace: BuildTrace): string[] {
  const verdict = verdictOn(user, result, trace);
  return [
    ...reasonLines(verdict, user, trace, result.entries).map(plain),
    ...omissionLines(verdict.allowed ? { ...verdict, nearRules: [], mentions: [] } : verdict),
    ...(verdict.restriction ? [plain(exclusionText(verdict.restriction))] : []),
  ];
}

/**
 * Says whether a user can open a document, first by its stored rights and then after a build. Each of the two parts
 * starts with an empty line.
 */
export function verdictLines(user: User, trace: BuildTrace, paint: Paint): string[] {
  const { result, snapshot } = trace;
  const stored = storedAccess(user, trace);
  const lines: string[] = [];
  if (stored) {
    const when = ` now, by its stored ${snapshot.settings.rightsFields.rights}${result.ok ? "" : ", which it keeps"}`;
    lines.push(
      "",
      headLine(stored, user, trace, when, paint),
      ...indented(reasonLines(stored, user, trace, []).map(plain)),
    );
  }
  if (!result.ok) return lines;
  const verdict = verdictOn(user, result, trace);
  return [
    ...lines,
    "",
    headLine(verdict, user, trace, stored ? " after a build" : "", paint),
    ...indented(verdictReasons(user, result, trace)),
  ];
}
