import { describe, expect, test } from "vitest";
import { afterHook, beforeHook, hostWith, invoice, MODES, namesOf } from "../support/hosts.js";
import { RUNAWAYS } from "../support/runaways.js";

const spin = (rounds) => `for (var i = 0, x = 0; i < ${rounds}; i++) x += Math.sqrt(i);`;

describe.each(MODES)("with isolation %s", (isolation) => {
  test.each(Object.entries(RUNAWAYS))("%s fails its own document only", async (_, [body, codes]) => {
    const exits = { "exit.js": afterHook(`if (this.DocFile.Bad) { ${body} }\nthis.grant(this.DocFile.Name);`) };
    const host = await hostWith({ exits, isolation, limits: { timeMs: codes.includes("timeout") ? 300 : 5000 } });
    const documents = Array.from({ length: 9 }, (_, index) => invoice({ Bad: index === 4, Name: `n${index}` }));
    const results = await Promise.all(documents.map((document) => host.build(document)));
    const [bad] = results.splice(4, 1);
    expect(codes).toContain(bad.error?.code);
    expect(bad.error.file).toBe("exit.js");
    expect(bad.error.message.length).toBeLessThan(5000);
    expect(results.flatMap((result) => namesOf(result))).toEqual(["n0", "n1", "n2", "n3", "n5", "n6", "n7", "n8"]);
    expect(namesOf(await host.build(documents[0]))).toEqual(["n0"]);
  });

  test("the exit to blame is named, and skipped if so configured", async () => {
    const exits = {
      "a.js": afterHook('this.grant("Audit");'),
      "b.js": afterHook(RUNAWAYS["a search in a sparse array"][0]),
      "c.js": afterHook('this.grant("job");'),
    };
    const config = { exits, isolation, limits: { timeMs: 300 } };
    expect((await (await hostWith(config)).build(invoice())).error).toMatchObject({ code: "timeout", file: "b.js" });
    expect(namesOf(await (await hostWith({ ...config, onExitError: "skip" })).build(invoice()))).toEqual([
      "Audit",
      "job",
    ]);
  });

  test("a timeout names the line, and the setting to change", async () => {
    const host = await hostWith({
      exits: { "a.js": beforeHook("\nwhile (true);") },
      isolation,
      limits: { timeMs: 200 },
    });
    expect((await host.build(invoice())).error).toEqual({
      code: "timeout",
      file: "a.js",
      line: expect.any(Number),
      message: expect.stringContaining("limits.timeMs"),
    });
  });

  test("an exit cannot pass its own error off as a limit", async () => {
    const host = await hostWith({
      exits: { "a.js": afterHook('Promise.reject(new Error("Script execution timed out."));') },
      isolation,
    });
    expect((await host.build(invoice())).error.code).toBe("exception");
  });

  test("the memory limit is for one document, not for all together", async () => {
    const host = await hostWith({
      exits: { "a.js": afterHook("big = new Array(2e6).fill(1.5); this.grant('n' + big.length);") },
      isolation,
      limits: { timeMs: 10_000 },
    });
    for await (const result of host.buildAll(Array(40).fill(invoice()))) expect(namesOf(result)).toEqual(["n2000000"]);
  });

  test("waiting behind others is not an exit's time", async () => {
    const exits = { "a.js": afterHook(`if (this.DocFile.Bad) while (true); ${spin(1e4)}`) };
    const host = await hostWith({ exits, isolation, workers: 1, limits: { timeMs: 300 } });
    const results = await Promise.all([true, true, true, false].map((Bad) => host.build(invoice({ Bad }))));
    expect(results.map(({ ok }) => ok)).toEqual([false, false, false, true]);
  });
});
