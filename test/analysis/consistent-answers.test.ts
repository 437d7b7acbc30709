import { expect, test } from "vitest";
import { bundleOf, installed } from "../support/bundles.js";
import { command } from "../support/cli.js";
import { configOf, workspaceWith } from "../support/files.js";
import { afterHook, beforeHook, hostWith, invoice, list, NOW, namesOf } from "../support/hosts.js";
import { serveInProcess } from "../support/service.js";

const diffOf = async (folder, ...args) =>
  JSON.parse((await command(folder, ["diff", "in.json", "--format", "json", ...args])).stdout);
const explain = async (files, args, config) =>
  (await command(workspaceWith(files, config), ["explain", "in.json", ...args])).stdout;

// With its line breaks, "job" ends at the 7th character, "vogel" at the 14th and "Approvers" at the 25th.
test.each([
  [13, false, false],
  [14, true, false],
  [24, true, false],
  [25, true, true],
])(
  "with a maxLength of %i, all who are asked say that vogel can open it: %s, and keller: %s",
  async (maxLength, ...expected) => {
    const files = {
      "rights.csv": "Grant;F\nvogel|Approvers;\n",
      "userexits/a.js": afterHook(
        'console.log(["vogel", "keller"].map((login) => this.checkRights(this.findSystemUser(login))));',
      ),
      "in.json": invoice(),
    };
    const folder = workspaceWith(files, { maxLength, protected: ["job"] });
    const [host, service] = await Promise.all([hostWith(configOf(folder)), serveInProcess(folder)]);
    const rights = new host.RightsGACL(invoice());
    rights.readInitialRights();
    const stored = new host.RightsGACL(invoice({ Rights: await rights.createGACLString() }));
    const gains = (await diffOf(folder)).gains.map(({ login }) => login);
    const askAll = async (user, index) => ({
      exit: JSON.parse((await host.build(invoice())).log)[index],
      library: rights.checkRights({ login: user }),
      stored: stored.checkRights({ login: user }),
      service: (await service.call("/v1/check", { document: invoice(), user })).body.allowed,
      console: (await service.call("/console/try", { document: invoice(), user })).body.verdict.allowed,
      explain: (await command(folder, ["explain", "in.json", "--user", user])).stdout.includes(`${user} can open`),
      diff: gains.includes(user),
    });
    for (const [index, user] of ["vogel", "keller"].entries()) {
      const answers = await askAll(user, index);
      expect(answers).toEqual(Object.fromEntries(Object.keys(answers).map((way) => [way, expected[index]])));
    }
  },
);

test("in an After hook, checkRights counts the deny entries where they will stand", async () => {
  const exits = {
    "a.js": afterHook(
      'this.GACL += "xDENYxbrandt\\r\\n"; console.log(this.checkRights(this.findSystemUser("vogel")));',
    ),
  };
  const host = await hostWith({ exits, rules: [{ Grant: "vogel" }], denyPrefix: "xDENYx", maxLength: 20 });
  expect((await host.build(invoice())).log).toBe("false\r\n");
});

test.each([
  ['this.grant("AP_1000")', true],
  ['this.grant("AP_2000")', true],
  ['this.addWorkflowEntry("AP_1000")', true],
  ['this.grant("Audit")', false],
  ['this.grant("brandt")', false],
])("on a list that is too long, a bundle's %s is allowed: %s", async (body, ok) => {
  const bundle = await bundleOf({ "a.js": beforeHook(body) }, { grant: ["*"] });
  const files = { "rights.csv": "Grant;F\nAP_1000|AP_2000;\n", ...(await installed(bundle)) };
  const host = await hostWith(configOf(workspaceWith(files, { maxLength: 27 })));
  const result = await host.build(invoice({ RightsWorkflow: list("vogel", "keller", "brandt") }));
  expect(result.error?.code).toBe(ok ? undefined : "forbidden");
});

test("diff --against says so when the other workspace fails", async () => {
  const old = workspaceWith({ "userexits/a.js": afterHook('throw "broken";') });
  const folder = workspaceWith({ "in.json": invoice() });
  const { status, stdout } = await command(folder, ["diff", "in.json", "--against", configOf(old)]);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/in a\.js: broken.*0 would fail, 1 failed in the other workspace/s),
  ]);
  expect((await diffOf(folder, "--against", configOf(old))).failedBefore).toMatchObject([
    { documents: 1, sample: ["INV-1"] },
  ]);
});

test("explain says who can open a document now, and who after a build", async () => {
  const files = { "in.json": invoice({ Principal: "1000", Rights: list("Approvers") }) };
  expect(await explain(files, ["--user", "vogel"])).toMatch(
    /vogel can open INV-1 now, by its stored Rights\n {2}As a member of Approvers\.\n\nvogel cannot open INV-1 after a build/,
  );
  expect(await explain(files, ["--user", "Müller"])).toMatch(
    /Müller cannot open INV-1 now.*Müller can open INV-1 after a build/s,
  );
  expect(await explain({ ...files, "userexits/a.js": afterHook("null.x;") }, ["--user", "vogel"])).toContain(
    "vogel can open INV-1 now, by its stored Rights, which it keeps",
  );
});

test("explain says that a past day is built with today's files", async () => {
  const said = async (now) =>
    (await explain({ "in.json": invoice() }, ["--now", now])).includes("today's rules, directory and exits");
  expect([await said("2020-01-01"), await said(new Date().toISOString()), await said("2999-01-01")]).toEqual([
    true,
    false,
    false,
  ]);
});

test("explain names a skipped exit under both its hooks", async () => {
  const files = { "in.json": invoice(), "userexits/a.js": `${beforeHook("null.x;")}\n${afterHook("")}` };
  expect(await explain(files, [], { onExitError: "skip" })).toContain(
    "4. ue_AfterCreateGACLString\n  a.js: skipped, as its other hook failed",
  );
});

test.each([
  [afterHook('this.RightsInitial.Audit = "Audit";'), "Audit  added with no effect"],
  [afterHook("delete this.RightsInitial.AP_1000;"), "AP_1000  removed with no effect"],
  [afterHook('this.grant("job");'), "job  added with no effect"],
  [beforeHook('this.grant("AP_1000");'), "AP_1000  added with no effect"],
  [
    beforeHook("delete this.RightsInitial.vogel;"),
    "vogel  removed with no effect: the name still comes from the workflow",
  ],
  [beforeHook('this.addWorkflowEntry("AP_1000");'), "    + AP_1000"],
  [afterHook('this.RightsWF.Audit = "Audit";'), "    + Audit"],
])("explain shows the change of %j as %j", async (exit, line) => {
  const files = {
    "in.json": invoice({ RightsWorkflow: "vogel" }),
    "rights.csv": "Grant;F\nAP_1000|vogel;\n",
    "userexits/a.js": exit,
  };
  expect(await explain(files, [], { protected: ["job"] })).toContain(line);
});

test("the service warns of a field that a rule for this file type needs, and the document lacks", async () => {
  const { call } = await serveInProcess(
    workspaceWith({ "rights.csv": "FileType;Principal;Grant\nInvoice;1000;AP_1000\nProcurement;;{Buyer}\n" }),
  );
  const documents = [
    invoice(),
    invoice({ Principal: "" }),
    invoice({ Prinzipal: "1" }),
    invoice({}, { fileType: "Mailroom" }),
    invoice({}, { fileType: "Procurement" }),
  ];
  const { body } = await call("/v1/rights", documents);
  expect(body.map(({ warnings }) => warnings.map(({ message }) => message))).toEqual([
    [expect.stringContaining('rights.csv:2 needs the field "Principal"')],
    [],
    [expect.stringContaining('It has "Prinzipal". If both are the same field')],
    [],
    [expect.stringContaining('rights.csv:3 needs the field "Buyer"')],
  ]);
  expect((await call("/v1/rights", invoice())).body).toEqual(body[0]);
});

test("the library's RightsGACL has the warnings of a result, and fails as it does under strict", async () => {
  const config = {
    rules: [{ F: "!815", Grant: "Audit|{G}" }],
    directory: "Login;Profiles;Agents;AbsentFrom;Sperrgrund\na;Audit;b;2026-01-01;\nb;;;;Kündigung\n",
  };
  const document = invoice({ F: "0815", G: "ghost" }, { forwardTo: "a" });
  const [host, strict] = await Promise.all([hostWith(config), hostWith({ ...config, strict: true })]);
  const stepsOn = ({ RightsGACL }) => {
    const rights = new RightsGACL(document, { now: NOW });
    rights.readInitialRights();
    rights.addWorkflowEntry("a");
    return rights;
  };
  const rights = stepsOn(host);
  expect(rights.Warnings).toMatchObject([{ code: "unknown_name" }]);
  const result = await host.build(document, { now: NOW });
  expect(await rights.createGACLString()).toBe(list(...namesOf(result)));
  expect(result.warnings).toHaveLength(3);
  expect(rights.Warnings).toEqual(result.warnings);
  expect(rights.Log).toContain(result.warnings[1].message);
  await expect(stepsOn(strict).createGACLString()).rejects.toMatchObject({ code: "invalid_document" });
  expect(() => new host.RightsGACL(invoice({ RightsWorkflow: "a|b" }))).toThrow("several names on one line");
});

test("addSystemUser brings no agents unless it is told to", async () => {
  const host = await hostWith();
  const joined = (...more) => {
    const rights = new host.RightsGACL(invoice(), { now: NOW });
    rights.addSystemUser({ login: "keller" }, ...more);
    return Object.keys(rights.RightsWF);
  };
  expect([joined(), joined(true)]).toEqual([["keller"], ["keller", "vogel"]]);
});

test("the service's answer to who can open a document carries the doubts that it rests on", async () => {
  const service = await serveInProcess(workspaceWith({ "rights.csv": "F;Grant\n!815;vogel\n" }));
  const ask = async (F) => (await service.call("/v1/check", { document: invoice({ F }), user: "vogel" })).body;
  expect(await ask("0815")).toEqual({
    allowed: true,
    via: ["vogel"],
    warnings: [{ code: "doubtful_value", message: expect.stringContaining('"0815"') }],
  });
  expect(await ask("4711")).toEqual({ allowed: true, via: ["vogel"] });
});
