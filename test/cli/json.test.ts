import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { plainJson } from "../../src/cli/print/terminal.js";
import { gacl, jsonLines } from "../support/cli.js";
import { configOf, workspaceWith, write } from "../support/files.js";
import { afterHook, hostWith, invoice, NOW } from "../support/hosts.js";

async function expectLibraryBytes({ numRuns, maxRepeats }) {
  const folder = workspaceWith(
    {
      "rights.csv": 'Principal;Grant;Comment\n1000;AP_1000|vogel;"Prüfung ""A"""\n',
      "userexits/a.js": afterHook(`var file = this.DocFile;
        if (file.Fails) throw file.Text;
        this.Log = file.Text;
        this.grant("Audit", file.Text);
        this.grant(file.Name);
        if (file.Revokes) this.revoke("vogel", file.Text);`),
    },
    { protected: ["job"], rightsFields: { rights: 'Rechte "ü"', initial: "2", workflow: "1" } },
  );
  const unit = fc.constantFrom(...'ab "\\/\r\n\t\0\x1b\x7f\x9bü€\u2028\u202e😀', "\ud83d");
  const fields = fc.record({
    Principal: fc.constantFrom("1000", "2000"),
    Text: fc.oneof(
      fc.string({ unit }),
      fc.string(),
      fc.nat(maxRepeats).map((length) => "€ ".repeat(length)),
    ),
    Name: fc.constantFrom("Müller", "vogel", 'a "b" \\', "\u202eevil"),
    Fails: fc.constantFrom(false, false, false, true),
    Revokes: fc.boolean(),
    'Rechte "ü"': fc.constantFrom("", "keller\r\nbrandt\r\nAudit"),
  });
  const samples = await fc.sample(fields, { seed: 1, numRuns });
  const documents = samples.map((own, id) => invoice(own, { id, owner: "keller", forwardTo: ["keller"] }));
  const host = await hostWith(configOf(folder));
  const results = await Array.fromAsync(host.buildAll(documents, { now: NOW }));
  const expected = plainJson(jsonLines(results));
  expect(new Set(results.map(({ ok }) => ok)).size).toBe(2);
  expect(Buffer.byteLength(jsonLines(documents))).toBeGreaterThan(1_000_000);

  write(folder, { "documents.jsonl": jsonLines(documents) });
  const { stdout } = await gacl(folder, ["build", "documents.jsonl", "--format", "json", "--now", NOW]);
  expect(stdout.split("\n")).toEqual(expected.split("\n"));
}

describe("json has the bytes of the library's results, for any text and in a run of many buffers,", () => {
  test("of 100 documents", () => expectLibraryBytes({ numRuns: 100, maxRepeats: 18_000 }));
  test("of 600 documents", { tags: ["slow"] }, () => expectLibraryBytes({ numRuns: 600, maxRepeats: 3000 }));
});
