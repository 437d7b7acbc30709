// Finds documents by a part of their id, and people and profiles by a part of their names. No index helps with a part of
// a text, so a search reads all ids or names. The names are kept until another directory is recorded.
import { nearestFew } from "../../../support/problems.js";
import { matcherFor, toSearchable } from "../../query/matching.js";
import type { Match, MatchesPage } from "../../records.js";
import type { Database } from "../database/database.js";
import { getMeta } from "../database/schema.js";
import { idsAround } from "../decisions.js";
import { pageOf } from "../paging.js";
import { type PeopleTimeline, readWholeTimeline } from "../timelines/people.js";
import { allRowsHashes, readFullNames } from "./user-rows.js";

const IDS_PER_QUERY = 20_000;

/** The shortest names come first, because more of them is the text that was asked for. */
function toPage(matches: Match[], similar: Match[], after: number, limit: number): MatchesPage {
  matches.sort((a, b) => a.name.length - b.name.length);
  return { ...pageOf(matches, after, limit), total: matches.length, similar };
}

export async function searchDocuments(
  database: Database,
  text: string,
  after: number,
  limit: number,
): Promise<MatchesPage> {
  const isMatch = matcherFor(text);
  const toMatch = (name: string): Match => ({ kind: "document", name });
  const matches: Match[] = [];
  const lastDocument = await getMeta(database, "document");
  for (let from = 0; from < lastDocument; from += IDS_PER_QUERY) {
    const rows = await database.all<{ name: string }>(
      "select name from gacl_documents where id > ? and id <= ? order by id",
      from,
      from + IDS_PER_QUERY,
    );
    for (const { name } of rows) if (isMatch(toSearchable(name))) matches.push(toMatch(name));
  }
  const similar = matches.length > 0 ? [] : nearestFew(text, await idsAround(database, text));
  return toPage(matches, similar.map(toMatch), after, limit);
}

type Candidate = { match: Match; searchable: string };
let lastRead: { people: PeopleTimeline; key: string; candidates: Candidate[] } | undefined;

/** Returns everyone and every profile that a recorded directory has had. A person is also found by a former name. */
async function readCandidates(database: Database): Promise<Candidate[]> {
  const people = await readWholeTimeline(database);
  const hashes = await allRowsHashes(database);
  if (lastRead?.people === people && lastRead.key === hashes.join()) return lastRead.candidates;
  const fullNames = await readFullNames(database, hashes, people);
  const candidates: Candidate[] = [];
  for (const [key, versions] of people.users) {
    const latest = versions.at(-1);
    if (!latest) continue;
    const { login } = latest.user;
    const names = fullNames.get(key) ?? [];
    candidates.push({
      match: { kind: "user", name: login, fullName: names.at(-1), hasLeft: Number.isFinite(latest.until) },
      searchable: [login, ...names].map(toSearchable).join("\n"),
    });
  }
  for (const { name } of people.profiles.values())
    candidates.push({ match: { kind: "profile", name }, searchable: toSearchable(name) });
  lastRead = { people, key: hashes.join(), candidates };
  return candidates;
}

export async function searchNames(
  database: Database,
  text: string,
  after: number,
  limit: number,
): Promise<MatchesPage> {
  const isMatch = matcherFor(text);
  const candidates = await readCandidates(database);
  const matches = candidates.filter(({ searchable }) => isMatch(searchable)).map(({ match }) => match);
  if (matches.length > 0) return toPage(matches, [], after, limit);
  const byName = new Map(candidates.map(({ match }) => [match.name, match]));
  const similar = nearestFew(text, byName.keys()).flatMap((name) => byName.get(name) ?? []);
  return toPage([], similar, after, limit);
}
