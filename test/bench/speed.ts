import { equal } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import { createHost } from "../../dist/lib/index.js";
import {
  figure,
  gaclBuild,
  listsIn,
  median,
  medianRuns,
  OTHER_NODE,
  pathOf,
  report,
  runProcess,
  scratch,
  spread,
  timed,
} from "./measure.ts";
import { ENGINES, peerOf, ZEN } from "./peers.ts";
import { directoryOf, documentsOf, EXIT, NOW, save, saveDocuments, saveWorkspace } from "./workload.ts";

const DOCUMENTS = 100_000;
const REFERENCE = "isolated-vm, a context per call";
const workspace = (name, options) => saveWorkspace(scratch(name), options);
const documents = (count, users = 5000) => saveDocuments(scratch(`${count}-${users}.jsonl`), documentsOf(count, users));
const seconds = ({ ms, times }) =>
  `${figure(ms / 1000)} s; ${times.length} runs, ${spread(times.map((time) => time / 1000))}`;

/** Time for each document after loading: a run of one document is taken off. */
async function perDocument(sides, count = 40_000) {
  const runs = await medianRuns(
    sides.flatMap(([config, users]) => [
      gaclBuild(config, documents(count, users)),
      gaclBuild(config, documents(1, users)),
    ]),
  );
  return sides.map((_, index) => (1000 * (runs[2 * index].ms - runs[2 * index + 1].ms)) / count);
}

const versionOf = (node) => execFileSync(node, ["--version"], { encoding: "utf8" }).trim();

export async function peers() {
  const [one, bare] = [workspace("one"), workspace("bare", { exits: [] })];
  const all = documents(DOCUMENTS);
  const hosts = [[], ...(OTHER_NODE ? [[OTHER_NODE]] : [])];
  const runs = await medianRuns(
    hosts.flatMap((node) => [one, bare].map((config) => [...node, ...gaclBuild(config, all)])),
  );
  const [ours] = runs;
  const each = async (count, argsOf) => {
    const run = await runProcess(argsOf(count === DOCUMENTS ? all : documents(count)), scratch("side.jsonl"));
    equal(await listsIn(run.out, count), await listsIn(ours.out, count), `${argsOf("").join(" ")} gives other lists`);
    return (1000 * run.ms) / count;
  };
  const peer = (engine) => (file) => ["--no-node-snapshot", pathOf("peer-build.ts"), engine, bare, file];
  const reference = await each(DOCUMENTS, peer(REFERENCE));
  for (const [index, [node = process.execPath]] of hosts.entries()) {
    const [own, without] = runs.slice(2 * index);
    const micros = (1000 * own.ms) / DOCUMENTS;
    report(`gacl build on Node ${versionOf(node)}, 100,000 documents, whole process`, micros, " µs", {
      from: seconds(own),
    });
    report("  against itself with no exits", own.ms / without.ms, "×", { max: 2.4, from: seconds(without) });
    report(`  as fast as ${REFERENCE}`, reference / micros, "×", {
      min: 4.5,
      from: `${figure(reference)} µs, same lists`,
    });
  }
  for (const engine of [...Object.keys(ENGINES), ZEN].filter((name) => name !== REFERENCE)) {
    const count = engine === "no sandbox" ? DOCUMENTS : engine.includes("an isolate") ? 2000 : 10_000;
    const micros = await each(count, peer(engine));
    const from = `${figure(micros)} µs, ${count.toLocaleString("en")} documents, same lists`;
    report(`gacl build is as fast as ${engine}`, micros / ((1000 * ours.ms) / DOCUMENTS), "×", { from });
  }
  const fresh = await each(20_000, (file) => gaclBuild(workspace("fresh", { isolation: "fresh-context" }), file));
  report(`The fallback against ${REFERENCE}`, fresh / reference, "×", {
    max: 3.5,
    from: `${figure(fresh)} µs, 20,000 documents`,
  });
}

/** The example of a library as it grows in DOCUMENTS. For 1 document in 50 it walks through all users. */
export async function sharedLibrary() {
  const [USERS, FEW] = [500, 5000];
  const configs = ["auto", "fresh-context"].map((isolation) => {
    const config = workspace(`library-${isolation}`, { users: USERS, exits: [], isolation });
    const { users } = directoryOf(USERS);
    for (const [index, user] of users.entries())
      if (index % 100 < 2) user.attributes.$Site = ["Kiel", "Lübeck"][index % 100];
    save(join(dirname(config), "directory.json"), { users });
    return save(config, {
      timeZone: "Europe/Berlin",
      isolation,
      exits: pathOf("../../examples/shared-library/userexits"),
    });
  });
  const [ours] = await medianRuns([gaclBuild(configs[0], documents(DOCUMENTS, USERS))], 3);
  const fresh = await runProcess(gaclBuild(configs[1], documents(FEW, USERS)), scratch("side.jsonl"));
  equal(await listsIn(fresh.out, FEW), await listsIn(ours.out, FEW));
  report("The shared-library example, 100,000 documents, whole process", (1000 * ours.ms) / DOCUMENTS, " µs", {
    from: seconds(ours),
  });
  report("  as fast as with a fresh context for each call", fresh.ms / FEW / (ours.ms / DOCUMENTS), "×", {
    from: `${figure((1000 * fresh.ms) / FEW)} µs, same lists`,
  });
}

export async function latency() {
  const host = await createHost({ config: workspace("one") });
  const now = Date.parse(NOW);
  const builds = [
    (document) => host.build(document, { now }),
    await peerOf(REFERENCE, workspace("bare", { exits: [] })),
  ];
  const all = [...documentsOf(30_000, 5000)];
  const times = builds.map(() => []);
  // In turns, since the machine's speed drifts. No call is left out as a warm-up.
  for (let from = 0; from < all.length; from += 2500) {
    for (const [index, build] of builds.entries())
      for (const document of all.slice(from, from + 2500)) times[index].push(await timed(() => build(document)));
  }
  await host.close();
  const against = (what, calls) => {
    const [ours, peer] = times.map((own) => 1000 * median(own.slice(0, calls)));
    report(what, peer / ours, "×", { min: 1.6, from: `${figure(ours)} and ${figure(peer)} µs` });
  };
  against("One host.build at a time, median of 30,000, as fast as a context per call", 30_000);
  against("  of the first 10,000, while the JIT still compiles", 10_000);
}

export async function scaling() {
  const [base, rules, users, exits] = await perDocument([
    [workspace("one")],
    [workspace("rules", { rules: 10_000 })],
    [workspace("users", { users: 50_000 }), 50_000],
    [workspace("ten", { exits: Array(10).fill(EXIT) })],
  ]);
  const against = (what, time, max) =>
    report(what, time / base, "×", { max, from: `${figure(time)} and ${figure(base)} µs` });
  against("10,000 rules against 50, for each document after loading", rules, 1.6);
  against("50,000 users against 5,000, for each document after loading", users, 1.6);
  against("10 exits against 1, for each document after loading", exits, 7);
}

export async function patterns() {
  const table = (form, count) => {
    const rows = Array.from(
      { length: count },
      (_, index) => `${form.replace("x", `${index}`.padStart(5, "0"))};Team_${index % 200}`,
    );
    const config = workspace(`patterns${form.length}-${count}`);
    save(join(dirname(config), "rights.csv"), `OrderNumber;Grant\n${rows.join("\n")}\n`);
    return [config];
  };
  for (const form of ["*x", "*x*"]) {
    const [few, many] = await perDocument([table(form, 50), table(form, 10_000)]);
    report(`10,000 rules like ${form} against 50, for each document after loading`, many / few, "×", {
      max: 2,
      from: `${figure(many)} and ${figure(few)} µs`,
    });
  }
}

export async function memory() {
  const file = documents(DOCUMENTS);
  const [small] = await medianRuns([gaclBuild(workspace("one"), file)]);
  const large = await runProcess(gaclBuild(workspace("one"), ...Array(10).fill(file)), "/dev/null");
  report("Peak memory of all processes, 1,000,000 documents against 100,000", large.peakMb / small.peakMb, "×", {
    max: 1.4,
    from: `${figure(large.peakMb)} and ${figure(small.peakMb)} MB`,
  });
}

/** With 10,000 rules, many of whose values no document has. Each of those is looked for in every document. */
export async function checking() {
  const [config, file] = [workspace("checked", { rules: 10_000 }), documents(DOCUMENTS)];
  const check = (...files) => gaclBuild(config, ...files).with(1, "check");
  const [built, checked] = await medianRuns([gaclBuild(config, file), check(file)]);
  report("gacl check on 100,000 documents and 10,000 rules, against gacl build", checked.ms / built.ms, "×", {
    max: 1.5,
    from: `${seconds(checked)}; against ${seconds(built)}`,
  });
  const large = await runProcess(check(documents(5 * DOCUMENTS)));
  report("Its peak memory, 500,000 documents in one file against 100,000", large.peakMb / checked.peakMb, "×", {
    max: 1.4,
    from: `${figure(large.peakMb)} and ${figure(checked.peakMb)} MB`,
  });
}

export async function start() {
  const example = (name) => pathOf(`../../examples/workspace/${name}`);
  const [ours, bare] = await medianRuns(
    [gaclBuild(example("gacl.config.json"), example("documents.json")), ["-e", "0"]],
    11,
  );
  report("gacl build on the example workspace, start to end, against node -e 0", ours.ms / bare.ms, "×", {
    max: 18,
    from: `${figure(ours.ms)} and ${figure(bare.ms)} ms`,
  });
}

export async function largeField() {
  const Gentable = '<row><cell name="Text">Schrauben, verzinkt</cell></row>\n'.repeat(37_450);
  const file = saveDocuments(
    scratch("large.jsonl"),
    [...documentsOf(200, 5000)].map((document) => ({ ...document, fields: { ...document.fields, Gentable } })),
  );
  const [ours, without] = await medianRuns([
    gaclBuild(workspace("one"), file),
    gaclBuild(workspace("bare", { exits: [] }), file),
  ]);
  report("A document with a 2 MB field that no exit reads", ours.ms / 200, " ms", {
    from: `${figure(without.ms / 200)} ms with no exits; 200 documents, whole process`,
  });
}
