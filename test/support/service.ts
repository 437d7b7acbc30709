import { once } from "node:events";
import { request } from "node:http";
import { createServer } from "node:net";
import { onTestFinished, vi } from "vitest";
import { tokensFor } from "../../src/cli/io/tokens.js";
import { createApp } from "../../src/server/app.js";
import { startHistory } from "../../src/server/start-history.js";
import { Workspace } from "../../src/workspace/workspace.js";
import { parseLines, startGacl } from "./cli.js";
import { configOf } from "./files.js";
import { memoryLog } from "./hosts.js";

const LOOPBACK = "127.0.0.1";
const NO_TOKENS = {
  GACL_TOKEN: "",
  GACL_SYNC_TOKEN: "",
  GACL_ADMIN_TOKEN: "",
  GACL_ADMIN_TOKENS: "",
  GACL_AUDIT_TOKENS: "",
};

export async function freePort() {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** With `node:http`, which sends the headers that it is given, `Host` too. */
function callerOf(url) {
  return (path, body, { headers = {}, method = body === undefined ? "GET" : "POST" } = {}) =>
    new Promise((resolve, reject) => {
      const read = async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        return {
          status: response.statusCode,
          headers: response.headers,
          body: response.headers["content-type"]?.includes("json") ? JSON.parse(text) : text,
        };
      };
      const isRaw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
      const type = body === undefined ? {} : { "content-type": "application/json" };
      request(url + path, { method, headers: { ...type, ...headers } }, (response) => resolve(read(response)))
        .on("error", reject)
        .end(isRaw ? body : JSON.stringify(body));
    });
}

/** Runs `gacl serve` as a process, on a free loopback port, until the test ends. */
export async function serve(folder, env = {}, ...args) {
  const running = startGacl(folder, ["serve", "--port", "0", ...args], { ...NO_TOKENS, ...env });
  const { output } = running;
  const wholeLines = () => parseLines(output.stderr.slice(0, output.stderr.lastIndexOf("\n") + 1));
  const { url } = await vi.waitFor(
    () => wholeLines().find((line) => line.url) ?? Promise.reject(new Error(output.stderr)),
    { timeout: 30_000, interval: 20 },
  );
  return { ...running, url, call: callerOf(url), logged: (msg) => wholeLines().filter((line) => line.msg === msg) };
}

function tokensIn(env) {
  for (const [name, value] of Object.entries({ ...NO_TOKENS, ...env })) vi.stubEnv(name, value);
  try {
    return tokensFor(LOOPBACK);
  } finally {
    vi.unstubAllEnvs();
  }
}

/**
 * Like `serve`, but inside the test's process, with the real routes, sandbox and store. It watches its files as
 * `gacl test --watch` does, so it does not wait for fresh files to settle, and keeps no sandbox process free.
 *
 * Use `serve` for signals, for the log as it is written, and for how the service starts and reloads.
 */
export async function serveInProcess(folder, tokens = {}) {
  const log = memoryLog();
  const workspace = await Workspace.open(configOf(folder), {
    log,
    logBuilds: false,
    watch: "developer",
    isRecording: true,
  });
  let app = null;
  let history = null;
  const close = async () => {
    app?.server.closeAllConnections();
    await app?.close();
    await workspace.close();
    await history?.close();
  };
  onTestFinished(close);
  if (workspace.loadError) throw workspace.loadError;
  if (workspace.snapshot.settings.history) history = await startHistory(workspace, log);
  app = createApp(workspace, { tokens: tokensIn(tokens), log, maxQueue: 1024, history: history ?? undefined });
  const url = await app.listen({ host: LOOPBACK, port: 0 });
  return { url, close, call: callerOf(url), logged: (msg) => log.lines.filter((line) => line.msg === msg) };
}

export const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });
