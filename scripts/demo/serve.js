// `npm run serve`: runs the service on a temporary copy of the example, with a history and an admin token.
import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { call, startService, stopService } from "./service.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The exit cost-center-owners.ts fails on this order, because the table lacks its cost centre. */
const FAILING_ORDER = {
  id: "PO-2002",
  fileType: "Procurement",
  owner: "hansen",
  fields: { Principal: "1000", TotalAmount: 640, Requester: "hansen", Gentable: [{ CostCenter: "3010", Amount: 640 }] },
};

/** Returns a copy of the example that keeps a history. It is removed when this process ends. */
function copyExample() {
  const folder = mkdtempSync(join(tmpdir(), "gacl-demo-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 10 }));
  cpSync(join(ROOT, "examples/workspace"), folder, { recursive: true });
  cpSync(join(ROOT, "userexits"), join(folder, "userexits"), { recursive: true });
  rmSync(join(folder, "userexits/tsconfig.json"));
  const file = join(folder, "gacl.config.json");
  const config = { ...JSON.parse(readFileSync(file, "utf8")), exits: "userexits", history: { store: "history.db" } };
  writeFileSync(file, `${JSON.stringify(config, null, 2)}\n`);
  return folder;
}

/** @param {string} folder */
async function recordPast(folder) {
  const { status, stderr } = spawnSync(process.execPath, [join(ROOT, "scripts/demo/past.js")], { cwd: folder });
  // If Ctrl+C has ended that process, it now ends this one too.
  await setTimeout(10);
  if (status === 0) return;
  console.error(`The demo's history could not be recorded.\n${stderr}`);
  process.exit(2);
}

/** @param {string[]} flags */
async function runDemo(flags) {
  const token = randomBytes(16).toString("hex");
  process.env.GACL_ADMIN_TOKENS = `demo:${token},${process.env.GACL_ADMIN_TOKENS ?? ""}`;
  // Made-up decisions must never get into a real history.
  delete process.env.GACL_HISTORY_URL;
  // Without a listener, a signal would end the process and leave the copy behind. A running service ends by itself.
  let isServing = false;
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => isServing || process.exit());
  process.on("SIGHUP", stopService);

  console.log("Recording six weeks of made-up work on a copy of the example.");
  const folder = copyExample();
  await recordPast(folder);
  const url = await startService(["--config", join(folder, "gacl.config.json"), ...flags]);
  isServing = true;
  // The view "Status" counts only the calls of the running service.
  const documents = JSON.parse(readFileSync(join(folder, "documents.json"), "utf8")).slice(0, 5);
  await call("POST", `${url}/v1/rights`, process.env.GACL_TOKEN?.trim(), [...documents, FAILING_ORDER]);
  // The log lines of these calls come first, so that the address stays in view.
  await setTimeout(200);
  console.log(`
Open the console:  ${url}/#admin-token=${token}
Admin token:       ${token}
Workspace:         ${folder}

In "Access", look up the invoice INV-1001 or the person nowak. The order ${FAILING_ORDER.id} fails on purpose.
Change the workspace's files as you like. Ctrl+C ends the demo and removes them.`);
}

const flags = process.argv.slice(2);
const needsNoDemo = flags.some((flag) => /^(--config(=|$)|--help$|-h$|--version$|-V$)/.test(flag));
void (needsNoDemo ? startService(flags) : runDemo(flags));
