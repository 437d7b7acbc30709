import { inflateRawSync } from "node:zlib";
import { nameKey } from "../../rights/list/list.js";
import { nearestHint } from "../../support/problems.js";
import type { Decision, DecisionState, DecisionSummary, FailingDocument, Page } from "../records.js";
import type { DocumentRow } from "./add-decisions.js";
import { type Database, StoreRefusal } from "./database/database.js";
import { namesOn, toStorable } from "./keys.js";

interface DecisionRow {
  state: number;
  number: number;
  at: number;
  ahead: number;
  revision: string;
  body: Uint8Array;
}

const SELECT_DECISIONS = `select d.state, d.number, d.at, d.ahead, r.revision, s.body from gacl_states s
  join gacl_decisions d on d.state = s.id join gacl_revisions r on r.id = d.revision`;
/** A page of states ends early once it is larger than this. */
const MAX_PAGE_CHARS = 16 * 1024 * 1024;

function toDecision({ state, number, at, ahead, revision, body }: DecisionRow): Decision {
  return {
    decision: `${state}-${number}`,
    at: new Date(at).toISOString(),
    now: new Date(at + ahead).toISOString(),
    revision,
    ...(JSON.parse(inflateRawSync(body).toString()) as DecisionState),
  };
}

/** Returns the ids that sort next to this one, also in upper and lower case. The index finds them without a scan. */
export async function idsAround(database: Database, id: string): Promise<string[]> {
  const ids: string[] = [];
  for (const spelling of new Set([id, id.toUpperCase(), id.toLowerCase()].map(toStorable)))
    for (const side of ["name >= ? order by name", "name < ? order by name desc"]) {
      const rows = await database.all<{ name: string }>(
        `select name from gacl_documents where ${side} limit 100`,
        spelling,
      );
      ids.push(...rows.map(({ name }) => name));
    }
  return ids;
}

export async function findDocument(database: Database, id: string): Promise<DocumentRow | undefined> {
  return (await database.all<DocumentRow>("select * from gacl_documents where name = ?", toStorable(id.trim())))[0];
}

export async function requireDocument(database: Database, id: string): Promise<DocumentRow> {
  const row = await findDocument(database, id);
  if (row) return row;
  const hint = nearestHint(id.trim(), await idsAround(database, id.trim()));
  throw new StoreRefusal(
    "unknown_document",
    `No decision on ${JSON.stringify(id)} is recorded. Give the document's whole id; case counts.${hint}`,
  );
}

export async function decision(database: Database, id: string): Promise<Decision> {
  const [, state = 0, number = 0] = /^(\d{1,15})-(\d{1,9})$/.exec(id.trim()) ?? [];
  const [row] = await database.all<DecisionRow>(
    `${SELECT_DECISIONS} where s.id = ? and d.number = ?`,
    Number(state),
    Number(number),
  );
  if (row) return toDecision(row);
  throw new StoreRefusal(
    "unknown_decision",
    `There is no decision ${JSON.stringify(id)}. "gacl history ID" lists those on a document.`,
  );
}

export async function latestDecision(database: Database, id: string): Promise<Decision> {
  const { state, decisions } = await requireDocument(database, id);
  return decision(database, `${state}-${decisions}`);
}

/**
 * Returns the document's last successful decision up to the time `at`, among those from `number` on. Whether a decision
 * succeeded is only known from its deflated state, so they are read one by one, newest first.
 */
export async function lastSuccessfulDecision(
  database: Database,
  document: number,
  number: number,
  at: number,
): Promise<Decision | undefined> {
  for (let before = 2 ** 31 - 1; ; ) {
    const [row] = await database.all<DecisionRow>(
      `${SELECT_DECISIONS} where s.document = ? and d.number >= ? and d.number < ? and d.at <= ? order by s.id desc, d.number desc limit 1`,
      document,
      number,
      before,
      at,
    );
    const found = row && toDecision(row);
    if (!row || found?.result.ok) return found;
    before = row.number;
  }
}

function namesNotIn(names: readonly string[], others: readonly string[]): string[] {
  const keys = new Set(others.map(nameKey));
  return names.filter((name) => !keys.has(nameKey(name)));
}

/** Returns a document's decisions, oldest first, each with the names that it added and removed. */
export async function decisionsOn(
  database: Database,
  id: string,
  after: number,
  limit: number,
): Promise<Page<DecisionSummary>> {
  const document = await requireDocument(database, id);
  const rows = await database.all<DecisionRow>(
    `${SELECT_DECISIONS} where s.document = ? and d.number > ? order by s.id, d.number limit ?`,
    document.id,
    after,
    limit + 1,
  );
  const lists = await database.all<{ number: number; list: string }>(
    "select number, list from gacl_lists where document = ? order by number",
    document.id,
  );
  const listIndexes = new Map(lists.map(({ number }, index) => [number, index]));
  const items = rows.slice(0, limit).map((row) => {
    const { decision, at, revision, result } = toDecision(row);
    // A decision that did not change the list has no row in `lists`. Then both sides are empty.
    const index = listIndexes.get(row.number) ?? -1;
    const oldNames = namesOn(lists[index - 1]?.list ?? null);
    const newNames = namesOn(lists[index]?.list ?? null);
    // The first recorded list has no predecessor, so its result's own comparison with the stored rights is used.
    const { added, removed } =
      index === 0 && result.ok
        ? result
        : { added: namesNotIn(newNames, oldNames), removed: namesNotIn(oldNames, newNames) };
    return { decision, at, revision, ok: result.ok, added, removed };
  });
  return { items, next: rows.length > limit ? (rows[limit - 1]?.number ?? null) : null };
}

/**
 * Returns the documents whose latest decision failed. For a decision from schema 1, only its state tells that, so a
 * page can be short or empty.
 */
export async function failing(database: Database, after: number, limit: number): Promise<Page<FailingDocument>> {
  const rows = await database.all<DecisionRow & { id: number }>(
    `select o.id, d.state, d.number, d.at, d.ahead, r.revision, s.body from gacl_documents o
      join gacl_states s on s.id = o.state join gacl_decisions d on d.state = o.state and d.number = o.decisions
      join gacl_revisions r on r.id = d.revision
      where coalesce(o.failed, 1) = 1 and o.id > ? and o.name <> '' order by o.id limit ?`,
    after,
    limit + 1,
  );
  const items = rows.slice(0, limit).flatMap((row) => {
    const { decision, at, result } = toDecision(row);
    return result.ok ? [] : { id: result.id, decision, at, error: result.error };
  });
  return { items, next: rows.length > limit ? (rows[limit - 1]?.id ?? null) : null };
}

/** Returns the latest state of each document that has an id, as the JSON of a `LatestState`. */
export async function latestStates(database: Database, after: number, limit: number): Promise<Page<string>> {
  const rows = await database.all<{ id: number; list: string | null; body: Uint8Array }>(
    "select o.id, o.list, s.body from gacl_documents o join gacl_states s on s.id = o.state where o.id > ? and o.name <> '' order by o.id limit ?",
    after,
    limit,
  );
  const items: string[] = [];
  let chars = 0;
  for (const { list, body } of rows) {
    if (chars > MAX_PAGE_CHARS) break;
    // The state is not parsed here. Its opening brace is cut off, so that `lastList` can go before its other members.
    const lastList = list === null ? "" : `"lastList":${JSON.stringify(namesOn(list))},`;
    const json = `{${lastList}${inflateRawSync(body).toString("utf8", 1)}`;
    items.push(json);
    chars += json.length;
  }
  return { items, next: rows[items.length - 1]?.id ?? null };
}
