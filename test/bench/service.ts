import { equal, ok } from "node:assert/strict";
import { Agent, request as httpRequest } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import autocannon from "autocannon";
import { createHost } from "../../dist/lib/index.js";
import { figure, median, pathOf, report, scratch, spread } from "./measure.ts";
import { serving, withServer } from "./servers.ts";
import { documentsOf, EXIT, NOW, save, saveWorkspace, seededRandom } from "./workload.ts";

const LOAD = { connections: 64, method: "POST", headers: { "content-type": "application/json" } };
const DOCUMENTS = [...documentsOf(1000, 5000)];

const REQUESTS = DOCUMENTS.slice(0, 200).map((document) => ({ body: JSON.stringify(document) }));

let numbered = 0;
/** No two alike, as a history stores little of a decision that repeats one. */
const withNewId = (draft) => ({
  ...draft,
  body: REQUESTS[++numbered % REQUESTS.length].body.replace("INV-", `${numbered}-`),
});

async function rateOf(url, seconds, isEachNew) {
  const requests = isEachNew ? [{ setupRequest: withNewId }] : REQUESTS;
  const load = await autocannon({ ...LOAD, url: `${url}/v1/rights`, requests, duration: seconds });
  equal(load.non2xx + load.errors, 0);
  return load.requests.total / load.duration;
}

/** The machine's speed drifts, so the two take short turns, and each turn is compared with the other's next one. */
export async function ratesOf(urls, rounds = 21, isEachNew = false) {
  // The JIT takes a while on cores that the load keeps busy, and starts over in part when the first connections close.
  for (const url of [...urls, ...urls]) await rateOf(url, 5, isEachNew);
  const rates = urls.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, url] of urls.entries()) rates[index].push(await rateOf(url, 2, isEachNew));
  return rates;
}

export async function service() {
  const [ours, bare] = await withServer(serving(saveWorkspace(scratch("one"))), (ourUrl) =>
    withServer([pathOf("echo.ts")], (bareUrl) => ratesOf([ourUrl, bareUrl])),
  );
  const ratios = ours.map((rate, round) => rate / bare[round]);
  report("gacl serve, 64 connections, against a Fastify route that echoes", median(ratios), "×", {
    min: 0.2,
    from: `${figure(median(ours))} and ${figure(median(bare))} requests a second; 21 turns, ${spread(ratios)}`,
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
    max: 0,
    from,
  });
}

/** Sends each request when it is due, whatever became of those before it, and counts its time from then. */
export async function atSteadyRate(url, perSecond, bodies) {
  // More new connections at once would overflow the server's backlog. The wait for a free one counts too.
  const agent = new Agent({ keepAlive: true, maxSockets: 400 });
  const post = (body, due) =>
    new Promise((resolve, reject) => {
      httpRequest(url, { agent, method: "POST", headers: LOAD.headers }, async (response) => {
        const result = JSON.parse(Buffer.concat(await response.toArray()).toString());
        resolve({ result, ms: performance.now() - due });
      })
        .on("error", reject)
        .end(body);
    });
  const started = performance.now();
  const answers = [];
  for (const body of bodies) {
    const due = started + (answers.length * 1000) / perSecond;
    const earlyMs = due - performance.now();
    if (earlyMs > 0) await sleep(earlyMs);
    answers.push(post(body, due));
  }
  return Promise.all(answers).finally(() => agent.destroy());
}

export async function serviceWithLoops() {
  const [perSecond, seconds, timeMs] = [500, 30, 1000];
  const looping =
    "RightsGACL.prototype.ue_BeforeCreateGACLString = function () { while (this.DocFileID === 'LOOP'); };";
  const config = saveWorkspace(scratch("loops"), { exits: [EXIT, looping], limits: { timeMs } });
  const below = seededRandom();
  const atRandom = () => below(200) === 0;
  for (const [way, loops] of Object.entries({ evenly: (index) => index % 200 === 199, "at random": atRandom })) {
    const documents = Array.from({ length: perSecond * seconds }, (_, index) => ({
      ...DOCUMENTS[index % 1000],
      ...(loops(index) && { id: "LOOP" }),
    }));
    const bodies = documents.map((document) => JSON.stringify(document));
    const answers = await withServer(serving(config), async (url) => {
      // The JIT warms up on sound documents. The first loop meets a service that has seen none.
      await atSteadyRate(
        `${url}/v1/rights`,
        perSecond,
        [...REQUESTS, ...REQUESTS, ...REQUESTS].map(({ body }) => body),
      );
      return atSteadyRate(`${url}/v1/rights`, perSecond, bodies);
    });
    for (const [index, { result }] of answers.entries())
      equal(result.error?.code, documents[index].id === "LOOP" ? "timeout" : undefined);
    const [sound, looped] = [true, false].map((isOk) =>
      answers.flatMap(({ result, ms }) => (result.ok === isOk ? ms : [])).sort((a, b) => a - b),
    );
    const what = `  ${perSecond} requests a second, 1 in 200 looping ${way}: p99 of the others`;
    report(what, sound[Math.ceil(sound.length * 0.99) - 1], " ms", {
      // Runs differ from 0.03 to 0.3 of the limit. A request that waited behind a loop would take all of it.
      max: 0.6 * timeMs,
      from: `median ${figure(median(sound))} ms, slowest ${figure(sound.at(-1))} ms; ${looped.length} loops failed after ${spread(looped)} ms`,
    });
  }
}
