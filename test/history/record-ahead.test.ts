import { expect, test, vi } from "vitest";
import { StoreProcess } from "../../src/history/store-process.js";
import { bill, historyIn, inEachStore, KELLER } from "../support/history.js";
import { DIRECTORY } from "../support/hosts.js";

/** It is large enough for its body to be parsed in slices too. */
function largeDirectory(...more) {
  const users = Array.from({ length: 600 }, (_, index) => ({ login: `u${index}`, lastName: "ä".repeat(500) }));
  return { ...DIRECTORY, users: [...DIRECTORY.users, ...users, ...more] };
}

inEachStore((store) => {
  test("a large revision is stored ahead of its first decision, with its change and its author", async () => {
    const history = await historyIn(store, { "directory.json": JSON.stringify(largeDirectory()) });
    const { call } = await history.service();
    const ask = vi.spyOn(StoreProcess.prototype, "ask");
    const saved = await call("/v1/directory", largeDirectory({ login: "neu" }), { method: "PUT", ...KELLER });
    const decided = await call("/v1/rights", bill("A", {}, { forwardTo: ["neu"] }));
    const asked = ask.mock.calls.map(([name]) => name);
    ask.mockRestore();
    // With PostgreSQL, the service is another process.
    if (store === "SQLite") expect(asked.filter((name) => /^add.*Revision$/.test(name))).toEqual(["addPackedRevision"]);
    expect(decided.body).toMatchObject({ ok: true, revision: saved.body.revision });
    expect((await call("/v1/history/changes", undefined, KELLER)).body.items.at(-1)).toMatchObject({
      revision: saved.body.revision,
      by: "keller",
      changes: [{ file: "directory.json", added: [expect.stringContaining("neu")], removed: [] }],
    });
    expect((await call("/v1/history/access?login=neu", undefined, KELLER)).body.items).toMatchObject([{ id: "A" }]);
  });
});
