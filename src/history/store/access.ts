// Answers who could open a document, and which documents a user could open. A document's lists, the list settings and
// each user all change over time (timelines/). Wherever one version of each overlaps, the same check decides as for a
// live request. A question about a moment is one about a period of a millisecond.
import { isLocked } from "../../rights/directory/directory.js";
import { accessChecker, namesHeldBy, type Person } from "../../rights/list/access.js";
import { nameKey } from "../../rights/list/list.js";
import { nearestHint } from "../../support/problems.js";
import type { AccessPage, AccessTimes, ReadersPage, UserStanding, When } from "../records.js";
import { type Database, StoreRefusal } from "./database/database.js";
import { OPEN_END } from "./database/schema.js";
import { lastSuccessfulDecision, requireDocument } from "./decisions.js";
import { findCandidates } from "./grants.js";
import { pageOf } from "./paging.js";
import { type ListVersion, listsDuring } from "./timelines/lists.js";
import { type PeopleTimeline, peopleDuring, readWholeTimeline, usersNamed } from "./timelines/people.js";
import { joinSpans, overlapOf, type Span, toPeriod, within } from "./timelines/spans.js";

/** For this time, these entries of a list let someone in. */
type Admission = Span & { via: string[] };
type Subject = Span & { user: Person };

/** Calls `admit` for each time in which one of the lists let in one of the subjects that `subjectsOf` returns for it. */
export function findAdmissions<Version extends Subject>(
  lists: readonly ListVersion[],
  people: PeopleTimeline,
  subjectsOf: (names: readonly string[]) => Iterable<Version>,
  admit: (admission: Admission, subject: Version) => void,
): void {
  for (const list of lists)
    for (const version of people.settings) {
      const span = overlapOf(version, list);
      if (!span) continue;
      const accessOf = accessChecker(list.names, version.settings);
      for (const subject of subjectsOf(list.names)) {
        const overlap = overlapOf(subject, span);
        if (!overlap) continue;
        const { allowed, via } = accessOf(subject.user);
        if (allowed) admit({ from: overlap.from, until: overlap.until, via }, subject);
      }
    }
}

/** Turns the admissions of one person to one document into a line of the answer. */
function summarize(admissions: Admission[], when: When, span: Span): AccessTimes {
  if (typeof when === "number") return { via: admissions[0]?.via ?? [] };
  admissions.sort((a, b) => a.from - b.from);
  return {
    via: [...new Set(admissions.flatMap(({ via }) => via))],
    periods: joinSpans(admissions).map((part) => toPeriod(part, span)),
  };
}

function coveredPeriod(when: When, span: Span | undefined) {
  return typeof when === "number" ? {} : { period: span ? toPeriod(span, span) : null };
}

/** Returns the users who could open a document at a moment, or at any time in a period. */
export async function who(
  database: Database,
  id: string,
  when: When,
  after: number,
  limit: number,
): Promise<ReadersPage> {
  const document = await requireDocument(database, id);
  const covered = await peopleDuring(database, when);
  if (!covered) return { items: [], next: null, decision: null, ...coveredPeriod(when, undefined) };
  const { span, people } = covered;
  const [lists = []] = (await listsDuring(database, [document.id], span)).values();
  const readers = new Map<number, { login: string; admissions: Admission[] }>();
  findAdmissions(
    lists,
    people,
    (names) => new Set(names.flatMap((name) => usersNamed(people, name))),
    (admission, { position, user }) => {
      if (!readers.has(position)) readers.set(position, { login: user.login, admissions: [] });
      readers.get(position)?.admissions.push(admission);
    },
  );
  const decided: NonNullable<ReadersPage["lists"]> = [];
  for (const list of lists) {
    const found = await lastSuccessfulDecision(database, document.id, list.number, list.until - 1);
    if (found) decided.push({ ...toPeriod(list, span), decision: found.decision });
  }
  const inDirectoryOrder = [...readers].sort(([a], [b]) => a - b);
  const { items, next } = pageOf(inDirectoryOrder, after, limit);
  return {
    items: items.map(([, { login, admissions }]) => ({ login, ...summarize(admissions, when, span) })),
    next,
    decision: decided.at(-1)?.decision ?? null,
    ...coveredPeriod(when, span),
    ...(typeof when !== "number" && { lists: decided }),
  };
}

/** Refuses a name that no recorded list or directory has ever had. An empty answer would read as "no access". */
async function requireRecordedName(database: Database, name: string): Promise<void> {
  const always = { from: 0, until: OPEN_END };
  if ((await findCandidates(database, [{ name, ...always }], 0, 1)).length > 0) return;
  const { users, profiles } = await readWholeTimeline(database);
  if (users.has(nameKey(name)) || profiles.has(nameKey(name))) return;
  const names = [
    ...Array.from(users.values(), (versions) => versions.at(-1)?.user.login ?? ""),
    ...Array.from(profiles.values(), (profile) => profile.name),
  ];
  throw new StoreRefusal(
    "unknown_name",
    `No recorded directory or list has the login or profile ${JSON.stringify(name)}.${nearestHint(name, names) || " Check the spelling."}`,
  );
}

function standingOf(versions: readonly Subject[], isProfile: boolean): UserStanding {
  if (versions.length === 0) return isProfile ? "profile" : "unknown";
  return versions.every(({ user }) => isLocked(user)) ? "locked" : "active";
}

/**
 * Returns the documents that a user could open, or that a profile opened, at a moment or at any time in a period. With
 * `isByName`, it instead returns the documents whose list contains the name itself, even if the user is locked or no
 * longer exists.
 */
export async function access(
  database: Database,
  name: string,
  isByName: boolean,
  when: When,
  after: number,
  limit: number,
): Promise<AccessPage> {
  const covered = await peopleDuring(database, when);
  if (!covered) return { items: [], next: null, standing: "unrecorded", ...coveredPeriod(when, undefined) };
  const { span, people } = covered;
  const key = nameKey(name);
  const versions = within(people.users.get(key) ?? [], span);
  const standing = standingOf(versions, people.profiles.has(key));
  if (standing === "unknown" && after === 0) await requireRecordedName(database, name);
  // A profile opens what a user would get through that one name.
  const subjects: Subject[] =
    isByName || standing === "profile"
      ? [{ ...span, user: { login: name, status: "released", profiles: [] } }]
      : versions.filter(({ user }) => !isLocked(user));
  // The index only finds candidates. Each list is then checked in full, since a deny entry can take the access away.
  const names = subjects.flatMap(({ user, from, until }) =>
    namesHeldBy(user).map((held) => ({ name: held, from, until })),
  );
  const documents = await findCandidates(database, names, after, limit);
  const items = [...(await listsDuring(database, documents, span))].flatMap(([id, lists]) => {
    const admissions: Admission[] = [];
    const admit = (admission: Admission) => {
      if (admission.via.length > 0) admissions.push(admission);
    };
    if (isByName)
      for (const { from, until, names: listed } of lists)
        admit({ from, until, via: listed.filter((entry) => nameKey(entry) === key) });
    else findAdmissions(lists, people, () => subjects, admit);
    return admissions.length > 0 ? { id, ...summarize(admissions, when, span) } : [];
  });
  const next = documents.length < limit ? null : (documents.at(-1) ?? null);
  return { items, next, standing, ...coveredPeriod(when, span) };
}
