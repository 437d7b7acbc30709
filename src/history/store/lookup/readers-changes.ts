// Finds the changes of the directory that altered who could open a document. While one list is in force, a person's
// access can only begin or end through the directory or the list settings. So those beginnings and ends are the answer.
import { isLocked } from "../../../rights/directory/directory.js";
import { nameKey } from "../../../rights/list/list.js";
import type { AffectedPerson, ReadersChange } from "../../records.js";
import { findAdmissions } from "../access.js";
import type { Database } from "../database/database.js";
import { getMeta, OPEN_END } from "../database/schema.js";
import { requireDocument } from "../decisions.js";
import { listsDuring } from "../timelines/lists.js";
import { readWholeTimeline, type UserVersion, usersNamed } from "../timelines/people.js";
import { joinSpans, type Span } from "../timelines/spans.js";

/** Says what changed about a user at the time `at`. `listed` has the names on the document's list. */
function causeAt(
  versions: readonly UserVersion[],
  at: number,
  listed: readonly string[],
): Omit<AffectedPerson, "login"> {
  const before = versions.find(({ until }) => until === at);
  const after = versions.find(({ from }) => from === at);
  if (!before) return { cause: after ? "added" : "settings" };
  if (!after) return { cause: "removed" };
  if (isLocked(before.user) !== isLocked(after.user)) return { cause: isLocked(after.user) ? "locked" : "unlocked" };
  const onlyIn = (one: UserVersion, other: UserVersion) =>
    one.user.profiles.filter((name) => !other.user.profiles.map(nameKey).includes(nameKey(name)));
  const [joined, left] = [onlyIn(after, before), onlyIn(before, after)];
  // A deny entry has a prefix. If the list has none of the profiles as it is spelled, all of them are named.
  const keys = new Set(listed.map(nameKey));
  const isListed = (name: string) => keys.has(nameKey(name));
  if (![...joined, ...left].some(isListed)) return { cause: "profiles", joined, left };
  return { cause: "profiles", joined: joined.filter(isListed), left: left.filter(isListed) };
}

/** Returns the changes, oldest first. */
export async function readersChanges(database: Database, id: string): Promise<ReadersChange[]> {
  const document = await requireDocument(database, id);
  const kept = { from: await getMeta(database, "keptSince"), until: OPEN_END };
  const [lists = []] = (await listsDuring(database, [document.id], kept)).values();
  const people = await readWholeTimeline(database);
  const changes = new Map<number, ReadersChange>();
  const note = (at: number, side: "gained" | "lost", key: string, listed: readonly string[]) => {
    const versions = people.users.get(key) ?? [];
    const change = changes.get(at) ?? { at: new Date(at).toISOString(), gained: [], lost: [] };
    changes.set(at, change);
    change[side].push({ login: versions.at(-1)?.user.login ?? key, ...causeAt(versions, at, listed) });
  };
  for (const list of lists) {
    // A directory that arrives in the same millisecond as the next list came first, and is judged by this list.
    const until = Math.min(list.until + 1, OPEN_END);
    const subjects = new Set(list.names.flatMap((name) => usersNamed(people, name)));
    const admissions = new Map<string, Span[]>();
    const admit = (span: Span, { user }: UserVersion) => {
      const key = nameKey(user.login);
      admissions.set(key, [...(admissions.get(key) ?? []), span]);
    };
    findAdmissions([{ ...list, until }], people, () => subjects, admit);
    for (const [key, spans] of admissions)
      for (const span of joinSpans(spans.sort((a, b) => a.from - b.from))) {
        if (span.from > list.from) note(span.from, "gained", key, list.names);
        if (span.until < until) note(span.until, "lost", key, list.names);
      }
  }
  return [...changes].sort(([a], [b]) => a - b).map(([, change]) => change);
}
