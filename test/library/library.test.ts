import { describe, expect, test } from "vitest";
import { createHost, GaclError, RunStopped } from "../../src/index.js";
import { afterHook, beforeHook, hostWith, invoice, list, memoryLog, NOW } from "../support/hosts.js";

describe("RightsGACL", () => {
  const config = {
    rules: [{ Grant: "AP_{Principal}" }],
    protected: ["job"],
    denyPrefix: "xDENYx",
    exits: {
      "a.js": `${beforeHook('if (this.DocFile.Join) this.addWorkflowEntry("brandt");')}\n${afterHook('if (this.DocFile.Bad) throw "bad";\nconsole.log("ran");')}`,
    },
  };
  const stored = {
    Principal: "2000",
    Rights: list("Approvers"),
    RightsInitial: list("ap_1000"),
    RightsWorkflow: "müller",
  };

  test("reads the stored fields, and builds the list from what it was told", async () => {
    const host = await hostWith(config);
    const document = invoice({ ...stored, Join: true });
    const rights = new host.RightsGACL(document, { now: NOW });
    expect(rights).toMatchObject({
      Error: "",
      Result: true,
      Log: "",
      DocFileID: "INV-1",
      RightsInitial: { AP_1000: "AP_1000" },
      RightsWFStr: list("Müller"),
    });
    expect([rights.DocFile.Principal, rights.readRightsFromField("Rights")]).toEqual([
      "2000",
      { Approvers: "Approvers" },
    ]);
    const can = (login) => rights.checkRights(host.context.findSystemUser(login));
    expect(["vogel", "lorenz", "Müller", "ghost"].map(can)).toEqual([true, false, false, false]);

    rights.readInitialRights();
    expect(rights.addWorkflowEntry("KELLER")).toBe(true);
    rights.addSystemUser(host.context.findSystemUser("vogel"));
    rights.addAccessProfile(host.context.findAccessProfile("audit"));
    expect(await rights.createGACLString()).toBe(
      list("job", "AP_2000", "Müller", "keller", "vogel", "Audit", "brandt"),
    );
    expect(rights).toMatchObject({
      Log: "ran\r\n",
      RightsInitialStr: list("AP_2000"),
      RightsWFStr: list("Müller", "keller", "vogel", "Audit", "brandt"),
    });
    expect(can("Müller")).toBe(true);
    expect([document.fields.Rights, rights.DocFile.Rights]).toEqual([stored.Rights, stored.Rights]);
  });

  test("checkRights matches whole entries, and a deny entry beats a grant but not a protected name", async () => {
    const host = await hostWith(config);
    const can = (login, ...names) =>
      new host.RightsGACL(invoice({ Rights: list(...names) })).checkRights(host.context.findSystemUser(login));
    expect([
      can("vogel", "vogel2", "Approver"),
      can("vogel", "vogel", "xDENYxApprovers"),
      can("vogel", "Management"),
      can("job", "job", "xDENYxjob"),
    ]).toEqual([false, false, false, true]);
  });

  test("says why it failed", async () => {
    const host = await hostWith(config);
    const rights = new host.RightsGACL(invoice({ Bad: true }));
    expect([rights.addWorkflowEntry("ghost"), rights.Result, rights.Error]).toEqual([
      false,
      false,
      expect.stringContaining("ghost"),
    ]);
    await expect(rights.createGACLString()).rejects.toMatchObject({
      name: "GaclError",
      code: "exception",
      file: "a.js",
      line: 5,
    });
    expect(rights).toMatchObject({ Result: false, Error: "bad" });
    expect(() => new host.RightsGACL({ id: "x" })).toThrow(GaclError);
  });
});

describe("buildAll", () => {
  const exits = { "a.js": afterHook("while (this.DocFile.Bad);") };

  test("keeps the order, and reads only so far ahead of its consumer", async () => {
    const host = await hostWith({ exits });
    const source = { made: 0, closed: false };
    const endless = (function* () {
      try {
        for (;;) yield source.made++ === 3 ? null : invoice({}, { id: source.made });
      } finally {
        source.closed = true;
      }
    })();
    const ids = [];
    for await (const result of host.buildAll(endless)) if (ids.push(result.id) === 2000) break;
    expect(ids).toEqual(ids.map((_, index) => (index === 3 ? "" : `${index + 1}`)));
    await expect.poll(() => source.closed).toBe(true);
    expect(source.made).toBeLessThan(3500);
  });

  test("gives a result while the next document is still to come, and passes the source's error on", async () => {
    const host = await hostWith({ exits });
    const { promise, reject } = Promise.withResolvers();
    const results = host.buildAll(
      (async function* () {
        yield invoice();
        await promise;
      })(),
    );
    expect((await results.next()).value.ok).toBe(true);
    reject(new Error("source failed"));
    await expect(results.next()).rejects.toThrow("source failed");
  });

  test("does not build what it has read ahead, once its consumer has left", async () => {
    const logger = memoryLog();
    const host = await hostWith({ exits, limits: { timeMs: 300 } }, { logger });
    for await (const _ of host.buildAll(Array(300).fill(invoice({ Bad: true })))) break;
    await host.close();
    expect(logger.lines.filter(({ id }) => id).length).toBeLessThan(20);
  });

  test("stops after 25 limit failures in a row, and not for fewer", { tags: ["slow"] }, async () => {
    const host = await hostWith({ exits, limits: { timeMs: 200 } });
    const bad = invoice({ Bad: true });
    let seen = 0;
    const consume = async () => {
      for await (const _ of host.buildAll([bad, bad, invoice(), ...Array(400).fill(bad)])) seen++;
    };
    await expect(consume()).rejects.toThrow(RunStopped);
    expect(seen).toBe(28);
  });
});

test("the log has no field values", async () => {
  const logger = memoryLog();
  const host = await hostWith(
    {
      exits: {
        "a.js": afterHook("console.log(this.DocFile.Secret); if (this.DocFile.Bad) throw this.DocFile.Secret;"),
      },
      rules: [{ Grant: "{Secret}" }],
    },
    { logger },
  );
  for (const Bad of [false, true]) await host.build(invoice({ Secret: "DE89", Bad }));
  expect(logger.lines).toMatchObject([
    { level: "debug", id: "INV-1" },
    { level: "warn", code: "exception", file: "a.js", line: 2 },
  ]);
  expect(JSON.stringify(logger.lines)).not.toContain("DE89");
});

test("the revision follows exits, rules, directory and settings, and not how they are run", async () => {
  const base = { exits: { "a.js": afterHook("") }, rules: [{ Grant: "job" }] };
  const revision = async (change) => (await (await hostWith({ ...base, ...change })).build(invoice())).revision;
  const changes = [
    {},
    { exits: { "a.js": afterHook("1;") } },
    { rules: [{ Grant: "vogel" }] },
    { directory: { users: [] } },
    { protected: ["job"] },
  ];
  const revisions = await Promise.all(changes.map(revision));
  expect(new Set(revisions).size).toBe(changes.length);
  expect(await revision({ isolation: "fresh-context", workers: 1 })).toBe(revisions[0]);
});

test("misuse throws", async () => {
  await expect(createHost({ rules: null })).rejects.toThrow('Settings go in "config"');
  await expect((await hostWith()).build(invoice(), { now: "tomorrow" })).rejects.toThrow("now: ");
});

test.each([
  ["a rule", { rules: "F;Grant\n!5;Audit\n" }],
  ["an exit", { exits: { "a.js": afterHook('if (this.DocFile.F > 5) this.revoke("Audit");') } }],
])("RightsGACL refuses a lost number that %s reads, as build does", async (_, config) => {
  const host = await hostWith({ fieldTypes: { F: "number" }, ...config });
  const document = invoice({ F: "#NV" });
  const { error } = await host.build(document);
  const rights = new host.RightsGACL(document);
  rights.readInitialRights();
  await expect(rights.createGACLString()).rejects.toMatchObject({ code: "invalid_document", message: error.message });
});
