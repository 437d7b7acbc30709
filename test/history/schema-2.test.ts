import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/files.js";
import { bill, historyIn, inEachStore } from "../support/history.js";

const frozen = (name) => readFileSync(join(ROOT, "test/history/schema-2", name));

inEachStore((store) => {
  test("a history of schema 2 answers, replays, and takes more", async () => {
    const { url, sql, lines, gacl, record } = await historyIn(store, { "history.db": frozen("history.db") });
    if (url) await sql(frozen("history.sql").toString());
    const [first, second] = await lines("history", "INV-1");
    expect(await lines("who", "INV-1", "--from", first.at, "--until", second.at)).toMatchObject([
      { login: "brandt", via: ["Management"] },
      { login: "Müller", via: ["AP_1000"] },
    ]);
    expect(await lines("history", "--failing")).toMatchObject([{ id: "INV-2" }]);
    expect(await lines("history")).toMatchObject([
      { by: null },
      { by: "brandt", reason: "Ticket 7" },
      { erased: { decisions: 1 } },
    ]);
    expect((await gacl("replay", second.decision)).status).toBe(0);
    await record(bill("INV-1"));
    expect(await lines("history", "INV-1")).toHaveLength(3);
  });
});
