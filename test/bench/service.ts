import { equal, ok } from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import autocannon from "autocannon";
import { createHost } from "../../dist/lib/index.js";
import { figure, GACL, median, pathOf, report, scratch } from "./measure.ts";
import { documentsOf, EXIT, NOW, save, saveWorkspace } from "./workload.ts";

const LOAD = { connections: 64, method: "POST", headers: { "content-type": "application/json" } };
const DOCUMENTS = [...documentsOf(1000, 5000)];

/** Starts a server on loopback, with its log in a file, and stops it after `use`. */
async function withServer(args, use) {
  const log = scratch("server.log");
  const child = spawn(process.execPath, args, { stdio: ["ignore", "inherit", openSync(log, "w")], env: {} });
  try {
    let url: string | undefined;
    for (let tries = 0; tries < 200 && !url; tries++)
      url = /"url":"([^"]+)"/.exec(await sleep(100).then(() => readFileSync(log, "utf8")))?.[1];
    ok(url, "The server did not start.");
    return await use(url);
  } finally {
    child.kill();
    await once(child, "exit");
  }
}

const serving = (config) => [GACL, "serve", "--port", "0", "--config", config];

/** The first run gives the JIT time, which takes a while on cores that the load keeps busy. */
async function rateOf(url) {
  const requests = DOCUMENTS.slice(0, 200).map((document) => ({ body: JSON.stringify(document) }));
  await autocannon({ ...LOAD, url: `${url}/v1/rights`, requests, duration: 8 });
  const {
    requests: done,
    duration,
    non2xx,
    errors,
  } = await autocannon({ ...LOAD, url: `${url}/v1/rights`, requests, duration: 6 });
  equal(non2xx + errors, 0);
  return done.total / duration;
}

export async function service() {
  const [ours, bare] = [[], []];
  for (let round = 0; round < 3; round++) {
    ours.push(await withServer(serving(saveWorkspace(scratch("one"))), rateOf));
    bare.push(await withServer([pathOf("echo.ts")], rateOf));
  }
  report("gacl serve, 64 connections, against a Fastify route that echoes", median(ours) / median(bare), "×", {
    least: 0.5,
    from: `${figure(median(ours))} and ${figure(median(bare))} requests a second`,
  });
}

export async function serviceUnderStress() {
  const looping = (note) =>
    `RightsGACL.prototype.ue_BeforeCreateGACLString = function () { while (this.DocFileID === "INV-999"); }; // ${note}`;
  const config = saveWorkspace(scratch("stress"), { exits: [EXIT, looping("")] });
  const host = await createHost({ config });
  const expected = await Array.fromAsync(host.buildAll(DOCUMENTS, { now: NOW }));
  await host.close();

  const seen = { right: 0, wrong: 0, timeouts: 0, revisions: new Set() };
  let sent = 0;
  const request = {
    setupRequest(draft, context) {
      context.index = sent++ % 1000;
      return { ...draft, body: JSON.stringify(DOCUMENTS[context.index]) };
    },
    onResponse(_, body, { index }) {
      const { revision, fields, error } = JSON.parse(body);
      seen.revisions.add(revision);
      if (index === 999) seen[error?.code === "timeout" ? "timeouts" : "wrong"]++;
      else seen[fields?.Rights === expected[index].fields.Rights ? "right" : "wrong"]++;
    },
  };
  const { errors, latency } = await withServer(serving(config), async (url) => {
    const saving = setInterval(() => save(scratch("stress/userexits/exit1.js"), looping(Date.now())), 2000);
    const load = await autocannon({ ...LOAD, url: `${url}/v1/rights?now=${NOW}`, requests: [request], duration: 20 });
    clearInterval(saving);
    return load;
  });
  ok(seen.timeouts > 0 && seen.revisions.size > 1, "No exit looped, or nothing was reloaded.");
  const from = `${seen.right.toLocaleString("en")} right in 20 s, ${seen.timeouts} loops, ${seen.revisions.size} revisions, median ${latency.p50} ms, 99% within ${latency.p99} ms`;
  report("  wrong or lost answers, with 1 in 1,000 looping and reloads under way", seen.wrong + errors, "", {
    most: 0,
    from,
  });
}
