import { expect, test } from "vitest";
import { command, parseLines } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";

const workspaceOf = (users, profiles, config) =>
  workspaceWith(
    {
      "rights.csv": "Principal;Grant\n",
      "directory.json": {
        users: users.map((user) => (typeof user === "string" ? { login: user } : user)),
        profiles: profiles.map((name) => ({ name })),
      },
    },
    config,
  );

async function findings(...workspace) {
  const { stdout } = await command(workspaceOf(...workspace), ["check", "--contained-logins", "--format", "json"]);
  return parseLines(stdout).map(({ severity, message }) => `${severity}: ${message.replace(/^.*?the login, /, "")}`);
}

test("says who may get in through which entry, whatever the case, and wherever in the name", async () => {
  const users = ["mai", "Maier", "a.obermaier", "MÜLL", "müller", { login: "post", profiles: ["Poststelle"] }, "vogel"];
  expect(await findings([...users, { login: "ober", status: "blocked" }], ["Mailroom", "Poststelle"])).toEqual([
    'warning: "mai" may get in through the profile "Mailroom", the login "Maier", the login "a.obermaier".',
    'warning: "Maier" may get in through the login "a.obermaier".',
    'note: the locked user "ober" may get in through the login "a.obermaier".',
    'warning: "MÜLL" may get in through the login "müller".',
  ]);
});

test("names protected entries and the deny prefix first, and counts what is beyond ten entries", async () => {
  const users = ["den", ...Array.from({ length: 10 }, (_, index) => `baden${index}`), "jobden"];
  const [finding] = await findings(users, [], { protected: ["jobden"], denyPrefix: "xDENYx" });
  expect(finding).toMatch(
    /through the login "jobden" \(which is on every list\), the prefix "xDENYx" of every deny entry, .*"baden7", and 2 more\.$/,
  );
});

test("the logins are listed only on request, and then count for --strict", async () => {
  const folder = workspaceOf(["mai", "maier"], []);
  expect(await command(folder, ["check", "--strict"])).toMatchObject({ status: 0 });
  expect(await command(folder, ["check", "--strict", "--contained-logins"])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/directory.json: warning: .*"mai" may get in through the login "maier"/),
  });
});
