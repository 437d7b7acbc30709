import { expect, test } from "vitest";
import { bundleOf, installed } from "../support/bundles.js";
import { configOf, workspaceWith } from "../support/files.js";
import { afterHook, beforeHook, hostWith, invoice, list, MODES, namesOf } from "../support/hosts.js";

const RULES = { "rights.csv": "Grant\nAP_1000|AP_2000|xDENYxAudit|xDENYxbrandt\n" };
const DOCUMENT = invoice({ RightsWorkflow: list("vogel", "keller") });
const hostOf = async (files, config) =>
  hostWith(configOf(workspaceWith({ ...RULES, ...files }, { denyPrefix: "xDENYx", ...config })));

// Each route, with a name that the bundle may use it for, and one that it may not.
const ROUTES = [
  ["after", 'this.GACL += N + "\\r\\n"', "grant", "Audit", "Management"],
  ["before", "this.GACL = N", "grant", "Audit", "Management"],
  ["after", "this.grant(N)", "grant", "Audit", "ghost"],
  ["before", "this.RightsInitial[N] = N", "grant", "Audit", "Management"],
  ["before", "this.RightsWF[N] = N", "grant", "Audit", "Management"],
  ["before", "this.RightsWFStr += N", "grant", "Audit", "Management"],
  ["after", "this.addWorkflowEntry(N)", "grant", "Audit", "AP_1000"],
  ["after", "this.addAccessProfile(context.findAccessProfile(N))", "grant", "Audit", "Management"],
  ["before", "this.addSystemUser(context.findSystemUser(N))", "grant", "job", "brandt"],
  ["after", 'this.revoke("xDENYx" + N)', "grant", "Audit", "brandt"],
  ["before", 'delete this.RightsInitial["xDENYx" + N]', "grant", "Audit", "brandt"],
  ["after", "this.revoke(N)", "revoke", "AP_2000", "AP_1000"],
  ["after", 'this.GACL = this.GACL.replace(N, "")', "revoke", "vogel", "keller"],
  ["before", "delete this.RightsInitial[N]", "revoke", "AP_2000", "AP_1000"],
  ["before", "delete this.RightsWF[N]", "revoke", "vogel", "keller"],
  ["after", 'this.grant("XDENYX" + N)', "revoke", "vogel", "Audit2"],
];

test.each(MODES)(
  "with isolation %s, a bundle changes only what its permissions allow, by whatever route",
  async (isolation) => {
    const hook = (side) =>
      ROUTES.map(([when, code], index) =>
        when === side ? `if (this.DocFileID == ${index}) { var N = this.DocFile.N; ${code}; }` : "",
      ).join("\n");
    const bundle = await bundleOf(
      { "a.js": `${beforeHook(hook("before"))}\n${afterHook(hook("after"))}` },
      { grant: ["aud*", "job"], revoke: ["*_2000", "vogel"] },
    );
    const host = await hostOf(await installed(bundle), { isolation, onExitError: "skip" });
    const untouched = namesOf(await host.build(DOCUMENT));
    for (const [id, [, code, right, allowed, forbidden]] of ROUTES.entries()) {
      const build = (N) => host.build({ ...DOCUMENT, id, fields: { ...DOCUMENT.fields, N } });
      expect(namesOf(await build(allowed)), code).not.toEqual(untouched);
      expect((await build(forbidden)).error, code).toEqual({
        code: "forbidden",
        file: "b@1.0.0/a.js",
        message: expect.stringContaining(`The bundle b 1.0.0 may not ${right} "${forbidden}"`),
      });
    }
  },
);

test("an absent user's agents need permission too", async () => {
  const host = await hostOf(
    await installed(await bundleOf({ "a.js": afterHook('this.addWorkflowEntry("keller");') }, { grant: ["keller"] })),
  );
  expect((await host.build(invoice(), { now: "2026-12-21" })).error.message).toContain('may not grant "vogel"');
});

test("a bundle cannot take access away by order or by length", async () => {
  const reversing = await hostOf(
    await installed(
      await bundleOf({ "a.js": afterHook('this.GACL = this.GACL.split("\\r\\n").reverse().join("\\r\\n");') }),
    ),
  );
  expect(namesOf(await reversing.build(DOCUMENT)).slice(2)).toEqual(["AP_1000", "AP_2000", "vogel", "keller"]);
  const flood = 'for (var i = 0; i < 600; i++) this.grant("Aud" + i);';
  const flooding = async (hook) =>
    (await hostOf(await installed(await bundleOf({ "a.js": hook(flood) }, { grant: ["Aud*"] })))).build(DOCUMENT);
  expect((await flooding(beforeHook)).error).toMatchObject({
    code: "forbidden",
    message: expect.stringContaining('may not revoke "AP_1000"'),
  });
  expect((await flooding(afterHook)).ok).toBe(true);
});

test("the customer can narrow what was accepted, and cannot widen the manifest", async () => {
  const files = await installed(
    await bundleOf({ "a.js": afterHook("this.grant(this.DocFile.N);") }, { grant: ["Audit", "job"] }),
  );
  files["userexits/bundles.json"].bundles.b.permissions.grant = ["Audit", "brandt"];
  const host = await hostOf(files);
  expect(await Promise.all(["Audit", "job", "brandt"].map(async (N) => (await host.build(invoice({ N }))).ok))).toEqual(
    [true, false, false],
  );
});

test("bundles run first, by name, for their file types, with their own settings, and apart from all others", async () => {
  const exit = (name) =>
    afterHook(
      `console.log("${name}", this.Settings, this.left); this.left = 1; if (this.Settings) this.Settings.list.push(2); this.grant("Audit", "${name}");`,
    );
  const files = await installed(
    await bundleOf(
      { "a.js": exit("z") },
      { name: "z", grant: ["*"], settings: { list: [] }, fileTypes: ["invoice", "Mailroom"] },
    ),
    await bundleOf(
      { "a.js": exit("m1"), "b.js": exit("m2") },
      { name: "m", version: "2.1.0", grant: ["*"], settings: { list: [1], n: 1 } },
    ),
  );
  files["userexits/bundles.json"].bundles.m.settings = { n: 5 };
  const host = await hostOf({ ...files, "userexits/a.js": exit("own") });
  for (const _ of [1, 2]) {
    const { log, entries } = await host.build(invoice());
    expect(log.trim().split("\r\n")).toEqual([
      'm1 {"list":[1],"n":5} undefined',
      'm2 {"list":[1],"n":5} 1',
      'z {"list":[]} undefined',
      "own undefined undefined",
    ]);
    expect(entries.at(-1).sources.map(({ at }) => at)).toEqual([
      "m@2.1.0/a.js",
      "m@2.1.0/b.js",
      "z@1.0.0/a.js",
      "a.js",
    ]);
  }
  expect((await host.build(invoice({}, { fileType: "Mailroom" }))).log).toMatch(/^z .*\r\nown /);
});

test("each hook runs in all bundles by name, and then in the customer's exits, and a later call can undo an earlier", async () => {
  const exit = (name, code = "") =>
    `${beforeHook(`console.log("before ${name}");`)}\n${afterHook(`console.log("after ${name}"); ${code}`)}`;
  const bundleNamed = (name, sources) => bundleOf(sources, { name, grant: ["Audit"], revoke: ["Audit"] });
  const files = await installed(
    await bundleNamed("p9", { "B.js": exit("p9/B", 'this.grant("Audit");'), "a.js": exit("p9/a") }),
    await bundleNamed("p10", { "z.js": exit("p10/z", 'this.revoke("Audit");') }),
  );
  const result = await (await hostOf({ ...files, "userexits/0.js": exit("own") })).build(invoice());
  expect(result.log.trim().split("\r\n")).toEqual(
    ["before", "after"].flatMap((hook) => ["p10/z", "p9/a", "p9/B", "own"].map((name) => `${hook} ${name}`)),
  );
  expect(namesOf(result)).toContain("Audit");
});

test("a bundle's error names its file and line, and it cannot import the customer's files", async () => {
  const host = await hostOf({
    ...(await installed(await bundleOf({ "a.js": afterHook('require("own");') }))),
    "userexits/lib/own.js": "1",
  });
  expect((await host.build(invoice())).error).toMatchObject({
    file: "b@1.0.0/a.js",
    line: 2,
    message: expect.stringContaining('"own" was not found'),
  });
});
