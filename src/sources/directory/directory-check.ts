import { Directory, type Profile, packDirectoryInSteps, type User } from "../../rights/directory/directory.js";
import { isDenyEntry } from "../../rights/list/deny.js";
import { nameKey } from "../../rights/list/list.js";
import type { Calendar } from "../../rights/values/calendar.js";
import { isGarbled } from "../../rights/values/doubts/garbled.js";
import type { Notation } from "../../rights/values/notation.js";
import { LIMITS } from "../../support/limits.js";
import type { Findings, Problem } from "../../support/problems.js";
import { didYouMean, refuse } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { eachInSteps, type Steps } from "../../support/steps.js";
import type { Config } from "../config/config.js";
import { parseDay } from "../written-day.js";
import type { DirectoryCollector } from "./collector.js";
import type { LockDoubt } from "./locks.js";

export interface Located<T> {
  item: T;
  line: number | undefined;
}

/** If `problems` contains an error, use the directory only to look for further problems. */
export interface LoadedDirectory {
  directory: Directory;
  /** The keys are the `nameKey` of each login. */
  lockDoubts: ReadonlyMap<string, LockDoubt>;
  problems: Problem[];
}

export type DirectorySettings = Pick<Config, "denyPrefix" | "calendar" | "notation" | "strict" | "fileTypes">;

export function checkEntryLimit(count: number, list: string, file: string, line: number | undefined): void {
  if (count > LIMITS.users)
    refuse(
      file,
      line,
      `The directory has more than the limit of ${LIMITS.users.toLocaleString("en")} ${list}. Leave out those that no document needs.`,
    );
}

function* indexByName<T>(
  all: readonly Located<T>[],
  nameOf: (item: T) => string,
  what: string,
  findings: Findings,
): Steps<Map<string, Located<T>>> {
  const known = new Map<string, Located<T>>();
  for (const located of all) {
    yield;
    const name = nameOf(located.item);
    const earlier = known.get(nameKey(name));
    if (!earlier) {
      known.set(nameKey(name), located);
      continue;
    }
    const where = earlier.line === undefined ? "" : ` in line ${earlier.line}`;
    findings.error(
      located.line,
      `The ${what} ${quote(name)} is already there as ${quote(nameOf(earlier.item))}${where}; case does not count. Rename or remove one.`,
    );
  }
  return known;
}

const NONE: string[] = [];

/**
 * Removes duplicates. The copy has no spare capacity, unlike an array that has grown. With 200,000 users, that saves
 * noticeable memory.
 */
function distinct(names: readonly string[]): string[] {
  return names.length === 0 ? NONE : [...new Set(names)].slice();
}

/** Gives each parent its profile's own spelling, and reports unknown parents and circles. */
function linkParents(profiles: Map<string, Located<Profile>>, findings: Findings): void {
  for (const { item, line } of profiles.values()) {
    if (item.parent === null) continue;
    const parent = profiles.get(nameKey(item.parent));
    if (!parent)
      findings.warn(line, `The parent ${quote(item.parent)} of ${quote(item.name)} is no profile, and is left out.`);
    item.parent = parent?.item.name ?? null;
  }
  const visited = new Set<Profile>();
  for (const { item, line } of profiles.values()) {
    const chain = new Set<Profile>();
    let at: Profile | undefined = item;
    while (at && !visited.has(at) && !chain.has(at)) {
      chain.add(at);
      at = profiles.get(nameKey(at.parent ?? ""))?.item;
    }
    if (at && chain.has(at))
      findings.error(
        line,
        `The parents of ${quote(item.name)} lead in a circle. Set the "parent" of ${quote(at.name)} to null.`,
      );
    for (const profile of chain) visited.add(profile);
  }
}

/** Replaces the written dates of a user's absence with ISO days. */
function parseAbsence(
  { item: user, line }: Located<User>,
  calendar: Calendar,
  notation: Notation,
  findings: Findings,
): void {
  if (!user.absence) return;
  const isDated = Boolean(user.absence.from || user.absence.until);
  const [from, until] = [user.absence.from, user.absence.until].map((text) => {
    const read = parseDay(text ?? "", calendar, notation);
    if (read.fault === undefined) return read.day;
    findings.error(line, `The absence of ${quote(user.login)}: ${read.fault}.`);
    return undefined;
  });
  if (from && until && from > until)
    findings.error(
      line,
      `The absence of ${quote(user.login)} ends (${until}) before it begins (${from}). Swap the two.`,
    );
  user.absence = from || until || !isDated ? { from, until } : null;
}

/** Resolves the names by which users refer to other users and to profiles. It changes the users in place. */
class UserLinker {
  readonly #reportedFileTypes = new Set<string>();
  readonly #loginByAlias = new Map<string, string>();

  constructor(
    private readonly users: Map<string, Located<User>>,
    private readonly profiles: Map<string, Located<Profile>>,
    private readonly fileTypes: readonly string[],
    private readonly findings: Findings,
  ) {}

  link(located: Located<User>): void {
    this.#linkSuperiorAndAgents(located);
    this.#linkProfiles(located);
    this.#claimAliases(located);
  }

  #linkSuperiorAndAgents({ item: user, line }: Located<User>): void {
    const { users, fileTypes, findings } = this;
    const logins = (names: readonly string[], role: string) =>
      names.flatMap((name) => {
        const known = users.get(nameKey(name));
        if (!known)
          findings.warn(line, `The ${role} ${quote(name)} of ${quote(user.login)} is no login, and is left out.`);
        return known?.item.login ?? [];
      });
    user.superior = user.superior === null ? null : (logins([user.superior], "superior")[0] ?? null);
    user.agents = distinct(logins(user.agents, "agent"));
    for (const [fileType, agents] of Object.entries(user.fileTypeAgents ?? {})) {
      user.fileTypeAgents = { ...user.fileTypeAgents, [fileType]: distinct(logins(agents, "agent")) };
      const isKnown = fileTypes.some((known) => nameKey(known) === nameKey(fileType));
      if (isKnown || this.#reportedFileTypes.has(fileType)) continue;
      this.#reportedFileTypes.add(fileType);
      findings.warn(
        line,
        `${quote(user.login)} has agents for ${quote(fileType)}, which is not one of the fileTypes.${didYouMean(fileType, fileTypes)}`,
      );
    }
  }

  /** A profile that the directory does not list is created when a user first names it. */
  #linkProfiles({ item: user, line }: Located<User>): void {
    const { profiles, findings } = this;
    const names = user.profiles.map((name) => {
      const profile = profiles.get(nameKey(name)) ?? { item: { name, parent: null, attributes: {} }, line };
      profiles.set(nameKey(name), profile);
      checkEntryLimit(profiles.size, "profiles", findings.file, line);
      return profile.item.name;
    });
    user.profiles = distinct(names);
  }

  /** An alias belongs to the first user who has it. */
  #claimAliases({ item: user, line }: Located<User>): void {
    const claimed = user.aliases.filter((alias) => {
      const holder = this.#loginByAlias.get(nameKey(alias));
      if (holder !== undefined && holder !== user.login)
        this.findings.error(
          line,
          `The alias ${quote(alias)} belongs to ${quote(holder)} already. Give it to one user.`,
        );
      this.#loginByAlias.set(nameKey(alias), holder ?? user.login);
      return holder === undefined;
    });
    user.aliases = distinct(claimed);
  }
}

/** Reports names that would not mean on a list what they mean in the directory. */
function* checkNames(
  users: Map<string, Located<User>>,
  profiles: Map<string, Located<Profile>>,
  denyPrefix: string | null,
  findings: Findings,
): Steps {
  for (const [key, { item }] of profiles) {
    const user = users.get(key);
    if (user)
      findings.warn(
        user.line,
        `${quote(item.name)} is both a login and a profile, so a list that names it lets in the user and all members. Rename one.`,
      );
  }
  if (denyPrefix !== null) {
    for (const [key, { line }] of [...users, ...profiles]) {
      yield;
      if (isDenyEntry(key, denyPrefix))
        findings.error(
          line,
          `${quote(key)} starts with the denyPrefix, and would deny. Rename it, or choose another prefix.`,
        );
    }
  }
  const checkEncoding = (name: string, line: number | undefined) => {
    if (isGarbled(name))
      findings.doubt(
        line,
        `${quote(name)} is garbled by a wrong encoding, so no rule can grant or deny it by its real name. Export the file as UTF-8, or set "encoding" in the configuration.`,
      );
  };
  yield* eachInSteps(users.values(), ({ item, line }) => checkEncoding(item.login, line));
  yield* eachInSteps(profiles.values(), ({ item, line }) => checkEncoding(item.name, line));
}

/** Checks the references between users and profiles, gives each the directory's spelling, and packs the directory. */
export function* assembleDirectory(
  collected: DirectoryCollector,
  { denyPrefix, calendar, ...settings }: DirectorySettings,
): Steps<LoadedDirectory> {
  const { findings, lockDoubts } = collected;
  const notation = settings.notation ?? collected.hints.notation();
  const contradiction = collected.hints.contradiction("An absence", settings.notation);
  if (contradiction) findings.warn(contradiction.line, contradiction.message);
  const users = yield* indexByName(collected.users, ({ login }) => login, "login", findings);
  const profiles = yield* indexByName(collected.profiles, ({ name }) => name, "profile", findings);

  for (const { item, line } of collected.aliases) {
    yield;
    const user = users.get(nameKey(item.login))?.item;
    if (user) user.aliases = [...user.aliases, item.name];
    else
      findings.warn(
        line,
        `The alias ${quote(item.name)} is for ${quote(item.login)}, which is no login, and is left out.`,
      );
  }
  const linker = new UserLinker(users, profiles, settings.fileTypes, findings);
  for (const user of users.values()) {
    linker.link(user);
    parseAbsence(user, calendar, notation, findings);
    yield;
  }
  linkParents(profiles, findings);
  yield* checkNames(users, profiles, denyPrefix, findings);

  const items = <T>(all: Map<string, Located<T>>) => Array.from(all.values(), ({ item }) => item);
  return {
    directory: new Directory(yield* packDirectoryInSteps(items(users), items(profiles), collected.properties)),
    lockDoubts,
    problems: findings.all(),
  };
}
