import { equal, ok } from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { figure, GACL, gaclBuild, medianRuns, report, runProcess, scratch } from "./measure.ts";
import { directoryOf, documentsOf, NOW, rulesOf, save, saveDocuments, saveWorkspace } from "./workload.ts";

const [DOCUMENTS, USERS] = [10_000, 40_000];

/**
 * Every document gains a profile `New_…` and loses a profile `Old_…`, each of `members` people, and has logins of its
 * own. A restriction adds a deny entry for one of the new members. `shift` moves people to other profiles and locks.
 */
export function saveChange(folder, { members, grant, shift = 0, ...config }) {
  const profiles = USERS / members;
  const path = saveWorkspace(folder, { users: 1, denyPrefix: "xDENYx", restrictions: "restrictions.csv", ...config });
  const { users } = directoryOf(USERS);
  for (const [index, user] of users.entries()) {
    const moved = index % 50 === 1 ? index + shift : index;
    user.profiles.push(`New_${moved % profiles}`, `Old_${Math.floor(moved / members) % profiles}`);
    if ((index + shift) % 97 === 5) user.status = "blocked";
  }
  save(join(folder, "directory.json"), { users });
  save(join(folder, "rights.csv"), `${rulesOf(50)};;;;;;${grant}_{Unit}\n`);
  save(join(folder, "restrictions.csv"), "TotalAmount;Never\n>=10000;{Subject}\n");
  return path;
}

export function* changingDocuments(members) {
  const { users } = directoryOf(USERS);
  const profiles = USERS / members;
  let index = 0;
  for (const document of documentsOf(DOCUMENTS, USERS)) {
    const { fields } = document;
    const subject = 1 + ((index++ * 7919) % (USERS - 1));
    Object.assign(fields, { Unit: `${subject % profiles}`, Subject: users[subject].login });
    fields.Rights += `Old_${fields.Unit}\r\n`;
    yield document;
  }
}

/** The history was recorded under the old rules and another directory. */
export async function diffCost() {
  for (const members of [10, 1000, 20_000]) {
    const folder = scratch(`diff${members}`);
    const file = saveDocuments(join(folder, "documents.jsonl"), changingDocuments(members));
    const config = saveChange(folder, { members, grant: "Old", shift: 1, history: {} });
    await runProcess([...gaclBuild(config, file), "--history"], "/dev/null");
    saveChange(folder, { members, grant: "New", history: {} });
    const diff = (source) => [GACL, "diff", source, "--config", config, "--format", "json", "--now", NOW];
    const [built, ...diffs] = await medianRuns([gaclBuild(config, file), diff(file), diff("--history")], 3);
    const titles = [
      `gacl diff, all lists change, profiles of ${figure(members)}, against gacl build`,
      "  with --history",
    ];
    for (const [index, { ms, out }] of diffs.entries()) {
      const { changed, gains, losses } = JSON.parse(readFileSync(out, "utf8"));
      equal(changed, DOCUMENTS);
      ok(Math.min(gains.length, losses.length) > USERS / 3);
      report(titles[index], ms / built.ms, "×", {
        max: 2.8,
        goal: 2,
        from: `${figure(ms / 1000)} and ${figure(built.ms / 1000)} s`,
      });
    }
  }
}
