import { isLocked } from "../../../rights/directory/directory.js";
import { nameKey } from "../../../rights/list/list.js";
import type { DirectoryEntry, PersonEntry } from "../../records.js";
import type { Database } from "../database/database.js";
import { type PeopleTimeline, peopleDuring, readWholeTimeline } from "../timelines/people.js";
import { detailsAt } from "./user-rows.js";

/** Returns the person as at the time `at`, or as they last were before it. */
async function findPerson(
  database: Database,
  people: PeopleTimeline,
  key: string,
  at: number,
): Promise<PersonEntry | undefined> {
  const version = people.users.get(key)?.findLast(({ from }) => from <= at);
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
    const person = await findPerson(
      database,
      people.users.has(key) ? people : await readWholeTimeline(database),
      key,
      at,
    );
    return { ...none, ...(person && { person }) };
  }
  const detailsOf = await detailsAt(database, at, people);
  const { members } = profile;
  return {
    profile: { name: profile.name, members: members.length },
    items: members
      .slice(after, after + limit)
      .map(({ user }) => ({ login: user.login, fullName: detailsOf(user.login).fullName, isLocked: isLocked(user) })),
    next: after + limit < members.length ? after + limit : null,
  };
}

/** Returns the full name of each login as at the time `at`, or as it last was before it. */
export async function fullNames(database: Database, logins: string[], at: number): Promise<string[]> {
  const people = await readWholeTimeline(database);
  const lastSeen = (login: string) =>
    Math.min(at, (people.users.get(nameKey(login))?.findLast(({ from }) => from <= at)?.until ?? at + 1) - 1);
  const names = new Map<string, string>();
  // Reading a directory takes long, so each is read once.
  const times = logins.map(lastSeen);
  for (const time of new Set(times)) {
    const detailsOf = await detailsAt(database, time, people);
    for (const login of logins.filter((_, index) => times[index] === time)) names.set(login, detailsOf(login).fullName);
  }
  return logins.map((login) => names.get(login) ?? "");
}
