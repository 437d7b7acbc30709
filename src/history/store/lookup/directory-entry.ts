import { isLocked } from "../../../rights/directory/directory.js";
import { nameKey } from "../../../rights/list/list.js";
import type { DirectoryEntry, PersonEntry } from "../../records.js";
import type { Database } from "../database/database.js";
import { pageOf } from "../paging.js";
import { type PeopleTimeline, peopleDuring, readWholeTimeline } from "../timelines/people.js";
import { detailsAt } from "./user-rows.js";

function versionUpTo({ users }: PeopleTimeline, key: string, at: number) {
  return users.get(key)?.findLast(({ from }) => from <= at);
}

/** Returns the person as at the time `at`, or as they last were before it. */
async function findPerson(
  database: Database,
  people: PeopleTimeline,
  key: string,
  at: number,
): Promise<PersonEntry | undefined> {
  const version = versionUpTo(people, key, at);
  if (!version) return undefined;
  const { user, until } = version;
  const detailsOf = await detailsAt(database, Math.min(at, until - 1), people);
  const leftAt = until <= at ? new Date(until).toISOString() : null;
  return { login: user.login, isLocked: isLocked(user), profiles: user.profiles, leftAt, ...detailsOf(user.login) };
}

/** Returns the person or the profile that had this name at the time `at`. If both had, the person is meant. */
export async function directoryEntry(
  database: Database,
  name: string,
  at: number,
  after: number,
  limit: number,
): Promise<DirectoryEntry> {
  const none = { items: [], next: null };
  const people = (await peopleDuring(database, at))?.people;
  if (!people) return none;
  const key = nameKey(name);
  const profile = people.profiles.get(key);
  if (people.users.has(key) || !profile) {
    // Someone who had left by then is only in the whole timeline.
    const timeline = people.users.has(key) ? people : await readWholeTimeline(database);
    const person = await findPerson(database, timeline, key, at);
    return { ...none, ...(person && { person }) };
  }
  const detailsOf = await detailsAt(database, at, people);
  const { items, next } = pageOf(profile.members, after, limit);
  return {
    profile: { name: profile.name, members: profile.members.length },
    items: items.map(({ user }) => ({
      login: user.login,
      fullName: detailsOf(user.login).fullName,
      isLocked: isLocked(user),
    })),
    next,
  };
}

/** Returns the full name of each login as at the time `at`, or as it last was before it. */
export async function fullNames(database: Database, logins: string[], at: number): Promise<string[]> {
  const people = await readWholeTimeline(database);
  const lastSeen = (login: string) => {
    const version = versionUpTo(people, nameKey(login), at);
    return version ? Math.min(at, version.until - 1) : at;
  };
  const names = new Map<string, string>();
  // Reading a directory takes long, so each is read once.
  for (const [time, group] of Map.groupBy(logins, lastSeen)) {
    const detailsOf = await detailsAt(database, time, people);
    for (const login of group) names.set(login, detailsOf(login).fullName);
  }
  return logins.map((login) => names.get(login) ?? "");
}
