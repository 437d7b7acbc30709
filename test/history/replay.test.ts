import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { configOf, folderWith, write } from "../support/files.js";
import { bill, historyIn, inEachStore, KELLER } from "../support/history.js";
import { afterHook, DIRECTORY } from "../support/hosts.js";

const IBAN = "DE89 3704 0044 0532 0130 00";
/** Two groups together, or one that stands alone. Four digits also turn up inside the store's times and hashes. */
const PART_OF_IBAN = /de89 ?3704|3704 ?0044|0044 ?0532|0532 ?0130|(?<![\w+/.])(?:3704|0532)(?![\w+/])/i;

/** A copy of the workspace as it is now, to compare with. */
function copyOf(folder) {
  const copy = folderWith();
  cpSync(folder, copy, { recursive: true, filter: (path) => !path.includes("history.db") });
  return configOf(copy);
}

inEachStore((store) => {
  test("a decision is built again with the files of its time, and becomes a case, a failed one too", async () => {
    const exit = afterHook('if (this.DocFile.Bad) throw new Error("bad");\nthis.grant(owner(this));');
    const { folder, record, gacl } = await historyIn(
      store,
      {
        "userexits/a.js": `// #import "owner"\n${exit}`,
        "userexits/lib/owner.js": 'function owner(list) { return list.table("Owners").get("1000").Owner; }',
        "owners.csv": "Key;Owner\n1000;job\n",
      },
      {},
      { tables: { Owners: { file: "owners.csv", key: "Key" } } },
    );
    const [good, bad] = await record(bill("A", {}, { forwardTo: ["keller"] }), bill("B", { Bad: true }));
    expect([good.error, bad.error.code]).toEqual([undefined, "exception"]);
    write(folder, {
      "owners.csv": "Key;Owner\n1000;brandt\n",
      "directory.json": { ...DIRECTORY, users: DIRECTORY.users.map((user) => ({ ...user, agents: [] })) },
    });
    for (const { id, decision } of [good, bad])
      expect(await gacl("replay", decision, "--case", `userexits/tests/${id}.yaml`)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining("The result is the same."),
      });
    expect(await gacl("test")).toMatchObject({ status: 0, stdout: expect.stringContaining("2 passed") });
    expect((await gacl("replay", good.decision, "--case", "userexits/tests/A.yaml")).stderr).toContain(
      "is not overwritten",
    );

    rmSync(join(folder, "userexits"), { recursive: true });
    write(folder, { "rights.csv": "broken" });
    expect((await gacl("replay", good.decision)).status).toBe(0);
    expect((await gacl("replay", "99-1")).status).toBe(2);
    await gacl("history", "--restore", good.revision.slice(0, 8), "--out", "then");
    expect(readFileSync(join(folder, "then/owners.csv"), "utf8")).toBe("Key;Owner\n1000;job\n");
  });

  test("diff judges a change on each document's latest state, and gates on gains or on losses", async () => {
    const { folder, record, gacl } = await historyIn(store);
    await record(bill("A", { Principal: "2000" }), bill("B"), { id: "broken" });
    await record(bill("A"));
    const old = copyOf(folder);
    const diff = (...args) => gacl("diff", "--history", "--against", old, ...args);
    write(folder, { "rights.csv": "Principal;Grant\n1000;AP_1000\n1000;Management\n2000;job\n" });
    const [onGain, onLoss] = [await diff("--fail-on", "gain"), await diff("--fail-on", "loss", "--format", "json")];
    expect([onGain.status, onLoss.status]).toEqual([1, 0]);
    expect(onGain.stdout).toContain("1 document failed when last recorded too");
    expect(JSON.parse(onLoss.stdout)).toMatchObject({
      documents: 3,
      gains: [{ login: "brandt", documents: 2 }],
      losses: [],
    });
    write(folder, { "rights.csv": "Principal;Grant\n2000;job\n" });
    expect([(await diff("--fail-on", "gain")).status, (await diff("--fail-on", "loss")).status]).toEqual([0, 1]);
  });

  test("a review goes over uploads too, and tells what fails already from what the change breaks", async () => {
    const { call } = await (await historyIn(store)).service();
    await call("/v1/rights", [bill("A"), bill("B"), bill("old", {}, { forwardTo: ["nobody"] })]);
    const { columns, version } = (await call("/console/rules", undefined, KELLER)).body;
    const base64 = Buffer.from("ID;FileType;Principal\nB;Invoice;2000\nRÄ-1;Invoice;1000\n").toString("base64");
    const edit = { columns, version, rows: [["1000", "Management"]], documents: [{ name: "a.csv", base64 }] };
    expect((await call("/console/rules/review", edit, KELLER)).body).toMatchObject({
      source: "both",
      impact: {
        documents: 4,
        gains: [{ login: "brandt", sample: ["RÄ-1", "A"] }],
        failed: [{ sample: ["old"], failsAlready: true }],
      },
    });
  });

  test("diff sees who gains by a change in the directory", async () => {
    const { folder, record, gacl } = await historyIn(store);
    await record(bill("A"), { fileType: "Invoice" });
    write(folder, { "directory.json": { users: [{ login: "new", profiles: ["AP_1000"] }] } });
    const { status, stdout } = await gacl("diff", "--history", "--fail-on", "gain", "--format", "json");
    expect([status, JSON.parse(stdout)]).toMatchObject([
      1,
      { gains: [{ login: "new" }], losses: [{ login: "Müller" }], failed: [] },
    ]);
  });

  test("a mask reaches into line items and nested values, and finds its value in XML", async () => {
    const { record, contents } = await historyIn(
      store,
      {},
      { mask: ["IBAN", "Items.Secret", "Creditor"] },
      { itemsField: "Gentable" },
    );
    const items = (name, text) => `<table><tr><td title="${name}">${text}</td></tr></table>`;
    const results = await record(
      bill("A", { Gentable: items("IBAN", IBAN), Note: IBAN }),
      bill("B", { Gentable: items("Secret", "Rückstellung") }),
      bill("C", { Creditor: "Ruß & Söhne", Gentable: items("Text", "kept for Ru&#223; &amp; Söhne") }),
      bill("D", { Bank: { IBAN } }),
    );
    expect(results.slice(0, 3).map(({ error }) => error)).toEqual([undefined, undefined, undefined]);
    expect(await contents()).toContain("kept for ***");
    expect(await contents()).not.toMatch(/Rückstellung|Söhne/);
    expect(await contents()).not.toMatch(PART_OF_IBAN);
  });

  test("a masked value is nowhere in the store, and replay and diff say when they needed it", async () => {
    const exit = afterHook(`var iban = this.DocFile.Pay ? this.DocFile.IBAN : "";
      this.Log += "pays " + iban.replace(/ /g, "").toLowerCase();
      if (this.DocFile.Bad) throw new Error("no bank for " + iban);
      if (iban) this.grant("Audit", "account " + iban);`);
    const { folder, record, gacl, contents } = await historyIn(store, { "userexits/a.js": exit }, { mask: ["iban"] });
    const [unread, read] = await record(
      bill("A", { IBAN, Note: `to ${IBAN}` }, { title: IBAN }),
      bill("B", { IBAN, Pay: true }),
      bill("C", { IBAN, Pay: true, Bad: true }),
      { id: "D", fields: { IBAN } },
    );
    write(folder, {
      "cut.jsonl": `{"id":"E","fields":{"IBAN":"${IBAN}"\n`,
      "in.csv": `ID;FileType;IBAN\nF;Invoice;${IBAN}\nG;Invoice;${IBAN};x\n`,
    });
    await gacl("build", "cut.jsonl", "in.csv", "--history");
    expect(read.log).toContain("de8937");
    expect(await contents()).toMatch(/pays \*\*\*/);
    expect(await contents()).not.toMatch(PART_OF_IBAN);
    expect(await gacl("replay", unread.decision)).toMatchObject({
      status: 0,
      stdout: expect.not.stringContaining("masked"),
    });
    expect(await gacl("replay", read.decision)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('masked field "IBAN"'),
    });
    expect((await gacl("diff", "--history", "--against", copyOf(folder))).stdout).toContain('masked field "IBAN"');
  });
});
