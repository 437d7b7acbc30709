import { ok } from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { GACL, scratch } from "./measure.ts";

let servers = 0;

/** Starts a server on loopback, with its log in a file, and stops it after `use`. */
export async function withServer(args, use, env = {}) {
  const log = scratch(`server${++servers}.log`);
  const child = spawn(process.execPath, args, { stdio: ["ignore", "inherit", openSync(log, "w")], env });
  try {
    let url: string | undefined;
    for (let tries = 0; tries < 900 && !url; tries++)
      url = /"url":"([^"]+)"/.exec(await sleep(100).then(() => readFileSync(log, "utf8")))?.[1];
    ok(url, "The server did not start.");
    return await use(url, child.pid);
  } finally {
    child.kill();
    await once(child, "exit");
  }
}

export const serving = (config) => [GACL, "serve", "--port", "0", "--config", config];
