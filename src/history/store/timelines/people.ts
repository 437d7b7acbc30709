// The users over a span of time. A year may have hundreds of directories with 50,000 users each, but few users change
// from one to the next. So only the lines that differ are parsed, and a user gets a new version only when their line
// changes. The result grows with one directory and the changes, and a single moment is simply the case without changes.
import type { Person } from "../../../rights/list/access.js";
import { nameKey } from "../../../rights/list/list.js";
import type { ListSettings } from "../../../rights/list/settings.js";
import { parsePeople } from "../../record/people.js";
import type { When } from "../../records.js";
import { type Database, StoreRefusal } from "../database/database.js";
import { getMeta, OPEN_END } from "../database/schema.js";
import { readFile } from "../revisions/files.js";
import { type DirectoryInForce, directoriesInForce } from "../revisions/revisions.js";
import type { Span } from "./spans.js";

export interface UserVersion extends Span {
  user: Person;
  /** The same for all versions of a user. It keeps answers in the order of the directory. */
  position: number;
}

/** The first and the last spans are open-ended, so that all questions about the same directories can share it. */
export interface PeopleTimeline {
  settings: (Span & { settings: ListSettings })[];
  /** The versions of each user, oldest first, by the `nameKey` of the login. */
  users: Map<string, UserVersion[]>;
  /** Each profile that existed at some time, by its `nameKey`. `members` has the versions of users that were in it. */
  profiles: Map<string, { name: string; members: UserVersion[] }>;
}

/**
 * Compares two lists of distinct lines by walking both at once, so that equal lines need no look-up. A line that
 * differs counts as added or removed, until it turns up in the other list.
 */
export function changedLines(before: readonly string[], after: readonly string[]) {
  const [removed, added] = [new Set<string>(), new Set<string>()];
  for (let inBefore = 0, inAfter = 0; inBefore < before.length || inAfter < after.length; ) {
    const [old, next] = [before[inBefore], after[inAfter]];
    if (old === next) {
      inBefore++;
      inAfter++;
    } else if (old !== undefined && added.delete(old)) inBefore++;
    else if (next !== undefined && removed.delete(next)) inAfter++;
    else {
      if (old !== undefined) removed.add(old);
      if (next !== undefined) added.add(next);
      inBefore++;
      inAfter++;
    }
  }
  return { removed, added };
}

/** Adds the directory that is in force from the time `from` on. The lists have the lines of the `people` files. */
function addDirectory(timeline: PeopleTimeline, from: number, before: string[], after: string[]): void {
  // The first line of a file has the settings, and the last one is empty.
  const { removed, added } = changedLines(before.slice(1, -1), after.slice(1, -1));
  const parse = (lines: Set<string>) => parsePeople([after[0], ...lines, ""].join("\n"));
  const end = (span: Span | undefined) => span && Object.assign(span, { until: from });
  const profileOf = (name: string) => {
    const key = nameKey(name);
    const profile = timeline.profiles.get(key) ?? { name, members: [] };
    timeline.profiles.set(key, profile);
    return profile;
  };
  const { settings, users, emptyProfiles } = parse(added);
  const until = Number.POSITIVE_INFINITY;
  if (JSON.stringify(settings) !== JSON.stringify(timeline.settings.at(-1)?.settings)) {
    end(timeline.settings.at(-1));
    timeline.settings.push({ from, until, settings });
  }
  for (const key of parse(removed).users.keys()) end(timeline.users.get(key)?.at(-1));
  for (const [key, user] of users) {
    const versions = timeline.users.get(key) ?? [];
    const version = { from, until, user, position: versions[0]?.position ?? timeline.users.size };
    timeline.users.set(key, [...versions, version]);
    for (const name of user.profiles) profileOf(name).members.push(version);
  }
  for (const name of emptyProfiles) profileOf(name);
}

/**
 * The timelines that were used last, oldest first. All pages of an answer need the same one, and the console asks in
 * turn about a moment and about the whole history.
 */
const cached = new Map<string, PeopleTimeline>();
const MAX_CACHED = 3;

function remember(key: string, timeline: PeopleTimeline): PeopleTimeline {
  cached.delete(key);
  cached.set(key, timeline);
  for (const oldest of [...cached.keys()].slice(0, -MAX_CACHED)) cached.delete(oldest);
  return timeline;
}

async function readTimeline(database: Database, directories: readonly DirectoryInForce[]): Promise<PeopleTimeline> {
  const starts = directories.map(({ from, hash }, index) => ({ hash, from: index === 0 ? 0 : from }));
  const key = JSON.stringify(starts);
  const known = cached.get(key);
  if (known) return remember(key, known);
  const timeline: PeopleTimeline = { settings: [], users: new Map(), profiles: new Map() };
  let previous: { hash: string; bytes: Buffer; lines: string[] } | undefined;
  for (const { from, hash } of starts) {
    const bytes = await readFile(database, hash, previous);
    const lines = bytes.toString().split("\n");
    addDirectory(timeline, from, previous?.lines ?? [], lines);
    previous = { hash, bytes, lines };
  }
  return remember(key, timeline);
}

/** Returns the users of all recorded directories. */
export async function readWholeTimeline(database: Database): Promise<PeopleTimeline> {
  return readTimeline(database, await directoriesInForce(database, 0, OPEN_END));
}

/**
 * Returns the part of a question's time that the history covers, with the users of that time. Returns undefined if all
 * of it is before the history starts. Refuses a time that was pruned.
 */
export async function peopleDuring(
  database: Database,
  when: When,
): Promise<{ span: Span; people: PeopleTimeline } | undefined> {
  const { from, until } = typeof when === "number" ? { from: when, until: when } : when;
  const since = await getMeta(database, "keptSince");
  if (since > 0 && (from ?? until) < since)
    throw new StoreRefusal(
      "pruned",
      `The history is kept only from ${new Date(since).toISOString()} on, as "keepDays" says. Ask for a later moment.`,
    );
  const directories = await directoriesInForce(database, from ?? since, until + 1);
  const [first] = directories;
  return first && { span: { from: first.from, until: until + 1 }, people: await readTimeline(database, directories) };
}

/** Returns the versions of the users whom a name on a list stands for: by their login, or as members of a profile. */
export function usersNamed({ users, profiles }: PeopleTimeline, name: string): UserVersion[] {
  const key = nameKey(name);
  return [...(users.get(key) ?? []), ...(profiles.get(key)?.members ?? [])];
}
