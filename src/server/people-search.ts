// Finds people in the active directory, in the way in which the history's search finds recorded ones.
import { matcherFor, toSearchable } from "../history/query/matching.js";
import type { Directory } from "../rights/directory/directory.js";
import { nameKey } from "../rights/list/list.js";
import { nearestFew } from "../support/problems.js";
import { inSlices, mapInSlices } from "../support/slices.js";
import type { Steps } from "../support/steps.js";
import type { Suggestion } from "./console-api.js";

interface Person {
  login: string;
  fullName: string;
  searchableLogin: string;
  searchableName: string;
}

const LOGINS_PER_STEP = 500;
const peopleByDirectory = new WeakMap<Directory, Promise<Person[]>>();

function peopleOf(directory: Directory): Promise<Person[]> {
  const people =
    peopleByDirectory.get(directory) ??
    mapInSlices(directory.positions(true), (position) => {
      const { login, firstName, lastName } = directory.userAt(position);
      const fullName = `${firstName} ${lastName}`.trim();
      const searchableName = toSearchable(`${login} ${fullName}`);
      return { login, fullName, searchableLogin: toSearchable(login), searchableName };
    });
  peopleByDirectory.set(directory, people);
  return people;
}

function* nearestPeople(text: string, people: readonly Person[]): Steps<Person[]> {
  const nearestOf = (some: readonly Person[]) => {
    const byLogin = new Map(some.map((person) => [person.login, person]));
    return nearestFew(text, byLogin.keys()).flatMap((login) => byLogin.get(login) ?? []);
  };
  let nearest: Person[] = [];
  for (let from = 0; from < people.length; from += LOGINS_PER_STEP) {
    nearest = nearestOf([...nearest, ...people.slice(from, from + LOGINS_PER_STEP)]);
    yield;
  }
  return nearest;
}

/**
 * Returns the users who match a text, or else those with a similar login. Logins that start with the text come first.
 * Without `seesNames`, full names are neither searched nor returned.
 */
export async function findPeople(directory: Directory, text: string, seesNames: boolean): Promise<Suggestion[]> {
  const people = await peopleOf(directory);
  const isMatch = matcherFor(text);
  const matches = people.filter((person) => isMatch(seesNames ? person.searchableName : person.searchableLogin));
  const start = nameKey(text);
  const comesFirst = ({ login }: Person) => nameKey(login).startsWith(start);
  const [first, rest] = [matches.filter(comesFirst), matches.filter((person) => !comesFirst(person))];
  const found = matches.length > 0 ? [...first, ...rest] : await inSlices(nearestPeople(text, people));
  return found.map(({ login, fullName }) => ({ name: login, kind: "user", ...(seesNames && { fullName }) }));
}
