// Counts, for each person and each of their names, the documents that the name lets them open. Profiles can have
// thousands of members, so documents are counted once for each name, and not for each person. Only the people whom a
// list denies are checked one by one, and what they lose is subtracted.
import { isLocked } from "../../rights/directory/directory.js";
import { accessChecker, countEntriesRead, namesHeldBy } from "../../rights/list/access.js";
import { deniedName, isDenyEntry } from "../../rights/list/deny.js";
import { nameKey } from "../../rights/list/list.js";
import type { AccessCount, Page } from "../records.js";
import type { Database } from "./database/database.js";
import { getMeta } from "./database/schema.js";
import { namesOn } from "./keys.js";
import { pageOf } from "./paging.js";
import { type PeopleTimeline, peopleDuring, usersNamed } from "./timelines/people.js";

const DOCUMENTS_PER_QUERY = 20_000;

/** Yields the lists that documents had at the time `at`, each with a number of documents. A list can come again. */
async function* listsAt(database: Database, at: number) {
  const lastDocument = await getMeta(database, "document");
  for (let after = 0; after < lastDocument; after += DOCUMENTS_PER_QUERY)
    yield* await database.all<{ list: string | null; documents: number }>(
      `select list, count(*) as documents from (
          select (select l.list from gacl_lists l where l.document = o.id and l.since <= ? order by l.number desc limit 1) as list
          from gacl_documents o where o.id > ? and o.id <= ?
        ) as lists group by list`,
      at,
      after,
      after + DOCUMENTS_PER_QUERY,
    );
}

/** `people` is the timeline of one moment, so each user has one version. */
async function countAccess(database: Database, at: number, people: PeopleTimeline): Promise<AccessCount[]> {
  const settings = people.settings[0]?.settings;
  if (!settings) return [];
  // `granted` is by the key of a name. `lost` is by a user's login and that key, with a line break between them.
  const [granted, lost] = [new Map<string, number>(), new Map<string, number>()];
  for await (const { list, documents } of listsAt(database, at)) {
    const add = (counts: Map<string, number>, key: string) => counts.set(key, (counts.get(key) ?? 0) + documents);
    const all = namesOn(list);
    const names = all.slice(0, countEntriesRead(all, settings.maxLength));
    const keys = new Set(names.filter((name) => !isDenyEntry(name, settings.denyPrefix)).map(nameKey));
    for (const key of keys) add(granted, key);
    const denied = names.flatMap((name) => deniedName(name, settings.denyPrefix) ?? []);
    if (denied.length === 0) continue;
    const accessOf = accessChecker(names, settings);
    for (const { user } of new Set(denied.flatMap((name) => usersNamed(people, name)))) {
      const { allowed, via } = accessOf(user);
      const kept = allowed ? via.map(nameKey) : [];
      for (const key of new Set(namesHeldBy(user).map(nameKey)))
        if (keys.has(key) && !kept.includes(key)) add(lost, `${user.login}\n${key}`);
    }
  }
  return [...people.users.values()].flat().flatMap(({ user }) => {
    const { login } = user;
    return (isLocked(user) ? [] : namesHeldBy(user)).flatMap((via) => {
      const documents = (granted.get(nameKey(via)) ?? 0) - (lost.get(`${login}\n${nameKey(via)}`) ?? 0);
      return documents > 0 ? { login, via, documents } : [];
    });
  });
}

/** The latest answer. Counting reads every document, so the later pages of an answer do not count again. */
let latest: { at: number; people: PeopleTimeline; counts: AccessCount[] } | undefined;

/** `isRecorded` is false if the time `at` is before the history starts. */
export async function everyone(
  database: Database,
  at: number,
  after: number,
  limit: number,
): Promise<Page<AccessCount> & { isRecorded: boolean }> {
  const people = (await peopleDuring(database, at))?.people;
  if (!people) return { items: [], next: null, isRecorded: false };
  if (after === 0 || latest?.at !== at || latest.people !== people)
    latest = { at, people, counts: await countAccess(database, at, people) };
  return { ...pageOf(latest.counts, after, limit), isRecorded: true };
}
