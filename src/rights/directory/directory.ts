// The users and profiles. They are packed into string tables (see string-table.ts), so that the host and the isolates
// can use the same class on the same data. A user is parsed only when someone asks for it.

import { LIMITS } from "../../support/limits.js";
import { atOnce, type Steps } from "../../support/steps.js";
import { nameKey } from "../list/list.js";
import { findValue, nextValue, packTable, type StringTable, valueAt } from "./string-table.js";

export const STATUSES = ["inherited", "released", "registered", "blocked", "removable"] as const;
export type UserStatus = (typeof STATUSES)[number];

/** The first and the last day of an absence, as ISO days. If one is missing, the absence is open at that end. */
export interface Absence {
  from?: string | undefined;
  until?: string | undefined;
}

/** Every login and profile that a user refers to exists, and is spelled as in the directory. */
export interface User {
  login: string;
  firstName: string;
  lastName: string;
  email: string;
  status: UserStatus;
  profiles: string[];
  superior: string | null;
  aliases: string[];
  agents: string[];
  absence: Absence | null;
  attributes: Record<string, string>;
  /** Agents for single file types, by file type. They act in addition to `agents`. */
  fileTypeAgents?: Record<string, string[]> | undefined;
  properties?: Property[] | undefined;
}

/** A custom property that has a type, unlike an attribute. */
export interface Property {
  name: string;
  type: string;
  value: string;
}

export interface Profile {
  name: string;
  parent: string | null;
  properties?: Property[] | undefined;
  attributes: Record<string, string>;
}

export const DIRECTORY_TABLES = ["logins", "users", "aliases", "profiles", "members", "children", "general"] as const;
/** The keys of the tables are `nameKey`s. `children` has the sub-profiles, and `general` the global properties. */
export type PackedDirectory = Record<(typeof DIRECTORY_TABLES)[number], StringTable>;

/** A user without the login, as an array, so that the member names are not stored for each user. */
type UserRow = [
  firstName: string,
  lastName: string,
  email: string,
  status: UserStatus,
  profiles: string[],
  superior: string | null,
  aliases: string[],
  agents: string[],
  absence: Absence | null,
  attributes: Record<string, string>,
  optional?: Pick<User, "fileTypeAgents" | "properties">,
];
/** The positions of a packed user's two flags, counted from the tab after the login. */
const LOCKED_FLAG = 1;
const ABSENCE_FLAG = 2;

export function isLocked(user: Pick<User, "status">): boolean {
  return user.status === "blocked" || user.status === "removable";
}

export function isAbsent({ absence }: User, day: string): boolean {
  return absence !== null && (absence.from ?? day) <= day && day <= (absence.until ?? day);
}

export function fileTypeAgentsOf({ fileTypeAgents = {} }: User, fileType: string): string[] {
  return Object.entries(fileTypeAgents).flatMap(([type, logins]) =>
    nameKey(type) === nameKey(fileType) ? logins : [],
  );
}

export function agentsOf(user: User, fileType: string): string[] {
  return user.fileTypeAgents ? [...new Set([...user.agents, ...fileTypeAgentsOf(user, fileType)])] : user.agents;
}

/** The reason that results show for an agent who joins the workflow list. */
export function agentReason(absent: string): string {
  return `agent of ${absent}, who is absent`;
}

export function isAgentReason(reason = ""): boolean {
  return reason.startsWith("agent of ") && reason.endsWith(", who is absent");
}

/**
 * Packs a user as the login, a tab, two flags and the JSON of a `UserRow`. The flags are `L` for a locked user and `A`
 * for a user with an absence, or else `-`. So the login and these two facts can be read without parsing the JSON.
 */
function packUser(user: User): string {
  const row: UserRow = [
    user.firstName,
    user.lastName,
    user.email,
    user.status,
    user.profiles,
    user.superior,
    user.aliases,
    user.agents,
    user.absence,
    user.attributes,
  ];
  if (user.fileTypeAgents || user.properties)
    row.push({ fileTypeAgents: user.fileTypeAgents, properties: user.properties });
  return `${user.login}\t${isLocked(user) ? "L" : "-"}${user.absence ? "A" : "-"}${JSON.stringify(row)}`;
}

export function packDirectory(users: readonly User[], profiles: readonly Profile[]): PackedDirectory {
  return atOnce(packDirectoryInSteps(users, profiles));
}

export function* packDirectoryInSteps(
  users: readonly User[],
  profiles: readonly Profile[],
  properties: Property[] = [],
): Steps<PackedDirectory> {
  const hasProperties = properties.length > 0 || [users, profiles].some((all) => all.some((one) => one.properties));
  const members = new Map<string, string[]>(profiles.map(({ name }) => [name, []]));
  const children = new Map<string, string[]>(profiles.map(({ name }) => [name, []]));
  for (const user of users) {
    for (const name of user.profiles) members.get(name)?.push(user.login);
    yield;
  }
  for (const { name, parent } of profiles) if (parent !== null) children.get(parent)?.push(name);
  const packLists = (map: Map<string, string[]>) =>
    packTable([...map], ([name, all]) => [nameKey(name), all.join("\t")]);
  return {
    // Most look-ups only need the spelling of a login, which is found faster in a small table.
    logins: yield* packTable(users, ({ login }) => [nameKey(login), login]),
    users: yield* packTable(users, (user) => [nameKey(user.login), packUser(user)]),
    aliases: yield* packTable(
      users.flatMap(({ aliases, login }) => aliases.map((alias) => [nameKey(alias), login] as const)),
      (entry) => entry,
    ),
    profiles: yield* packTable(profiles, (profile) => [
      nameKey(profile.name),
      `${profile.name}\t${JSON.stringify(profile)}`,
    ]),
    members: yield* packLists(members),
    children: yield* packLists(children),
    general: yield* packTable(hasProperties ? [properties] : [], (all) => ["properties", JSON.stringify(all)]),
  };
}

/** Takes `lines` and `slots` for each of `DIRECTORY_TABLES`, in that order. Any further strings are ignored. */
export function directoryFromStrings(texts: readonly string[]): Directory {
  const packed = DIRECTORY_TABLES.map((name, index) => [
    name,
    { lines: texts[2 * index], slots: texts[2 * index + 1] },
  ]);
  return new Directory(Object.fromEntries(packed) as PackedDirectory);
}

/** Returns the offset of the value for a name in any spelling, or -1. */
function locate(table: StringTable, name: string): number {
  if (name === "" || name.length > LIMITS.nameChars) return -1;
  return findValue(table, nameKey(name));
}

/** Returns the name with which a value of the `users` or `profiles` table starts. */
function nameAt({ lines }: StringTable, offset: number): string | undefined {
  return offset < 0 ? undefined : lines.slice(offset, lines.indexOf("\t", offset));
}

function textAt(table: StringTable, offset: number): string | undefined {
  return offset < 0 ? undefined : valueAt(table, offset);
}

function listAt(table: StringTable, name: string): string[] {
  const value = textAt(table, locate(table, name));
  return value ? value.split("\t") : [];
}

/** Every look-up accepts any spelling of a name, and returns a new value that the caller may change. */
export class Directory {
  constructor(readonly packed: PackedDirectory) {}

  /** The directory's spelling of a login. */
  login(name: string): string | undefined {
    return textAt(this.packed.logins, locate(this.packed.logins, name));
  }

  /** Like `login`, but faster for a caller who already has the `nameKey` and its hash. */
  loginOfKey(key: string, hash: number): string | undefined {
    return textAt(this.packed.logins, findValue(this.packed.logins, key, hash));
  }

  profileName(name: string): string | undefined {
    return nameAt(this.packed.profiles, locate(this.packed.profiles, name));
  }

  loginOfAlias(alias: string): string | undefined {
    return textAt(this.packed.aliases, locate(this.packed.aliases, alias));
  }

  user(name: string): User | undefined {
    const offset = locate(this.packed.users, name);
    return offset < 0 ? undefined : this.userAt(offset);
  }

  profile(name: string): Profile | undefined {
    const offset = locate(this.packed.profiles, name);
    if (offset < 0) return undefined;
    const value = valueAt(this.packed.profiles, offset);
    return JSON.parse(value.slice(value.indexOf("\t") + 1)) as Profile;
  }

  /** The global custom properties. Undefined if the directory has no `properties` anywhere. */
  properties(): Property[] | undefined {
    const json = textAt(this.packed.general, locate(this.packed.general, "properties"));
    return json === undefined ? undefined : (JSON.parse(json) as Property[]);
  }

  /** The logins of a profile's direct members. */
  members(profile: string): string[] {
    return listAt(this.packed.members, profile);
  }

  subProfiles(profile: string): string[] {
    return listAt(this.packed.children, profile);
  }

  logins(): string[] {
    return this.positions(true).map((at) => this.loginAt(at));
  }

  profileNames(): string[] {
    const { profiles } = this.packed;
    const names: string[] = [];
    for (let at = nextValue(profiles, -1); at >= 0; at = nextValue(profiles, at))
      names.push(nameAt(profiles, at) ?? "");
    return names;
  }

  /** All aliases, in the directory's spelling. */
  aliases(): string[] {
    const { aliases } = this.packed;
    const logins = new Set<string>();
    for (let at = nextValue(aliases, -1); at >= 0; at = nextValue(aliases, at)) logins.add(valueAt(aliases, at));
    return [...logins].flatMap((login) => this.user(login)?.aliases ?? []);
  }

  /** Returns the first `max` logins or profile names whose `nameKey` begins with `start`. */
  namesStartingWith(kind: "user" | "profile", start: string, max: number): string[] {
    const table = kind === "user" ? this.packed.users : this.packed.profiles;
    const names: string[] = [];
    for (let line = 0; line < table.lines.length && names.length < max; line = table.lines.indexOf("\n", line) + 1) {
      if (table.lines.startsWith(start, line)) names.push(nameAt(table, table.lines.indexOf("\t", line) + 1) ?? "");
    }
    return names;
  }

  /**
   * Returns the positions of the given users, or of all users, for use with `loginAt` and `userAt`. A position takes
   * only four bytes, which keeps a long list of users small.
   */
  positions(withLocked: boolean, logins?: readonly string[]): number[] {
    const { users } = this.packed;
    const all = logins?.map((login) => locate(users, login)) ?? [];
    if (!logins) for (let at = nextValue(users, -1); at >= 0; at = nextValue(users, at)) all.push(at);
    return withLocked ? all : all.filter((at) => this.#flagAt(at, LOCKED_FLAG) !== "L");
  }

  loginAt(position: number): string {
    return nameAt(this.packed.users, position) ?? "";
  }

  userAt(position: number): User {
    const value = valueAt(this.packed.users, position);
    const tab = value.indexOf("\t");
    const row = JSON.parse(value.slice(tab + 3)) as UserRow;
    return {
      login: value.slice(0, tab),
      firstName: row[0],
      lastName: row[1],
      email: row[2],
      status: row[3],
      profiles: row[4],
      superior: row[5],
      aliases: row[6],
      agents: row[7],
      // Each optional member is spelled out, or it would be inherited if a script added it to `Object.prototype`.
      absence: row[8] && { from: undefined, until: undefined, ...row[8] },
      attributes: row[9],
      fileTypeAgents: undefined,
      properties: undefined,
      ...row[10],
    };
  }

  #flagAt(position: number, flag: typeof LOCKED_FLAG | typeof ABSENCE_FLAG): string {
    const { lines } = this.packed.users;
    return lines.charAt(lines.indexOf("\t", position) + flag);
  }

  /** Returns the unlocked agents of a user who is absent on that day. The agents' own agents do not count. */
  actingAgents(login: string, day: string, fileType: string): string[] {
    const position = locate(this.packed.users, login);
    const user = position >= 0 && this.#flagAt(position, ABSENCE_FLAG) === "A" ? this.userAt(position) : undefined;
    if (!user || !isAbsent(user, day)) return [];
    return this.positions(false, agentsOf(user, fileType)).map((at) => this.loginAt(at));
  }
}
