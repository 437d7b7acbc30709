// The `people` file of a revision has just enough of the directory and the settings to tell who can open a list. With
// it, the store answers questions about the past without loading a whole workspace.
//
// Its first line has the list settings and the empty profiles as JSON. Each further line has one user: the login,
// "(locked)" or nothing, and the profiles, separated by tabs. The rest of the directory is in its `rows` file, which serves
// to list changes, and to find and show a person.
import type { Snapshot } from "../../pipeline/snapshot.js";
import {
  type Absence,
  Directory,
  isLocked,
  type Profile,
  packDirectory,
  type User,
} from "../../rights/directory/directory.js";
import type { Person } from "../../rights/list/access.js";
import { nameKey } from "../../rights/list/list.js";
import { Names } from "../../rights/list/names.js";
import type { ListSettings } from "../../rights/list/settings.js";
import { mapInSlices } from "../../support/slices.js";
import type { UserDetails } from "../records.js";

export interface People {
  settings: ListSettings;
  /** The users, by the `nameKey` of their login. */
  users: Map<string, Person>;
  /** The profiles without a member. The first releases did not record them. */
  emptyProfiles: string[];
}

const LOCKED = "(locked)";

export function formatUsers(directory: Directory): Promise<string[]> {
  return mapInSlices(directory.positions(true), (position) => {
    const user = directory.userAt(position);
    return [user.login, isLocked(user) ? LOCKED : "", ...user.profiles].join("\t");
  });
}

export async function formatPeople({ settings, names: { directory } }: Snapshot): Promise<string> {
  const { rightsFields, maxLength, denyPrefix } = settings;
  const lines = await formatUsers(directory);
  const listSettings: ListSettings = { rightsFields, protected: settings.protected, maxLength, denyPrefix };
  const emptyProfiles = directory.profileNames().filter((name) => directory.members(name).length === 0);
  return [JSON.stringify({ ...listSettings, emptyProfiles }), ...lines, ""].join("\n");
}

type Fact = [label: string, value: string | null | undefined];

/** Formats a line like "keller: superior brandt; agents yilmaz, roth". There is none if all facts are empty. */
function factLine(subject: string, facts: readonly Fact[]): string {
  const given = facts.flatMap(([label, value]) => (value ? `${label} ${value}` : []));
  return given.length > 0 ? `${subject}: ${given.join("; ").replace(/[\0\r\n]+/g, " ⏎ ")}\n` : "";
}

function customFacts({ attributes, properties = [] }: Pick<Profile, "attributes" | "properties">): Fact[] {
  return [
    ...Object.entries(attributes).map(([name, value]): Fact => [name, JSON.stringify(value)]),
    ...properties.map(({ name, type, value }): Fact => [`${name} (${type})`, JSON.stringify(value)]),
  ];
}

function describeAbsence({ from, until }: Absence): string {
  return [from && `from ${from}`, until ? `until ${until}` : "until further notice"].filter(Boolean).join(" ");
}

function userFacts(user: User): Fact[] {
  return [
    // The `people` file already tells these two apart.
    ["status", user.status === "released" || user.status === "blocked" ? "" : user.status],
    ["superior", user.superior],
    ["agents", user.agents.join(", ")],
    ...Object.entries(user.fileTypeAgents ?? {}).map(([type, all]): Fact => [`agents for ${type}`, all.join(", ")]),
    ["absent", user.absence && describeAbsence(user.absence)],
    ["aliases", user.aliases.join(", ")],
    ["first name", user.firstName],
    ["last name", user.lastName],
    ["email", user.email],
    ...customFacts(user),
  ];
}

/** Formats the directory's `rows` file: a line for each user and profile, with all that `people` leaves out. */
export async function formatDirectoryRows({ names: { directory } }: Snapshot): Promise<string> {
  const users = await mapInSlices(directory.positions(true), (position) => {
    const user = directory.userAt(position);
    return factLine(user.login, userFacts(user));
  });
  const profiles = await mapInSlices(directory.profileNames(), (name) => {
    const profile = directory.profile(name) as Profile;
    return factLine(`Profile ${name}`, [["parent", profile.parent], ...customFacts(profile)]) || `Profile ${name}\n`;
  });
  const general = factLine("The directory", customFacts({ attributes: {}, properties: directory.properties() }));
  return [...users, ...profiles, general].join("");
}

type IsLogin = (name: string) => boolean;

/** Returns the login with which a line of the `rows` file starts. A login may itself contain ": ". */
export function loginOfRow(row: string, isLogin: IsLogin): string | undefined {
  for (let end = row.indexOf(": "); end >= 0; end = row.indexOf(": ", end + 1))
    if (isLogin(row.slice(0, end))) return row.slice(0, end);
  return undefined;
}

/** A login may itself contain ", ", so the longest run of parts that is a login counts. */
function splitLogins(text: string, isLogin: IsLogin): string[] {
  const parts = text.split(", ");
  const logins: string[] = [];
  while (parts.length > 0) {
    const last = parts.findLastIndex((_, index) => isLogin(parts.slice(0, index + 1).join(", ")));
    logins.push(parts.splice(0, Math.max(last, 0) + 1).join(", "));
  }
  return logins;
}

/** Reads "roth, vogel" or "for Invoice roth, vogel". A file type and a login may both contain spaces. */
function parseAgents(text: string, isLogin: IsLogin): UserDetails["agents"][number] {
  const [first, ...words] = text.split(" ");
  for (let count = 1; first === "for" && count < words.length; count++) {
    const logins = splitLogins(words.slice(count).join(" "), isLogin);
    if (logins.every(isLogin)) return { fileType: words.slice(0, count).join(" "), logins };
  }
  return { fileType: null, logins: splitLogins(text, isLogin) };
}

/** A fact ends where the next one starts. A custom fact has any label, and its value is in quotes. */
const NEXT_FACT = /; (?=(?:superior|agents|absent|aliases|first name|last name|email) |[^;"]* ")/;

/** Reads what `userFacts` has written. `text` is a user's line without the login. */
export function parseUserFacts(text: string, isLogin: IsLogin): UserDetails {
  const facts = text.split(NEXT_FACT);
  // The facts are taken in their order, so that nothing in a custom fact is mistaken for one of them.
  const take = (label: string) =>
    facts[0]?.startsWith(`${label} `) && facts[0][label.length + 1] !== '"'
      ? (facts.shift()?.slice(label.length + 1) ?? "")
      : "";
  take("status");
  const superior = take("superior");
  const agents: UserDetails["agents"] = [];
  for (let fact = take("agents"); fact !== ""; fact = take("agents")) agents.push(parseAgents(fact, isLogin));
  const absent = take("absent");
  const absence = absent ? { from: /from (\S+)/.exec(absent)?.[1], until: /until (\d\S+)/.exec(absent)?.[1] } : null;
  take("aliases");
  const fullName = `${take("first name")} ${take("last name")}`.trim();
  return { fullName, email: take("email"), superior, agents, absence };
}

export function parsePeople(text: string): People {
  const [firstLine = "", ...lines] = text.split("\n").slice(0, -1);
  const users = lines.map((line): [string, Person] => {
    const [login = "", lock, ...profiles] = line.split("\t");
    return [nameKey(login), { login, status: lock === LOCKED ? "blocked" : "released", profiles }];
  });
  const { emptyProfiles = [], ...settings } = JSON.parse(firstLine);
  return { settings, users: new Map(users), emptyProfiles };
}

const EMPTY_DETAILS = { firstName: "", lastName: "", email: "", superior: null, absence: null, attributes: {} };

/** Builds `Names` over a directory that has only logins, locks and profiles. */
export function toNames({ users, settings }: People): Names {
  const all = Array.from(users.values(), (user) => ({ ...EMPTY_DETAILS, aliases: [], agents: [], ...user }));
  const profiles = Array.from(new Set(all.flatMap((user) => user.profiles)), (name) => ({
    name,
    parent: null,
    attributes: {},
  }));
  return new Names(new Directory(packDirectory(all, profiles)), settings.denyPrefix);
}
