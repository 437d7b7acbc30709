// How long decisions take while an administrator's long work is under way.
import { equal, ok } from "node:assert/strict";
import { request as httpRequest } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { figure, gaclBuild, median, report, runProcess, scratch } from "./measure.ts";
import { serving, withServer } from "./servers.ts";
import { atSteadyRate } from "./service.ts";
import { directoryOf, documentsOf, rulesOf, saveDocuments, saveWorkspace } from "./workload.ts";

const PER_SECOND = 200;
/** Loading 100,000 rules takes hundreds of megabytes, and no slice can shorten the garbage collections that follow. */
const WHILE_LOADING = { max: 600 };
const ENV = { GACL_ADMIN_TOKEN: "admin", GACL_SYNC_TOKEN: "sync" };
const DOCUMENTS = [...documentsOf(1000, 5000)];

const bytesOf = (value) => Buffer.from(JSON.stringify(value));

function gridOf(rules) {
  const [columns, ...rows] = rulesOf(rules)
    .trim()
    .split("\n")
    .map((line) => line.split(";"));
  return { columns, rows };
}

/** The body is encoded beforehand and the answer is not decoded, as that would hold up the sender of the decisions. */
function send(method, url, body, token = "admin") {
  const headers = { authorization: `Bearer ${token}`, ...(body && { "content-type": "application/json" }) };
  return new Promise((resolve, reject) => {
    httpRequest(url, { method, headers }, async (response) => {
      const answer = Buffer.concat(await response.toArray());
      if (response.statusCode === 200) resolve(answer);
      else reject(new Error(`${url}: ${answer}`));
    })
      .on("error", reject)
      .end(body);
  });
}

let numbered = 0;
function* newDocuments(goesOn) {
  for (let sent = 0; goesOn(sent); sent++)
    yield JSON.stringify({ ...DOCUMENTS[sent % DOCUMENTS.length], id: `NEW-${++numbered}` });
}

const decideWhile = (url, goesOn) => atSteadyRate(`${url}/v1/rights`, PER_SECOND, newDocuments(goesOn));

function withWarmServer(config, use) {
  const warmThenUse = (url) => decideWhile(url, (sent) => sent < 3 * PER_SECOND).then(() => use(url));
  return withServer(serving(config), warmThenUse, ENV);
}

/** Only the decisions that are due while `work` runs count, so that a stall cannot hide among idle seconds. */
async function reportBeside(url, what, work, bounds = { max: 200, goal: 100 }) {
  let isWorking = true;
  const working = work().finally(() => {
    isWorking = false;
  });
  const [answers, outcome] = await Promise.all([decideWhile(url, () => isWorking), working]);
  for (const { result } of answers) equal(result.ok, true);
  const times = answers.map(({ ms }) => ms).sort((a, b) => a - b);
  report(`p99 of decisions beside ${what}`, times[Math.ceil(times.length * 0.99) - 1], " ms", {
    ...bounds,
    from: `${PER_SECOND} a second for ${figure(times.length / PER_SECOND)} s, median ${figure(median(times))} ms, slowest ${figure(times.at(-1))} ms`,
  });
  return outcome;
}

/** Waits until the service has another revision, and has recorded a decision with it. */
async function untilReloaded(url, change) {
  const revision = async () => JSON.parse(await send("POST", `${url}/v1/rights`, bytesOf(DOCUMENTS[0]))).revision;
  const before = await revision();
  await change();
  for (let tries = 0; (await revision()) === before; tries++) {
    ok(tries < 1200, "Nothing was reloaded.");
    await sleep(50);
  }
}

async function untilChecked(url) {
  for (let tries = 0; !JSON.parse(await send("GET", `${url}/console/history/check`)).result; tries++) {
    ok(tries < 1200, "The check did not end.");
    await sleep(250);
  }
}

export async function besideRules() {
  const grid = gridOf(100_000);
  await withWarmServer(saveWorkspace(scratch("many-rules"), { rules: 100_000, history: {} }), async (url) => {
    const rules = `${url}/console/rules`;
    const download = bytesOf({ ...grid, format: "xlsx" });
    // One download lasts for too few decisions to have a 99th percentile.
    const workbook = await reportBeside(url, "five downloads of 100,000 rules for Excel", async () => {
      for (let count = 0; count < 4; count++) await send("POST", `${rules}/download`, download);
      return send("POST", `${rules}/download`, download);
    });
    const uploadAndOpen = () => send("POST", `${rules}/read`, workbook).then(() => send("GET", rules));
    const page = await reportBeside(url, "opening and uploading 100,000 rules", uploadAndOpen, WHILE_LOADING);
    const edit = bytesOf({ ...grid, rows: grid.rows.slice(1), version: JSON.parse(page).version });
    const save = () => untilReloaded(url, () => send("PUT", rules, edit));
    await reportBeside(url, "saving 100,000 rules, and the reload", save, WHILE_LOADING);
  });
}

export async function besideHistory() {
  const config = saveWorkspace(scratch("reviewed"), { history: {} });
  const documents = saveDocuments(scratch("reviewed.jsonl"), documentsOf(100_000, 5000));
  await runProcess([...gaclBuild(config, documents), "--history"], "/dev/null");
  // The protected user is on every list.
  const question = `login=user000000&at=${new Date().toISOString()}`;
  await withWarmServer(config, async (url) => {
    await reportBeside(url, "downloads of 100,000 rows from the history", async () => {
      for (const format of ["xlsx", "csv"])
        await send("GET", `${url}/console/history/download?${question}&format=${format}`);
    });
    const { columns, rows, version } = JSON.parse(await send("GET", `${url}/console/rules`));
    const edit = bytesOf({ columns, rows: [...rows, ["", "", "", "", "", "", "Team_7"]], version });
    const review = await reportBeside(url, "a review over 100,000 recorded documents", () =>
      send("POST", `${url}/console/rules/review`, edit),
    );
    ok(JSON.parse(review).impact.documents >= 100_000);
    await reportBeside(url, "the console's check of those documents", () => untilChecked(url));
  });
}

export async function besideSync() {
  const directory = directoryOf(50_000);
  for (const user of directory.users.slice(0, 100)) user.profiles.push("Audit");
  const body = bytesOf(directory);
  await withWarmServer(saveWorkspace(scratch("synced"), { users: 50_000, history: {} }), (url) =>
    reportBeside(url, "a sync of 50,000 users, with a history", () =>
      untilReloaded(url, () => send("PUT", `${url}/v1/directory`, body, "sync")),
    ),
  );
}
