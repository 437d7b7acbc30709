import { expect, test } from "vitest";
import { afterHook, hostWith, invoice, MODES, namesOf } from "../support/hosts.js";

const READER = afterHook("this.Log = JSON.stringify(this.DocFileID.split(' ').map((name) => this.DocFile[name]));");

test.each(MODES)(
  "with isolation %s, an exit reads its own document's fields, whatever it has read before",
  async (isolation) => {
    const host = await hostWith({ exits: { "a.js": READER }, isolation, workers: 1, fieldTypes: { Day: "date" } });
    const many = Object.fromEntries(Array.from("abcdefghijkl", (name, index) => [`F${name}`, index]));
    const long = "x".repeat(5000);
    const table = [
      ["A B", { A: "one", B: 2 }, ["one", 2]],
      ["A B", { B: "'two", A: false }, [false, "'two"]],
      ["A B", { C: "other" }, [null, null]],
      ["B A", { a: "1\n2", B: "" }, ["", "1\r\n2"]],
      ["A", { A: long }, [long]],
      ["Day", { Day: "2026-12-21" }, ["2026-12-20T23:00:00.000Z"]],
      ["Day one", { Day: "", A: "one" }, [null, null]],
      [Object.keys(many).join(" "), many, Object.values(many)],
      ["Fa Fl A", { Fl: "last", Fa: "first" }, ["first", "last", null]],
    ];
    const rows = [...table, ...table];
    const results = await Array.fromAsync(host.buildAll(rows.map(([id, fields]) => invoice(fields, { id }))));
    expect(results.map(({ log }) => JSON.parse(log))).toEqual(rows.map(([, , values]) => values));
  },
);

test("a field that no exit has read in hundreds of documents is there when one does", async () => {
  const exit = afterHook(`var file = this.DocFile;
    if (file.Kind === "spelt") this.grant(file["rare "] + file.Count);
    if (file.Kind === "all") this.grant(Object.values(file).join("."));
    if (file.Kind === "loop") while (file.Last === undefined);
    if (file.Kind === "throw") this.grant(file.Other.trim());`);
  const host = await hostWith({ exits: { "a.js": exit }, limits: { timeMs: 300 } });
  const of = (Kind) => invoice({ Kind, Rare: "r", Count: 2, Other: "o", Last: "", Nth: "n" });
  for (const [kind, names] of [
    ["spelt", ["r2"]],
    ["loop", []],
    ["throw", ["o"]],
    ["all", ["all.r.2.o..n"]],
  ]) {
    await Array.fromAsync(host.buildAll(Array(250).fill(of("usual"))));
    expect(namesOf(await host.build(of(kind)))).toEqual(names);
  }
});
