import { chmodSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { command } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { DIRECTORY, invoice } from "../support/hosts.js";
import { bearer, serve, serveInProcess } from "../support/service.js";

const TOKENS = { GACL_TOKEN: "caller", GACL_SYNC_TOKEN: "sync", GACL_ADMIN_TOKEN: "admin" };
const withUsers = (...users) => ({ ...DIRECTORY, users: [...DIRECTORY.users, ...users] });
const put = ({ call }, body, query = "", token = "sync") =>
  call(`/v1/directory${query}`, body, { method: "PUT", ...bearer(token) });
const forward = ({ call }, login) => call("/v1/rights", invoice({}, { forwardTo: [login] }), bearer("caller"));
const textIn = (folder, name = "directory.json") => readFileSync(join(folder, name), "utf8");

test("a directory is saved and active when the answer comes, and the one before is kept as privately", async () => {
  const folder = workspaceWith({ "directory.json.bak": "older" });
  chmodSync(join(folder, "directory.json"), 0o600);
  const before = textIn(folder);
  const service = await serveInProcess(folder, TOKENS);
  const { status, body } = await put(service, withUsers({ login: "neu" }));
  expect([status, body]).toEqual([200, { revision: expect.any(String), users: 7, profiles: 6 }]);
  expect((await forward(service, "neu")).body).toMatchObject({ ok: true, revision: body.revision });
  expect(textIn(folder, "directory.json.bak")).toBe(before);
  expect(statSync(join(folder, "directory.json.bak")).mode & 0o777).toBe(0o600);
  expect((await put(service, withUsers({ login: "neu" }))).body.revision).toBe(body.revision);
  expect(textIn(folder, "directory.json.bak")).toBe(before);
});

test("only the sync token and the admin token may, and the sync token may nothing else", async () => {
  const service = await serveInProcess(workspaceWith(), TOKENS);
  const statuses = [];
  for (const token of ["wrong", "caller", "sync", "admin"])
    statuses.push((await put(service, DIRECTORY, "", token)).status);
  expect(statuses).toEqual([401, 403, 200, 200]);
  expect((await service.call("/v1/rights", invoice(), bearer("sync"))).status).toBe(403);
  expect((await put(await serveInProcess(workspaceWith()), DIRECTORY)).body.error.message).toContain(
    "without GACL_SYNC_TOKEN",
  );
  const same = await command(workspaceWith(), ["serve"], "", { GACL_TOKEN: "x", GACL_SYNC_TOKEN: "x" });
  expect([same.status, same.stderr]).toEqual([2, expect.stringContaining("its own value")]);
});

test("a refused directory leaves the old one whole", async () => {
  const folder = workspaceWith();
  const before = textIn(folder);
  const service = await serveInProcess(folder, TOKENS);
  const refusals = [
    [withUsers({ login: "KELLER" }), "", 422, /KELLER/],
    [withUsers({ login: "a", absence: { from: "bald" } }), "", 422, /"login":"a"/],
    [{ user: [] }, "", 422, /"user"/],
    [[], "", 422, /must be/],
    [{ users: DIRECTORY.users.slice(1) }, "", 409, /1 of its 6 users would vanish, like "job"/],
    [{}, "", 409, /6 of its 6/],
    [DIRECTORY, "?upload=u&part=2&last=true", 400, /Part 1 .* is not here/],
    [DIRECTORY, "?upload=../x&part=1", 400, /upload/],
    [DIRECTORY, "?part=1", 400, /needs both/],
  ];
  for (const [body, query, status, message] of refusals)
    expect(await put(service, body, query)).toMatchObject({
      status,
      body: { error: { message: expect.stringMatching(message) } },
    });
  expect([textIn(folder), readdirSync(join(folder, ".directory.json.parts"))]).toEqual([before, []]);
  expect((await put(service, { users: [{ login: "job" }] }, "?force=true")).body.users).toBe(1);
});

test("a directory that is a table is not overwritten", async () => {
  const folder = workspaceWith({ "users.csv": "Login\njob\n" }, { directory: "users.csv" });
  expect(await put(await serveInProcess(folder, TOKENS), DIRECTORY)).toMatchObject({
    status: 403,
    body: { error: { code: "read_only" } },
  });
});

test("a replica that shares the folder takes up what the other was sent", async () => {
  const folder = workspaceWith();
  const [one, other] = await Promise.all([serve(folder, TOKENS), serveInProcess(folder, TOKENS)]);
  expect((await put(other, DIRECTORY, "?upload=u&part=1")).status).toBe(202);
  const { body } = await put(one, { users: [{ login: "neu" }] }, "?upload=u&part=2&last=true");
  expect(body.users).toBe(7);
  await vi.waitFor(
    async () => expect((await forward(other, "neu")).body).toMatchObject({ ok: true, revision: body.revision }),
    20_000,
  );
});

test("a service that is killed during an update leaves the old directory or the new, and takes the next", {
  tags: ["slow"],
}, async () => {
  const large = withUsers(...Array.from({ length: 20_000 }, (_, index) => ({ login: `user${index}` })));
  const folder = workspaceWith();
  for (const ms of [0, 150, 400]) {
    const service = await serve(folder, TOKENS);
    const sent = put(service, large).catch(() => undefined);
    await vi.waitFor(() => statSync(join(folder, ".directory.json.parts")), { timeout: 20_000, interval: 2 });
    await sleep(ms);
    service.child.kill("SIGKILL");
    await Promise.all([sent, service.done]);
    expect([6, 20_006]).toContain(JSON.parse(textIn(folder)).users.length);
  }
  expect((await command(folder, ["check"])).status).toBe(0);
  expect((await put(await serveInProcess(folder, TOKENS), large)).body.users).toBe(20_006);
});
