import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Dexpro, RECIPIENT_JOINS } from "../support/documents/dexpro.js";
import { KILL } from "../support/documents/server.js";
import { afterHook, beforeHook, list, refusal } from "../support/hosts.js";
import { connected, fileOf, slowUnlessFirst, stepFor, VERSIONS } from "../support/installation.js";

const TWO_LINES = `//#import "GaclConnector"
RightsGACL.prototype.ue_AfterCreateGACLString = function () { Gacl.userExit(this); };`;
/** For the shadow run, as docs/going-live.md has it: the old exit runs first. */
const AFTER_OLD_EXIT = `//#import "GaclConnector"
var oldGaclExit = RightsGACL.prototype.ue_AfterCreateGACLString;
RightsGACL.prototype.ue_AfterCreateGACLString = function () {
  if (oldGaclExit) oldGaclExit.call(this);
  Gacl.userExit(this);
};`;
const OLD_EXITS = [
  beforeHook('if (this.DocFile.Category === "Travel") delete this.RightsInitial.AP_2000;'),
  afterHook('if (this.DocFile.Amount < 5000) return;\nthis.GACL += "Audit" + this.LineBreak;'),
].join("\n");
const STAFF_ONLY = "Category;Only\nStaff;keller|Audit\n";
/** As the fault of the stand-in, it lets no request reach the service.  */
const DOWN = (name) => (["send", "await", "poll"].includes(name) ? { status: 0, response: null } : undefined);

const bill = (id, fields, rest) => fileOf(id, { Category: "", Amount: 100, ...fields }, rest);
const to = (name) => [name === "Audit" ? stepFor("", name) : stepFor(name)];

async function withDexpro({ dexpro: options, workspace, config, settings, ...rest } = {}) {
  const installed = await connected({
    workspace: { "rights.csv": "Grant\n", "restrictions.csv": STAFF_ONLY, ...workspace },
    config: { initialRights: "document", rules: null, restrictions: "restrictions.csv", protected: ["job"], ...config },
    settings: { adopt: false, mostLossPercent: 100, ...settings },
    files: [bill("a")],
    ...rest,
  });
  const { server } = installed;
  const rebuild = async () => {
    const outcome = await server.run("GaclRebuildJob");
    expect(outcome).toMatchObject({ ok: true, error: "" });
    return outcome.log;
  };
  return { ...installed, rebuild, dexpro: new Dexpro(server, { library: TWO_LINES, ...options }) };
}

/** Every version with each reading of DEXPRO's description. Only the first is in the quick suite. */
const VARIANTS = VERSIONS.toReversed().flatMap((version) =>
  RECIPIENT_JOINS.toReversed().flatMap((recipientJoins) =>
    [false, true].map((failureStopsForward) => ({ version, dexpro: { recipientJoins, failureStopsForward } })),
  ),
);

/** A generator of whole numbers below `limit`, the same for the same seed. */
function seeded(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return (state >>> 8) % limit;
  };
}

for (const [index, variant] of VARIANTS.entries()) {
  const { recipientJoins, failureStopsForward } = variant.dexpro;
  const title = `on ${variant.version}, where a recipient joins ${recipientJoins} and a failure ${failureStopsForward ? "stops" : "does not stop"} a forward`;

  describe(title, slowUnlessFirst(index), () => {
    test("a customer's exits give the same lists in the service, but for the protected names", async () => {
      const files = [bill("a"), bill("b", { Amount: 9000 }), bill("c", { Principal: "2000", Category: "Travel" })];
      const { server, dexpro, names, rows, rebuild, set } = await withDexpro({
        ...variant,
        workspace: { "userexits/Invoice_Exits.js": OLD_EXITS },
        settings: { mode: "shadow" },
        files,
      });
      dexpro.library = OLD_EXITS;
      for (const { id } of files) await dexpro.start(id, to("keller"));
      dexpro.library = `${OLD_EXITS}\n${AFTER_OLD_EXIT}`;
      for (const { id } of files) await dexpro.forward(id, to("keller"));
      expect(["a", "b", "c"].map((id) => names(id))).toEqual([
        ["AP_1000", "keller"],
        ["AP_1000", "keller", "Audit"],
        ["keller"],
      ]);
      await rebuild();
      await dexpro.forward("a", to("vogel"));
      const differences = rows(/^shadow-|-compared/).map(({ Added, Removed, Adopted }) => [Added, Removed, Adopted]);
      expect(differences).toEqual(Array(7).fill(["job", "", ""]));
      expect(server.properties).toEqual([]);

      // The switch comes first, so the old exits run twice for a while.
      set({ mode: "live" });
      for (const library of [dexpro.library, TWO_LINES]) {
        dexpro.library = library;
        await dexpro.forward("b", to("vogel"));
        expect(names("b")).toEqual(["job", "AP_1000", "keller", "vogel", "Audit"]);
      }
    });

    test("while the service is down no list widens, and the rebuild job repairs them", async () => {
      const files = [bill("a", { Category: "Staff" }), bill("new", { Category: "Staff" }, { owner: "vogel" })];
      const { server, dexpro, names, rebuild } = await withDexpro({ ...variant, files });
      await dexpro.start("a", to("keller"));
      await rebuild();
      files[1].fields.Rights = "";
      server.fault = DOWN;
      expect((await dexpro.forward("a", to("Audit"))).error).toMatch(/not up to date. No answer from/);
      await dexpro.start("new", to("keller"));
      for (const id of ["a", "new"]) expect(names(id)).not.toContain("AP_1000");
      expect(server.properties.map(({ name }) => name)).toEqual(["a", "new"]);

      server.fault = () => undefined;
      await rebuild();
      expect(names("a")).toEqual(failureStopsForward ? ["job", "keller"] : ["job", "keller", "Audit"]);
      expect(names("new")).toEqual(failureStopsForward ? ["job"] : ["job", "keller"]);
      expect(server.properties).toEqual([]);
    });

    test("DEXPRO and the rebuild job do not undo each other's work", async () => {
      const random = seeded(index + 1);
      const pick = (items) => items[random(items.length)];
      const files = [bill("a"), bill("b", { Category: "Staff" })];
      const { server, dexpro, names, rebuild, change, folder } = await withDexpro({
        ...variant,
        config: { rules: "rights.csv" },
        files,
      });
      // What each list must be is worked out here, from what has happened.
      const expected = new Map(files.map(({ id }) => [id, { initial: [], tookPart: [] }]));
      let ruleGrants = [];
      const listOf = ({ id, fields }) => {
        const { initial, tookPart } = expected.get(id);
        const isAllowed = (name) => fields.Category !== "Staff" || ["keller", "Audit"].includes(name);
        return [...new Set(["job", ...[...initial, ...ruleGrants, ...tookPart].filter(isAllowed)])].sort();
      };
      const forward = async (file, isDown = false) => {
        const recipient = pick(["keller", "vogel", "Müller", "Audit"]);
        server.fault = isDown ? DOWN : () => undefined;
        await dexpro.forward(file.id, to(recipient));
        server.fault = () => undefined;
        if (isDown && failureStopsForward) return;
        const { tookPart } = expected.get(file.id);
        expected.set(file.id, { initial: [`AP_${file.fields.Principal}`], tookPart: [...tookPart, recipient] });
        if (isDown) return;
        const isAppended = recipientJoins.endsWith("both lists") && !listOf(file).includes(recipient);
        expect(names(file.id).sort()).toEqual([...listOf(file), ...(isAppended ? [recipient] : [])].sort());
      };
      const compareAll = () => {
        rmSync(join(folder, "work"), { recursive: true, force: true });
        return rebuild();
      };
      const actions = [
        forward,
        forward,
        (file) => forward(file, true),
        async (file) => {
          await server.save(file.id, { Principal: pick(["1000", "2000"]), Category: pick(["", "Staff"]) });
        },
        () => {
          ruleGrants = ruleGrants.length === 0 ? [pick(["Audit", "vogel"])] : [];
          return change({ "rights.csv": ["Grant", ...ruleGrants, ""].join("\n") });
        },
        // A user forwards between the job's reading and its writing.
        async (file) => {
          let sends = 0;
          const nth = 2 + random(2);
          server.fault = async (name) => {
            if (name === "send" && ++sends === nth) await forward(file);
          };
          await compareAll();
          server.fault = () => undefined;
        },
        async () => {
          await compareAll();
          for (const file of files) {
            const { initial, tookPart } = expected.get(file.id);
            expect(names(file.id).sort()).toEqual(listOf(file));
            expect(names(file.id, "RightsInitial")).toEqual(initial);
            expect(names(file.id, "RightsWorkflow")).toEqual([...new Set(tookPart)]);
          }
        },
      ];
      for (const file of files) await forward(file);
      for (let round = 0; round < (index === 0 ? 2 : 5); round++) {
        const shuffled = actions.map((action) => [random(1000), action]).sort(([a], [b]) => a - b);
        for (const [, action] of shuffled) await action(pick(files));
      }
      await actions.at(-1)();

      // A forward leaves the job nothing to write.
      for (const { id } of files) await dexpro.forward(id, to("keller"));
      expect(await compareAll()).toContain("2 files compared, 0 changed");
    });
  });
}

test("without the hook, DEXPRO overwrites what the connector has stored", async () => {
  const { server, dexpro, names, rebuild } = await withDexpro({
    dexpro: { library: "" },
    files: [bill("a", { Category: "Staff" })],
  });
  server.attach("afterSaveScript", "GaclOnSave");
  await dexpro.start("a", to("keller"));
  await rebuild();
  await server.save("a");
  expect(names("a")).toEqual(["job", "keller"]);
  await dexpro.forward("a", to("keller"));
  expect(names("a")).toEqual(["AP_1000", "keller"]);
});

test("the hook sets no field, hands new participants to DEXPRO, and sends the directory for a new user", async () => {
  const { server, dexpro, names } = await withDexpro({
    workspace: { "userexits/a.js": afterHook('this.addWorkflowEntry("Audit"); this.revoke("AP_1000");') },
    files: [bill("a", {}, { owner: "Müller" })],
  });
  server.users.push({ login: "neu", absent: true, agents: ["vogel"] });
  const calls = [];
  server.fault = (name) => void calls.push(name);
  expect(await dexpro.start("a", to("neu"))).toMatchObject({ ok: true, error: "" });
  expect(calls.filter((name) => name === "sync")).toHaveLength(1);
  expect(names("a")).toEqual(["job", "neu", "vogel", "Müller", "Audit"]);
  expect(names("a", "RightsWorkflow")).toEqual(["neu", "vogel", "Müller", "Audit"]);
  expect([names("a", "RightsInitial"), server.properties]).toEqual([["AP_1000"], []]);
});

test("a recipient whom DEXPRO appends against a restriction is taken off by the next run of the job", async () => {
  const { dexpro, names, rebuild } = await withDexpro({
    dexpro: { recipientJoins: "after the hook, on both lists" },
    files: [bill("a", { Category: "Staff" })],
  });
  await rebuild();
  expect((await dexpro.forward("a", to("vogel"))).log).toContain("keeps that user out");
  expect(names("a")).toEqual(["job", "vogel"]);
  await rebuild();
  expect(names("a")).toEqual(["job"]);
});

test("a copy of the library that still calls the connector is refused as an exit, with the fix", async () => {
  expect(await refusal({ exits: { "Library.js": TWO_LINES } })).toContain("the connector runs only in DOCUMENTS");
});

test("the initial rights of the tenant before are never adopted, not even after a failure", async () => {
  const old = { Principal: "2000", Rights: list("AP_1000"), RightsInitial: list("AP_1000") };
  const { server, dexpro, names, rebuild } = await withDexpro({
    settings: { adopt: true },
    files: [bill("a", old), bill("b", old)],
  });
  await dexpro.start("a", []);
  server.fault = DOWN;
  await dexpro.start("b", []);
  server.fault = () => undefined;
  await rebuild();
  for (const id of ["a", "b"]) expect(names(id)).toEqual(["job", "AP_2000"]);
});

test("a service that would replace the initial rights is refused by the hook and by the rebuild job", async () => {
  const { server, service, dexpro, names } = await withDexpro({
    config: { initialRights: "rules" },
    files: [bill("a", { Rights: list("AP_1000", "keller") })],
  });
  const fix = expect.stringContaining('Set "initialRights": "document"');
  expect((await dexpro.forward("a", to("keller"))).error).toEqual(fix);
  expect(await server.run("GaclRebuildJob")).toMatchObject({ ok: false, error: fix });
  expect(await server.run("GaclOnSave", { file: "a" })).toMatchObject({ ok: false, error: fix });
  expect([names("a"), names("a", "RightsInitial")]).toEqual([["AP_1000", "keller"], ["AP_1000"]]);
  expect(service.logged("Decision")).toEqual([]);
});

test("a scratch copy counts as its original, and a file without an id gets a list but no record", async () => {
  const { server, service, dexpro } = await withDexpro();
  server.edit("a");
  await dexpro.setRights({ file: "a", onScratchCopy: true });
  server.fault = DOWN;
  await dexpro.setRights({ file: "a", onScratchCopy: true });
  server.fault = () => undefined;
  dexpro.library += `\ncontext.file.getid = function () { return ""; };`;
  expect(await dexpro.setRights({ file: "a" })).toMatchObject({ ok: true, error: "" });
  expect(server.files.get("a").fields.Rights).toBe(list("job", "AP_1000"));
  expect(service.logged("Decision").map(({ id }) => id)).toEqual(["a"]);
  expect(server.properties.map(({ name }) => name)).toEqual(["a"]);
});

test("whatever goes wrong, the hook does not throw, and leaves super mode as it was", async () => {
  const { server, dexpro, set } = await withDexpro({
    workspace: { "userexits/a.js": afterHook('if (this.DocFile.Category === "Bad") throw "Kaputt";') },
  });
  const stored = list("Audit");
  const attempt = async (before, fields) => {
    server.files.set("a", bill("a", { Rights: stored, ...fields }));
    server.properties = [];
    dexpro.library = `//#import "GaclConnector"\n${afterHook(`${before};
      var wasSuper = context.getSuperMode();
      Gacl.userExit(this);
      if (context.getSuperMode() !== wasSuper) throw "Super mode has changed";
      context.setSuperMode(false);`)}`;
    const { error } = await dexpro.forward("a", to("keller"));
    return [server.files.get("a").fields.Rights, error, server.properties.length];
  };
  const failure = (text, rights = stored, marks = 1) => [rights, expect.stringContaining(text), marks];
  const good = list("job", "AP_1000", "keller");

  expect(await attempt("context.setSuperMode(true)")).toEqual([good, "", 0]);
  expect(await attempt("", { Category: "Bad" })).toEqual(failure("Kaputt (a.js:2)"));
  expect(await attempt("", { Category: "Bad", Rights: "" })).toEqual(failure("Kaputt", list("keller")));
  expect(await attempt("GaclSettings.timeout = 5")).toEqual(failure('unknown key "timeout"'));
  expect(await attempt('GaclSettings.mode = "life"')).toEqual(failure('"mode" must be'));
  expect(await attempt("GaclSettings = null")).toEqual(failure("not up to date"));
  expect(await attempt("this.RightsInitialStr = []")).toEqual(failure("RightsGACL object"));
  expect(await attempt('util.out = context.setOrAddCustomProperty = function () { throw "Gone"; }')).toEqual(
    failure("Gone", stored, 0),
  );
  // A name that DEXPRO refuses for its workflow list is left to the rebuild job.
  const refusing =
    'this.RightsWFStr = ""; this.addWorkflowEntry = function () { this.Result = false; this.Error = "No"; }';
  expect(await attempt(refusing)).toEqual([good, "", 1]);
  set({ mode: "shadow" });
  expect(await attempt("GaclSettings.timeout = 5")).toEqual([list("AP_1000", "keller"), "", 0]);
});

test("if DEXPRO's script is killed in the hook, the rebuild job lets the recipient in", async () => {
  const { server, dexpro, names, rebuild } = await withDexpro();
  await dexpro.start("a", to("keller"));
  await rebuild();
  server.fault = (name) => (name === "send" ? KILL : undefined);
  await dexpro.forward("a", to("vogel"));
  server.fault = () => undefined;
  await rebuild();
  expect(names("a")).toEqual(["job", "AP_1000", "keller", "vogel"]);
});
