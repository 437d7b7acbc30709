// Reads users' names, agents and absences from the `rows` files of the recorded directories.
import { nameKey } from "../../../rights/list/list.js";
import { loginOfRow, parseUserFacts } from "../../record/directory-rows.js";
import type { UserDetails } from "../../records.js";
import type { Database } from "../database/database.js";
import { readFile } from "../revisions/files.js";
import { changeAt, type FileEntry } from "../revisions/revisions.js";
import { changedLines, type PeopleTimeline } from "../timelines/people.js";

/** A revision from the first releases has no such file. */
function rowsHashOf(files: readonly FileEntry[]): string | undefined {
  const directory = files.find(({ role }) => role === "people");
  return files.find(({ role, name }) => role === "rows" && name === directory?.name)?.hash;
}

const isLoginIn = (people: PeopleTimeline) => (name: string) => people.users.has(nameKey(name));

/** Returns the text of each user's facts, by the `nameKey` of the login. */
function factsByUser(rows: Iterable<string>, people: PeopleTimeline): Map<string, string> {
  const facts = new Map<string, string>();
  for (const row of rows) {
    const login = loginOfRow(row, isLoginIn(people));
    if (login !== undefined) facts.set(nameKey(login), row.slice(`${login}: `.length));
  }
  return facts;
}

let lastRead: { hash: string | undefined; facts: Map<string, string> } | undefined;

/** Returns a function that gives a user's details as they were at the time `at`. `people` must include that time. */
export async function detailsAt(
  database: Database,
  at: number,
  people: PeopleTimeline,
): Promise<(login: string) => UserDetails> {
  const hash = rowsHashOf((await changeAt(database, at))?.files ?? []);
  if (!lastRead || lastRead.hash !== hash)
    lastRead = { hash, facts: factsByUser(hash ? `${await readFile(database, hash)}`.split("\n") : [], people) };
  const { facts } = lastRead;
  return (login) => parseUserFacts(facts.get(nameKey(login)) ?? "", isLoginIn(people));
}

/** Returns the hashes of all recorded `rows` files of the directory, oldest first. Neighbours differ. */
export async function allRowsHashes(database: Database): Promise<string[]> {
  const changes = await database.all<{ files: string }>(
    "select r.files from gacl_changes c join gacl_revisions r on r.id = c.revision order by c.at, c.id",
  );
  const hashes = changes.flatMap(({ files }) => rowsHashOf(JSON.parse(files)) ?? []);
  return hashes.filter((hash, index) => hash !== hashes[index - 1]);
}

/**
 * Returns the full names that each user has had, oldest first, by the `nameKey` of the login. Only the lines that differ
 * from one file to the next are parsed.
 */
export async function readFullNames(
  database: Database,
  hashes: readonly string[],
  people: PeopleTimeline,
): Promise<Map<string, string[]>> {
  const names = new Map<string, string[]>();
  let previous: { hash: string; bytes: Buffer; rows: string[] } | undefined;
  for (const hash of hashes) {
    const bytes = await readFile(database, hash, previous);
    const rows = bytes.toString().split("\n");
    for (const [key, facts] of factsByUser(changedLines(previous?.rows ?? [], rows).added, people)) {
      const { fullName } = parseUserFacts(facts, isLoginIn(people));
      if (fullName) names.set(key, [...(names.get(key) ?? []).filter((name) => name !== fullName), fullName]);
    }
    previous = { hash, bytes, rows };
  }
  return names;
}
