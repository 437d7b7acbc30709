import { subscribe } from "node:diagnostics_channel";
import { fileURLToPath } from "node:url";

const MAIN = new URL("../../dist/lib/main.js", import.meta.url);

/**
 * Runs `gacl serve` in this process, so that it has the terminal and handles Ctrl+C itself. Returns its address once it
 * listens. If it cannot start, it says why and the process ends.
 * @param {string[]} flags
 * @returns {Promise<string>}
 */
export function startService(flags) {
  return new Promise((resolve, reject) => {
    subscribe("fastify.initialization", (message) => {
      const { fastify } = /** @type {{ fastify: import("fastify").FastifyInstance }} */ (message);
      fastify.addHook("onListen", async () =>
        resolve(fastify.listeningOrigin.replace(/0\.0\.0\.0|\[::]/, "127.0.0.1")),
      );
    });
    process.argv = [process.execPath, fileURLToPath(MAIN), "serve", ...flags];
    import(MAIN.href).catch(reject);
  });
}

/** Ends the service in good order. A real signal would kill the process on Windows. */
export function stopService() {
  process.emit("SIGTERM", "SIGTERM");
}

/**
 * Calls a route, and returns its answer. Throws if the service refuses.
 * @param {string} method
 * @param {string} url
 * @param {string | undefined} token
 * @param {unknown} [body]
 * @returns {Promise<any>}
 */
export async function call(method, url, token, body) {
  const response = await fetch(url, {
    method,
    headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) },
    body: body === undefined ? null : JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${method} ${url} got ${response.status}: ${await response.text()}`);
  return response.json();
}
