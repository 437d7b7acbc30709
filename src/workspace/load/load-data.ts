import { createHash, type Hash } from "node:crypto";
import type { Content } from "../../formats/content.js";
import { openContent } from "../../formats/content.js";
import { decodeText, piecesOf } from "../../formats/text/text.js";
import type { OtherCellReading } from "../../rights/rules/condition.js";
import type { DecisionTableKind } from "../../rights/rules/decision-table.js";
import type { Config, TableConfig } from "../../sources/config/config.js";
import { directoryFromData, readDirectory } from "../../sources/directory/directory.js";
import type { LoadedDirectory } from "../../sources/directory/directory-check.js";
import { type RuleTable, readRuleTable, ruleTableFromData } from "../../sources/rules/rule-table.js";
import { type LoadedRules, parseRules } from "../../sources/rules/rules.js";
import type { LoadedTable } from "../../sources/tables/table-packer.js";
import { readLookUpTable, tableFromData } from "../../sources/tables/tables.js";
import type { FileRef } from "../../support/files/files.js";
import { readChunks } from "../../support/files/files.js";
import { inSlices, mapInSlices } from "../../support/slices.js";
import { eachInSteps, type Steps } from "../../support/steps.js";

/** The directory, the rules, the restrictions or a table. A reload reuses a part whose fingerprint has not changed. */
export interface Part<T> {
  value: T;
  /** A hash of the parsed content, which goes into the revision. The file format does not change it. */
  digest: string;
  /** A hash of the file's bytes, and the configuration that it was read with. */
  fingerprint: string;
  /** The file as it was read. It is kept only if there is a history. */
  bytes?: Buffer;
}

const IF_MISSING = {
  directory: 'Create it, or set "directory" in the configuration.',
  rules: 'Create it, or set "rules" to null to run without rules. With DEXPRO, also set "initialRights": "document".',
  restrictions: 'Create it, or correct "restrictions" in the configuration.',
};

function* hashTexts(hash: Hash, texts: readonly string[]): Steps {
  for (const text of texts) {
    yield* eachInSteps(piecesOf(text), (piece) => hash.update(piece));
    hash.update("\0");
  }
}

async function digestOf(texts: readonly string[]): Promise<string> {
  const hash = createHash("sha256");
  await inSlices(hashTexts(hash, texts));
  return hash.digest("hex");
}

export async function hashFile({ path, file }: FileRef, ifMissing?: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of readChunks(path, file, ifMissing)) hash.update(chunk);
  return hash.digest("hex");
}

async function readPart<T>(
  from: { ref: FileRef; ifMissing: string; config: Config; overrides?: unknown },
  earlier: Part<T> | undefined,
  parse: (content: Content) => Promise<Omit<Part<T>, "fingerprint">>,
): Promise<Part<T>> {
  const { ref, ifMissing } = from;
  const { encoding, history, given } = from.config;
  // The whole configuration counts, so that no key can be forgotten. `overrides` is what a case's stand-ins may change.
  const fingerprint = (hash: string) => JSON.stringify([hash, ref.file, given, from.overrides]);
  if (earlier && earlier.fingerprint === fingerprint(await hashFile(ref, ifMissing))) return earlier;
  const hash = createHash("sha256");
  const kept: Buffer[] = [];
  const chunks = async function* () {
    for await (const chunk of readChunks(ref.path, ref.file, ifMissing)) {
      hash.update(chunk);
      if (history) kept.push(Buffer.from(chunk));
      yield chunk;
    }
  };
  return {
    ...(await parse(await openContent(chunks(), { ...ref, encoding }))),
    fingerprint: fingerprint(hash.digest("hex")),
    ...(history && { bytes: Buffer.concat(kept) }),
  };
}

/** A table that a program gives as text. */
function contentOfText(text: string, file: string): Content {
  return { file, texts: [decodeText(Buffer.from(text), file)] };
}

export async function loadDirectory(config: Config, earlier?: Part<LoadedDirectory>): Promise<Part<LoadedDirectory>> {
  const { directory: origin } = config;
  const digested = async (value: LoadedDirectory) => {
    const { users, profiles, general } = value.directory.packed;
    return {
      value,
      digest: await digestOf([users.lines, profiles.lines, general.lines, JSON.stringify([...value.lockDoubts])]),
    };
  };
  if ("path" in origin) {
    const from = { ref: origin, ifMissing: IF_MISSING.directory, config };
    return readPart(from, earlier, async (content) => digested(await readDirectory(content, config)));
  }
  if (earlier) return earlier;
  const { data } = origin;
  const value =
    typeof data === "string"
      ? await readDirectory(contentOfText(data, "directory"), config)
      : await directoryFromData(data, config);
  return { ...(await digested(value)), fingerprint: "" };
}

export async function loadTable(
  table: TableConfig,
  config: Config,
  earlier?: Part<LoadedTable>,
): Promise<Part<LoadedTable>> {
  const { origin, name } = table;
  const digested = async (value: LoadedTable) => ({
    value,
    digest: await digestOf([name, ...value.table.columns, value.table.packed.lines]),
  });
  if ("data" in origin)
    return earlier ?? { ...(await digested(await tableFromData(origin.data, table, config))), fingerprint: "" };
  const from = {
    ref: origin,
    ifMissing: `Create it, or correct "tables" in the configuration.`,
    config,
    overrides: table,
  };
  return readPart(from, earlier, async (content) => digested(await readLookUpTable(content, table, config)));
}

/** The members of rows and columns that only serve messages. */
const NOT_IN_DIGEST = ["file", "at", "cell", "misnamed", "placeholders"];

/**
 * In the rules, these members only raise doubts, and were added after the first release. In the restrictions they count,
 * because there a doubt changes the list.
 */
const NOT_IN_DIGEST_OF_RULES = ["lookAlike", "rough", "triesLists"];

async function parseAndDigest(
  table: RuleTable,
  file: string,
  config: Config,
): Promise<Omit<Part<LoadedRules>, "fingerprint">> {
  const value = await inSlices(parseRules(table, file, config));
  const { kind, columns, all } = value.rules;
  const hashed = (key: string, inner: unknown) => {
    if (NOT_IN_DIGEST.includes(key)) return undefined;
    if (kind !== "rules") return inner;
    if (key === "others") return (inner as OtherCellReading[]).filter(({ isNotInRevision }) => !isNotInRevision);
    return NOT_IN_DIGEST_OF_RULES.includes(key) ? undefined : inner;
  };
  return {
    value,
    digest: await digestOf(await mapInSlices([columns, ...all], (part) => JSON.stringify(part, hashed))),
  };
}

/** Loads the rules or the restrictions. A table that the configuration does not name has no rows. */
export async function loadRules(
  config: Config,
  kind: DecisionTableKind,
  earlier?: Part<LoadedRules>,
): Promise<Part<LoadedRules>> {
  const origin = config[kind];
  if (origin && "path" in origin) {
    const overrides = config.tables.map(({ name, types }) => [name, types]);
    return readPart({ ref: origin, ifMissing: IF_MISSING[kind], config, overrides }, earlier, async (content) =>
      parseAndDigest(await readRuleTable(content, kind, config.denyPrefix), origin.file, config),
    );
  }
  if (origin && earlier) return earlier;
  const data = origin ? origin.data : [];
  const table =
    typeof data === "string"
      ? await readRuleTable(contentOfText(data, kind), kind, config.denyPrefix)
      : ruleTableFromData(data, kind);
  return { ...(await parseAndDigest(table, kind, config)), fingerprint: "" };
}
