// The `people` file of a revision has just enough of the directory and the settings to tell who can open a list. With
// it, the store answers questions about the past without loading a whole workspace.
//
// Its first line has the list settings and the empty profiles as JSON. Each further line has one user: the login,
// "(locked)" or nothing, and the profiles, separated by tabs. directory-rows.ts has the rest of the directory.
import type { Snapshot } from "../../pipeline/snapshot.js";
import { Directory, isLocked, packDirectory } from "../../rights/directory/directory.js";
import type { Person } from "../../rights/list/access.js";
import { nameKey } from "../../rights/list/list.js";
import { Names } from "../../rights/list/names.js";
import type { ListSettings } from "../../rights/list/settings.js";
import { mapInSlices } from "../../support/slices.js";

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
