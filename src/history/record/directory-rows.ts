// The directory's `rows` file has what the `people` file leaves out: one line of facts for each user and profile, like
// "keller: superior brandt; agents yilmaz, roth". The list of changes shows these lines as they are, so they are written
// for people to read. The price is that nothing is escaped, and reading a user back needs to know which logins exist.
import type { Snapshot } from "../../pipeline/snapshot.js";
import type { Absence, Profile, User } from "../../rights/directory/directory.js";
import { mapInSlices } from "../../support/slices.js";
import type { UserDetails } from "../records.js";

type Fact = [label: string, value: string | null | undefined];

/** There is no line if all facts are empty. */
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
