import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { expect, onTestFinished, test, vi } from "vitest";
import { tokensFor } from "../../src/cli/io/tokens.js";
import { workspaceWith } from "../support/files.js";
import { bearer, serveInProcess } from "../support/service.js";

const TOKENS = {
  GACL_TOKEN: "u-token",
  GACL_SYNC_TOKEN: "s-token",
  GACL_ADMIN_TOKEN: "a-token",
  GACL_AUDIT_TOKENS: "vogel:v-token",
};

/** A service, with the routes as Fastify registers them. So a new route is tested without being listed here. */
async function serveWithRoutes() {
  const routes = [];
  const collect = ({ fastify }) => fastify.addHook("onRoute", (route) => void routes.push(route));
  subscribe("fastify.initialization", collect);
  try {
    return { routes, ...(await serveInProcess(workspaceWith({}), TOKENS)) };
  } finally {
    unsubscribe("fastify.initialization", collect);
  }
}

test("an auditor's token reads the history and opens the console, and every other route refuses it", async () => {
  const { routes, call, logged } = await serveWithRoutes();
  const guarded = routes.filter(({ method, config }) => method !== "HEAD" && config?.audience !== "open");
  expect(guarded.map(({ url }) => url)).toEqual(expect.arrayContaining(["/v1/rights", "/v1/history/who"]));
  for (const { method, url } of guarded) {
    const isRefused = async (token) =>
      (await call(url, method === "GET" ? undefined : {}, { method, ...bearer(token) })).body.error?.code ===
      "unauthorized";
    const isHistory = /^\/(v1|console)\/history\//.test(url);
    const mayRead =
      method === "GET" && (isHistory || ["/console/overview", "/console/names", "/console/people"].includes(url));
    expect(await isRefused("v-token"), `${method} ${url}`).toBe(!mayRead);
    expect(await isRefused("x-token"), `${method} ${url}`).toBe(true);
    if (isHistory || url === "/console/people")
      expect([await isRefused("u-token"), await isRefused("s-token")], url).toEqual([true, true]);
  }

  await call("/v1/status");
  const [wrong, misused] = ["A wrong token was refused", "A token was used for what it does not allow"].map(logged);
  expect(wrong).toMatchObject(guarded.map(({ method, url }) => ({ method, route: url, address: "127.0.0.1" })));
  expect(misused).toContainEqual(expect.objectContaining({ route: "/v1/directory", role: "auditor", by: "vogel" }));
  expect(JSON.stringify([wrong, misused])).not.toContain("-token");
});

test.each([
  ...["u", "s", "a"].map((other) => [`vogel:${other}-token`, /"vogel" in GACL_AUDIT_TOKENS is the same as another/]),
  ["vogel:v,roth:v", /is the same as another/],
  ["vogel:v,roth", /Entry 2 of GACL_AUDIT_TOKENS lacks/],
])("GACL_AUDIT_TOKENS=%s is refused", (value, message) => {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const [name, token] of Object.entries({ ...TOKENS, GACL_AUDIT_TOKENS: value })) vi.stubEnv(name, token);
  expect(() => tokensFor("127.0.0.1")).toThrow(message);
});
