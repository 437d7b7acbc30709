// Plays six weeks of a made-up company against a real service, so that the demo has a history. It runs in the demo's
// folder, and leaves the rules and the directory as the example has them.
import { randomUUID } from "node:crypto";
import { readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { call, startService, stopService } from "./service.js";

const WORKDAYS = 30;
const CREDITORS = ["Beispiel Bau GmbH", "Muster Logistik KG", "Probe & Söhne", "Fantasie Software AG"];
/** Two cells of a rule as they were six weeks ago, and as the example has them. */
const EDITS = new Map([
  [">=10000", ">=5000"],
  ["projects from 10,000 up", "projects from 5,000 up"],
]);

const [adminToken, syncToken, clockFile] = [randomUUID(), randomUUID(), resolve("clock")];
Object.assign(process.env, {
  GACL_TOKEN: "",
  GACL_ADMIN_TOKENS: `brandt:${adminToken}`,
  GACL_SYNC_TOKEN: syncToken,
  DEMO_CLOCK_FILE: clockFile,
  NODE_OPTIONS: `--import=${new URL("past-clock.js", import.meta.url)}`,
});

const directory = JSON.parse(readFileSync("directory.json", "utf8"));
/** @type {Map<string, any>} The documents with their stored rights, as DOCUMENTS would keep them. */
const documents = new Map();
for (const document of JSON.parse(readFileSync("documents.json", "utf8"))) documents.set(document.id, document);

/** @param {number} workdaysAgo @param {number} hour In UTC. */
function setClock(workdaysAgo, hour) {
  const now = new Date();
  now.setUTCHours(hour, (workdaysAgo * 17 + hour * 7) % 60, (workdaysAgo * 23) % 60, (workdaysAgo * 379) % 1000);
  for (let left = workdaysAgo; left > 0; ) {
    now.setUTCDate(now.getUTCDate() - 1);
    if (now.getUTCDay() % 6 !== 0) left--;
  }
  utimesSync(clockFile, now, now);
}

/** Changes a document, has its rights built, and stores them. @param {string} id @param {any} [change] */
async function save(id, change = {}) {
  const old = documents.get(id);
  const document = { id, ...old, ...change, fields: { ...old?.fields, ...change.fields } };
  const [result] = await call("POST", `${url}/v1/rights`, undefined, [document]);
  documents.set(id, { ...document, forwardTo: [], fields: { ...document.fields, ...result.fields } });
}

/** @param {number} number */
function receiveInvoice(number) {
  const [CostCenter, Amount] = [["4711", "1200", "3100"][number % 3], ((number * 791_933) % 1_800_000) / 100];
  const fields = {
    Principal: number % 4 === 0 ? "2000" : "1000",
    CostCenter,
    CreditorName: CREDITORS[number % CREDITORS.length],
    TotalAmount: Amount,
    DocumentDate: new Date(Date.now()).toISOString().slice(0, 10),
    Requester: "hansen",
    Gentable: [{ CostCenter, Amount }],
    AdditionalRights: "",
  };
  return save(`INV-${1100 + number}`, { fileType: "Invoice", owner: "import", fields });
}

/** Sends the directory as its job does, with further profiles for nowak. @param {string[]} profiles */
function sendDirectory(profiles) {
  const users = directory.users.map((/** @type {any} */ user) =>
    user.login === "nowak" ? { ...user, profiles: [...user.profiles, ...profiles] } : user,
  );
  return call("PUT", `${url}/v1/directory`, syncToken, { ...directory, users });
}

/** Saves a rule as the console does, and waits until it is active. */
async function lowerLimit() {
  const revision = async () => (await call("GET", `${url}/v1/status`, undefined)).revision;
  const before = await revision();
  const { columns, rows, version } = await call("GET", `${url}/console/rules`, undefined);
  // Someone may have changed that rule in the example.
  if (!rows.flat().some((/** @type {string} */ cell) => EDITS.has(cell))) return;
  await call("PUT", `${url}/console/rules`, adminToken, {
    columns,
    rows: rows.map((/** @type {string[]} */ row) => row.map((cell) => EDITS.get(cell) ?? cell)),
    version,
    reason: "Controlling now checks project invoices from 5,000 up",
  });
  for (let tries = 0; (await revision()) === before; tries++) {
    if (tries === 1000) throw new Error("The saved rules did not become active.");
    await setTimeout(30);
  }
}

/** @type {Record<number, () => Promise<unknown>>} What happens, by the number of workdays before today. */
const EVENTS = {
  28: () => save("INV-1001"),
  26: () => save("INV-1002", { fields: { Principal: "1000" } }),
  24: () => save("INV-1001", { currentUser: "müller", forwardTo: ["hansen"] }),
  20: () => sendDirectory(["Accounting_1000"]),
  17: () => save("INV-1002", { fields: { Principal: "2000" } }),
  15: () => save("INV-1001", { currentUser: "hansen", forwardTo: ["brandt"] }),
  13: lowerLimit,
  10: () => sendDirectory([]),
  8: () => save("INV-1003"),
  6: () => save("MAIL-3001"),
  4: () => save("PO-2001"),
  2: () => save("INV-1001", { currentUser: "brandt", fields: { AdditionalRights: "yilmaz" } }),
};

for (const [old, cell] of EDITS) writeFileSync("rights.csv", readFileSync("rights.csv", "utf8").replace(cell, old));
writeFileSync(clockFile, "");
setClock(WORKDAYS, 6);
await import("./past-clock.js");
process.on("exit", () => rmSync(clockFile));
// The history rightly warns of a clock that jumps, so only errors are logged.
const url = await startService(["--port", "0", "--log-level", "error"]);
for (let day = WORKDAYS; day > 0; day--) {
  setClock(day, 8);
  await receiveInvoice(WORKDAYS - day + 1);
  setClock(day, 11);
  await EVENTS[day]?.();
  // This decision follows the event into the history, so the clock does not move on before the event is dated.
  if (day % 5 === 0 || day in EVENTS)
    await save(`INV-${1101 + WORKDAYS - day}`, { currentUser: "müller", forwardTo: ["vogel"] });
}
writeFileSync("documents.json", JSON.stringify([...documents.values()], null, 2));
stopService();
