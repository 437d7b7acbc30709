import * as fc from "fast-check";
import { expect, test } from "vitest";
import { ImpactCounter } from "../../src/analysis/diff/impact.js";
import { ListChanges } from "../../src/analysis/diff/list-changes.js";
import { ranked } from "../../src/analysis/diff/tally.js";
import { Directory, packDirectory } from "../../src/rights/directory/directory.js";
import { accessChecker, countEntriesRead } from "../../src/rights/list/access.js";
import { nameKey } from "../../src/rights/list/list.js";
import { Names } from "../../src/rights/list/names.js";
import { atOnce } from "../../src/support/steps.js";
import { user } from "../support/parts.js";

// "Audit" is both a login and a profile.
const LOGINS = ["keller", "Müller", "vogel", "job", "Audit"];
const PROFILES = ["AP", "HR", "Audit", "Einkäufer", "P1", "P2", "P3"];
const NAMES = [...LOGINS, ...PROFILES, "ghost", "KELLER", "hr", "Mu\u0308ller"];

function sideOf({ people, isShouting, ...settings }) {
  const users = LOGINS.flatMap((login, at) =>
    people[at] ? user(isShouting ? login.toUpperCase() : login, people[at]) : [],
  );
  const profiles = PROFILES.map((name) => ({ name, parent: null, attributes: {} }));
  return { names: new Names(new Directory(packDirectory(users, profiles)), settings.denyPrefix), settings };
}

const person = fc.option(
  fc.record({
    profiles: fc.shuffledSubarray(PROFILES),
    status: fc.constantFrom("released", "released", "released", "blocked"),
  }),
);
const sideParts = {
  people: fc.tuple(...LOGINS.map(() => person)),
  isShouting: fc.boolean(),
  protected: fc.subarray(["JOB", "AP", "P1"]),
  denyPrefix: fc.constantFrom("xDENYx", "xDENYx", "-", null),
  maxLength: fc.constantFrom(1000, 1000, 25),
};
/** Either one side, or two that differ in some of their parts. */
const sides = fc
  .tuple(fc.record(sideParts), fc.option(fc.record(sideParts, { requiredKeys: [] }), { freq: 3 }))
  .map(([parts, changes]) => {
    const old = sideOf(parts);
    return [old, changes ? sideOf({ ...parts, ...changes }) : old];
  });
const entry = fc
  .tuple(fc.constantFrom("", "", "", "", "", "xDENYx", "-"), fc.constantFrom(...NAMES))
  .map((parts) => parts.join(""));
const list = fc.array(entry, { maxLength: 6 });
const listPair = fc.oneof(
  fc.tuple(list, list),
  fc.tuple(list, entry).map(([before, more]) => [before, [...before, more]]),
  list.map((same) => [same, same]),
);
/** Runs of documents with the same lists. Some are longer than a word of bits. */
const groups = fc
  .array(fc.tuple(listPair, fc.constantFrom(1, 1, 1, 1, 2, 7, 33)), { maxLength: 12, size: "max" })
  .map((all) =>
    all.map(([[before, after], count], at) => ({
      before,
      after,
      ids: Array.from({ length: count }, (_, copy) => `${at}.${copy}`),
    })),
  );

/** The plain way: asks for every document and every person whether the lists let that person in. */
function plainChanges(groups, old, next) {
  const tallies = { gains: new Map(), losses: new Map(), added: new Map(), removed: new Map() };
  const changed = new Set();
  const note = (kind, key, label, id) => {
    const tally = tallies[kind].get(key) ?? { ...label, documents: 0, sample: [] };
    tallies[kind].set(key, tally);
    if (tally.documents++ < 5) tally.sample.push(id);
    changed.add(id);
    return tally;
  };
  const read = (list, { names, settings }) => {
    const entries = list.slice(0, countEntriesRead(list, settings.maxLength)).map((text) => names.resolve(text));
    const byKey = new Map(entries.map(({ key, text }) => [key, text]));
    const check = accessChecker([...byKey.values()], settings);
    const people = LOGINS.map((login) => names.directory.user(login));
    return { byKey, people, access: people.map((one) => (one ? check(one) : { allowed: false })) };
  };
  for (const group of groups) {
    const [before, after] = [read(group.before, old), read(group.after, next)];
    for (const id of group.ids) {
      for (const [key, name] of after.byKey) if (!before.byKey.has(key)) note("added", key, { name }, id);
      for (const [key, name] of before.byKey) if (!after.byKey.has(key)) note("removed", key, { name }, id);
      for (const at of LOGINS.keys()) {
        const [was, is] = [before.access[at], after.access[at]];
        if (was.allowed === is.allowed) continue;
        const { login } = after.people[at] ?? before.people[at];
        const tally = note(is.allowed ? "gains" : "losses", nameKey(login), { login, via: [] }, id);
        tally.via = [...new Set([...tally.via, ...(is.allowed ? is : was).via])].slice(0, 5);
      }
    }
  }
  const sorted = (map) =>
    [...map].sort(([a, x], [b, y]) => y.documents - x.documents || (a < b ? -1 : 1)).map(([, tally]) => tally);
  const { gains, losses, added, removed } = tallies;
  return {
    changed: changed.size,
    gains: sorted(gains),
    losses: sorted(losses),
    added: sorted(added),
    removed: sorted(removed),
  };
}

function countedChanges(groups, old, next, maxIndexed) {
  const changes = new ListChanges(old, next, maxIndexed);
  for (const { before, after, ids } of groups)
    atOnce(changes.add([{ before, after, documents: ids.length, sample: ids.slice(0, 5) }]));
  atOnce(changes.countPeople());
  const [gains, losses, added, removed] = [changes.gains, changes.losses, changes.added, changes.removed].map(
    (tallies) => atOnce(ranked(tallies)),
  );
  return { changed: changes.changed, gains, losses, added, removed };
}

const holdsFor = (seed, numRuns) =>
  fc.assert(
    fc.property(groups, sides, fc.constantFrom(3, 40, 1000), (groups, [old, next], maxIndexed) => {
      // The order of the keys shows in the JSON of `gacl diff`, so the texts are compared.
      expect(JSON.stringify(countedChanges(groups, old, next, maxIndexed), null, 1)).toBe(
        JSON.stringify(plainChanges(groups, old, next), null, 1),
      );
    }),
    { seed, numRuns },
  );

test("counting by entry gives the answers of asking for each document and person", () => holdsFor(1, 400));

test("it does so on many more lists and directories", { tags: ["slow"] }, () => holdsFor(2, 10_000));

test("no document is lost or counted twice when there are more distinct lists than are held at once", () => {
  const people = LOGINS.map((_, at) => ({ profiles: PROFILES.slice(at, at + 2) }));
  const side = sideOf({ people, protected: [], denyPrefix: null, maxLength: 1000 });
  const all = Array.from({ length: 4100 }, (_, at) => ({
    before: [PROFILES[at % 7], `gone${at}`],
    after: [PROFILES[at % 5], LOGINS[at % 3]],
    ids: [`${at}`],
  }));
  const traceOf = (id, names) => ({ result: { id, ok: true, warnings: [], entries: names.map((name) => ({ name })) } });
  const impact = new ImpactCounter(side, side);
  for (const { before, after, ids } of all) atOnce(impact.add(traceOf(ids[0], after), traceOf(ids[0], before)));
  expect(JSON.stringify(atOnce(impact.report()))).toBe(
    JSON.stringify({ documents: 4100, ...plainChanges(all, side, side), failed: [], warnings: [] }),
  );
});
