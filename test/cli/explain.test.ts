import { expect, test } from "vitest";
import { command, gacl } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { afterHook, beforeHook, invoice } from "../support/hosts.js";

const FILES = {
  "rights.csv":
    "FileType;Total;ValidUntil;Grant\n;;;AP_{Principal}|Approvers|xDENYxkeller\nInvoice;>=5000;;Management\nMailroom;>=1;2020-01-01;brandt\n",
  "userexits/a.js": `${beforeHook('this.grant("Audit", "always"); console.log("hello");')}\n${afterHook('this.revoke("Audit", "after all");')}`,
  "in.json": [invoice({ Principal: "2000", Total: 10 }), { id: "bad" }],
};
const explain = (args, config, run = command) =>
  run(workspaceWith(FILES, { denyPrefix: "xDENYx", ...config }), [
    "explain",
    "in.json",
    "--now",
    "2026-12-21",
    ...args,
  ]);

test("the list is shown step by step", async () => {
  const { status, stdout } = await explain([], {}, gacl);
  expect(status).toBe(1);
  expect(stdout).toContain(`2. Rules
  + AP_2000  rule rights.csv:2
  + Approvers  rule rights.csv:2
  + xDENYxkeller  rule rights.csv:2

3. ue_BeforeCreateGACLString
  a.js
    + Audit  always
    log: hello

4. ue_AfterCreateGACLString
  a.js
    - Audit  after all
`);
  expect(stdout).toMatch(/bad\n\nThe document fails.*\n.*no "fileType"/);
});

test.each([
  ["VOGEL", {}, "vogel can open INV-1\n  As a member of Approvers: rule rights.csv:2.\n"],
  [
    "vogel",
    { maxLength: 20 },
    "vogel cannot open INV-1\n  As a member of Approvers: rule rights.csv:2.\n  But that lies past the first 20 characters",
  ],
  ["keller", {}, "keller cannot open INV-1\n  Denied by xDENYxkeller: rule rights.csv:2.\n"],
  ["lorenz", {}, "lorenz cannot open INV-1\n  The user is blocked"],
  [
    "Müller",
    {},
    'rights.csv:2 could grant AP_1000, but Principal is "2000", so AP_{Principal} does not give that name.',
  ],
  [
    "brandt",
    {},
    'rights.csv:3 could grant Management, but Total is "10", and the rule wants >=5000.\n  rights.csv:4 could grant brandt, but the file type is Invoice, and the rule wants Mailroom; it was valid until 2020-01-01.',
  ],
])("--user %s says why", async (user, config, text) => {
  expect(await explain(["--id", "INV-1", "--user", user], config)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(text),
  });
});

test("an unknown user or id is a usage error", async () => {
  expect(await explain(["--user", "vogl"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "vogel"'),
  });
  expect(await explain(["--id", "none"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no document with the id "none"'),
  });
});

test("an exit that only revokes a name is not said to name it, and no rule is near for a revoked name", async () => {
  const folder = workspaceWith({
    "rights.csv": "Total;Grant\n;vogel\n>=5000;Approvers\n",
    "userexits/a.js": afterHook('this.revoke("vogel", "never"); if (this.DocFile.Secret) this.revoke("Management");'),
    "in.json": [invoice({ Total: 10 })],
  });
  const about = async (user) => (await command(folder, ["explain", "in.json", "--user", user])).stdout;
  expect(await about("brandt")).toMatch(/brandt cannot open.*\n.*Management.*\n$/);
  expect(await about("vogel")).toMatch(/vogel was revoked by a.js \(never\)\.\n$/);
});
