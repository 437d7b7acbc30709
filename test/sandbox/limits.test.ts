import { afterAll, describe, expect, test } from "vitest";
import { afterHook, BASE, beforeHook, buildEach, hostWith, invoice, MODES, namesOf } from "../support/hosts.js";
import { PrivateSandbox } from "../support/private-sandbox.js";
import { RUNAWAYS } from "../support/runaways.js";
import { ownSandboxProcesses } from "../support/sandbox-processes.js";

ownSandboxProcesses();

const spin = (rounds) => `for (var i = 0, x = 0; i < ${rounds}; i++) x += Math.sqrt(i);`;
/** Each runaway uses up a whole limit, so the full table is a long run. These are stopped in different ways. */
const ONE_OF_EACH_KIND = [
  "a loop",
  "a loop in a thrown getter",
  "a loop in a promise job",
  "a search in a sparse array",
  "a growing heap",
  "a huge split",
  "WebAssembly memory",
  "a list that grows past 1 MB",
  "a huge message",
];
const mayTimeOut = ([, [, codes]]) => codes.includes("timeout");
const [LOOPS, OTHERS] = [true, false].map((wanted) =>
  Object.entries(RUNAWAYS).filter((row) => mayTimeOut(row) === wanted),
);

/**
 * A time limit passes by the clock, so groups of tests run side by side. The tests of one group take turns in its
 * sandbox. `define` gets a function that loads a configuration there for one test.
 */
function group(name, isolation, define) {
  describe(`with isolation ${isolation}`, { concurrent: true }, () => {
    const sandbox = new PrivateSandbox();
    afterAll(() => sandbox.close());
    describe(name, { concurrent: false }, () =>
      define(async (config, { onTestFinished }) => {
        const host = await sandbox.createHost({ config: { ...BASE, isolation, workers: 2, ...config } });
        onTestFinished(() => host.close());
        return host;
      }),
    );
  });
}

function testRunaways(runaways, timeMs, load) {
  const failsAlone = async ([, [body, codes]], context) => {
    const exits = { "exit.js": afterHook(`if (this.DocFile.Bad) { ${body} }\nthis.grant(this.DocFile.Name);`) };
    const host = await load({ exits, limits: { timeMs } }, context);
    const documents = Array.from({ length: 9 }, (_, index) => invoice({ Bad: index === 4, Name: `n${index}` }));
    const results = await buildEach(host, documents);
    const [bad] = results.splice(4, 1);
    expect(codes).toContain(bad.error?.code);
    expect(bad.error.file).toBe("exit.js");
    expect(bad.error.message.length).toBeLessThan(5000);
    expect(results.flatMap((result) => namesOf(result))).toEqual(["n0", "n1", "n2", "n3", "n5", "n6", "n7", "n8"]);
    expect(namesOf(await host.build(documents[0]))).toEqual(["n0"]);
  };
  const isQuick = ([name]) => ONE_OF_EACH_KIND.includes(name);
  test.for(runaways.filter(isQuick))("%s fails its own document only", failsAlone);
  test.for(runaways.filter((row) => !isQuick(row)))("%s fails its own document only", { tags: ["slow"] }, failsAlone);
}

for (const isolation of MODES) {
  group("at the time limit", isolation, (load) => testRunaways(LOOPS, 300, load));

  group("at the other limits", isolation, (load) => {
    testRunaways(OTHERS, 30_000, load);

    test("an exit cannot pass its own error off as a limit", async (context) => {
      const exits = { "a.js": afterHook('Promise.reject(new Error("Script execution timed out."));') };
      expect((await (await load({ exits }, context)).build(invoice())).error.code).toBe("exception");
    });

    test("the memory limit is for one document, not for all together", async (context) => {
      const exits = { "a.js": afterHook("big = new Array(2e6).fill(1.5); this.grant('n' + big.length);") };
      const host = await load({ exits, limits: { timeMs: 10_000 } }, context);
      for (const result of await buildEach(host, Array(20).fill(invoice())))
        expect(namesOf(result)).toEqual(["n2000000"]);
    });
  });

  group("among other exits and documents", isolation, (load) => {
    test("the exit to blame is named, and skipped if so configured", async (context) => {
      const exits = {
        "a.js": afterHook('this.grant("Audit");'),
        "b.js": afterHook(RUNAWAYS["a search in a sparse array"][0]),
        "c.js": afterHook('this.grant("job");'),
      };
      const build = async (more) =>
        (await load({ exits, workers: 1, limits: { timeMs: 300 }, ...more }, context)).build(invoice());
      expect((await build()).error).toMatchObject({ code: "timeout", file: "b.js" });
      expect(namesOf(await build({ onExitError: "skip" }))).toEqual(["Audit", "job"]);
    });

    test("waiting behind others is not an exit's time", async (context) => {
      const exits = { "a.js": afterHook(`if (this.DocFile.Bad) while (true); ${spin(1e4)}`) };
      const host = await load({ exits, workers: 1, limits: { timeMs: 300 } }, context);
      const results = await Promise.all([true, true, true, false].map((Bad) => host.build(invoice({ Bad }))));
      expect(results.map(({ ok }) => ok)).toEqual([false, false, false, true]);
    });
  });
}

test("documents do not wait behind one that is stuck", async ({ onTestFinished }) => {
  const sandbox = new PrivateSandbox();
  onTestFinished(() => sandbox.close());
  const exits = { "exit.js": afterHook("while (this.DocFile.Bad);") };
  const host = await sandbox.createHost({ config: { ...BASE, exits, workers: 2, limits: { timeMs: 600_000 } } });
  const order = [];
  const [stuck, ...others] = [true, false, false].map((Bad) =>
    host.build(invoice({ Bad })).then(({ ok }) => order.push(ok)),
  );
  await Promise.all(others);
  await sandbox.close();
  await stuck;
  expect(order).toEqual([true, true, false]);
});

// The line is known only if the engine stops the exit before the watchdog ends the process, so no loop runs beside this.
test.each(MODES)("with isolation %s, a timeout names the line, and the setting to change", async (isolation) => {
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
