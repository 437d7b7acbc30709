import { connect } from "node:net";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { bundleOf, installed } from "../support/bundles.js";
import { command, gacl, isRunning, workersOf } from "../support/cli.js";
import { windows1252, workspaceWith, write } from "../support/files.js";
import { afterHook, invoice, list } from "../support/hosts.js";
import { bearer, serve, serveInProcess } from "../support/service.js";

const EXIT = {
  "userexits/a.js": afterHook(
    'while (this.DocFile.Loop);\nif (this.DocFile.Bad) throw this.DocFile.Bad;\nthis.grant("Approvers");',
  ),
};
const good = invoice({ Principal: "1000", Rights: "brandt" });
const looping = invoice({ Loop: true });

test("documents give results that fit the published description, and each is one line of the log", async () => {
  const bundle = await installed(await bundleOf({ "a.js": afterHook("") }, { grant: ["x*"] }));
  const { call, logged, output } = await serve(workspaceWith({ ...EXIT, ...bundle }));
  const { body: description } = await call("/openapi.json");
  const expectFit = (name, value) =>
    expect(z.fromJSONSchema(description.components.schemas[name]).parse(value)).toEqual(value);
  expect(Object.keys(description.paths)).toEqual([
    "/v1/rights",
    "/v1/check",
    "/v1/directory",
    ...["who", "access", "everyone", "failing", "decisions", "changes", "decision"].map(
      (question) => `/v1/history/${question}`,
    ),
    "/v1/status",
    "/metrics",
    "/healthz",
    "/readyz",
  ]);

  const [one, bad, many, status] = [
    await call("/v1/rights", good),
    await call("/v1/rights", invoice({ Bad: "secret" })),
    await call("/v1/rights", [good, { id: "x" }, 1]),
    await call("/v1/status"),
  ];
  expect(one).toMatchObject({ status: 200, body: { fields: { Rights: list("AP_1000", "Approvers") } } });
  expect(bad).toMatchObject({ status: 422, body: { error: { code: "exception", line: 3 } } });
  expect(many).toMatchObject({
    status: 200,
    body: [
      one.body,
      { id: "x", error: { code: "invalid_document", message: '"fileType" is missing.' } },
      { ok: false },
    ],
  });
  expect(status.body).toMatchObject({
    revision: one.body.revision,
    exits: [{ name: "b@1.0.0/a.js" }, { name: "a.js", hooks: ["after"] }],
    bundles: [{ name: "b", version: "1.0.0", grant: ["x*"] }],
    lastReloadError: null,
  });
  for (const [name, value] of [
    ["Document", good],
    ["Success", one.body],
    ["Failure", bad.body],
    ["Status", status.body],
  ])
    expectFit(name, value);

  await expect.poll(() => logged("Decision").length).toBe(5);
  expect(logged("Decision").slice(0, 2)).toMatchObject([
    {
      id: "INV-1",
      revision: one.body.revision,
      added: ["AP_1000", "Approvers"],
      removed: ["brandt"],
      ms: expect.any(Number),
    },
    { id: "INV-1", error: { code: "exception", file: "a.js", line: 3 } },
  ]);
  expect(output.stderr).not.toContain("secret");
});

test("each of many requests at once gets its own answer and its own line of the log", async () => {
  const service = await serve(
    workspaceWith({ "userexits/a.js": afterHook("this.Log = this.DocFile.Text;") }, { workers: undefined }),
  );
  const ids = Array.from({ length: 150 }, (_, index) => `n${index}`);
  const isBad = (id) => id.endsWith("7");
  const answers = await Promise.all(
    ids.map((id) => service.call("/v1/rights", invoice({ Text: id }, { id, ...(isBad(id) && { fileType: "Other" }) }))),
  );
  expect(answers.map(({ status, body }) => [status, body.id, body.log])).toEqual(
    ids.map((id) => (isBad(id) ? [422, id, ""] : [200, id, id])),
  );
  const loggedIds = () => service.logged("Decision").map(({ id }) => id);
  await expect.poll(() => loggedIds().sort()).toEqual(ids.toSorted());
});

test("/v1/check answers from the newly built list, and never allows in doubt", async () => {
  const { call, logged } = await serveInProcess(workspaceWith(EXIT));
  const check = async (user, document = good) => (await call("/v1/check", { document, user })).body;
  expect(await Promise.all(["VOGEL", "brandt", "lorenz", "ghost"].map((user) => check(user)))).toEqual([
    { allowed: true, via: ["Approvers"] },
    ...Array(3).fill({ allowed: false, via: [] }),
  ]);
  expect(await check("vogel", invoice({ Bad: "x" }))).toMatchObject({ allowed: false, error: { code: "exception" } });
  expect(await call("/v1/check", { document: {}, user: "job" })).toMatchObject({
    status: 422,
    body: { allowed: false, error: { code: "invalid_document", message: '"id" is missing. "fileType" is missing.' } },
  });
  const verdicts = () => logged("Decision").map(({ user, allowed }) => `${user} ${allowed}`);
  await expect
    .poll(() => verdicts().sort())
    .toEqual(["VOGEL true", "brandt false", "ghost false", "job false", "lorenz false", "vogel false"]);
});

test("a client that sends all of a refused body before it reads gets the refusal", async () => {
  const { url } = await serveInProcess(workspaceWith(), { GACL_TOKEN: "t" });
  const body = Buffer.alloc(34e6, "a");
  for (const [token, type, status] of [
    ["t", "application/json", 413],
    ["t", "text/plain", 415],
    ["wrong", "application/json", 401],
  ]) {
    const socket = connect(new URL(url).port, "127.0.0.1");
    socket.write(
      `POST /v1/rights HTTP/1.1\r\nHost: a\r\nConnection: close\r\nAuthorization: Bearer ${token}\r\nContent-Type: ${type}\r\nContent-Length: ${body.length}\r\n\r\n`,
    );
    await new Promise((resolve, reject) => socket.once("error", reject).write(body, (error) => error || resolve()));
    expect(`${Buffer.concat(await socket.toArray())}`).toContain(`HTTP/1.1 ${status} `);
  }
});

test("a bad request gets a 4xx that names the cause, and a body may be in any encoding", async () => {
  const { call } = await serveInProcess(workspaceWith());
  const refusals = [
    [["/v1/rights", '{"id": '], 400, "a value is missing"],
    [["/v1/rights", ""], 400, "The body is empty."],
    [["/v1/rights", "7"], 400, "must be a document"],
    [["/v1/rights", '{"id": 1, "id": 2}'], 400, "appears twice"],
    [["/v1/rights?now=soon", good], 400, '"soon" is not a date'],
    [["/v1/rights", "a=b", { headers: { "content-type": "text/plain" } }], 415, "application/json"],
    [["/v1/rights", "{}", { headers: { "content-length": 2 ** 25 + 1 } }], 413, "32 MB"],
    [["/v1/rights", Array(10_001).fill(1)], 413, "10000 documents"],
    [["/v1/rights", invoice({ Big: "x".repeat(9e6) })], 422, "8 MB"],
    [
      ["/v1/rights", `{"id":1,"fileType":"Invoice","fields":{"a":${"[".repeat(1e5)}${"]".repeat(1e5)}}}`],
      422,
      "32 levels",
    ],
    [["/v1/check", { document: good }], 400, '"user" is missing'],
    [["/v1/check", { user: "job" }], 400, '"document" is missing'],
    [["/v1/check", { document: good, user: "job", usr: 1 }], 400, '"usr" is unknown'],
    [["/%zz"], 400, "not a valid url"],
    [["/v1/rights"], 405, "takes POST"],
    [["/v1/rights", '{"id":12345678901234567890,"fileType":"Invoice"}'], 422, "in quotes"],
    [["/v1/nothing"], 404, "/openapi.json"],
  ];
  for (const [request, status, cause] of refusals)
    expect(await call(...request), cause).toMatchObject({
      status,
      body: { error: { message: expect.stringContaining(cause) } },
    });
  expect((await call("/v1/rights", windows1252(JSON.stringify(invoice({}, { owner: "müller" }))))).body.added).toEqual([
    "Müller",
  ]);
});

test("without a token, only loopback hosts and the console's own origin are served", async () => {
  const { call, url } = await serveInProcess(workspaceWith());
  const statusWith = async (headers, path = "/v1/status") => (await call(path, undefined, { headers })).status;
  const allowed = [{ host: "localhost:1" }, { host: "[::1]" }, { origin: url, "sec-fetch-site": "same-origin" }];
  const refused = [
    { host: "gacl.example" },
    { host: "127.0.0.1.example" },
    { origin: "http://localhost:1" },
    { origin: "null" },
    { "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" },
  ];
  expect(await Promise.all([...allowed, ...refused].map((headers) => statusWith(headers)))).toEqual([
    200, 200, 200, 403, 403, 403, 403, 403,
  ]);
  expect([await statusWith(refused[0], "/"), await statusWith(refused[4], "/")]).toEqual([403, 200]);
});

test("with a token, all but the probes, the description and the page need it, and it is never logged", async () => {
  const { call, output, logged } = await serve(workspaceWith(), { GACL_TOKEN: "s3cret" }, "--log-level", "debug");
  const statuses = (paths, options) =>
    Promise.all(paths.map(async (path) => (await call(path, undefined, options)).status));
  const guarded = [
    "/v1/status",
    "/%761/status",
    "/metrics",
    "/console/overview",
    "/console/rules",
    "/console/names?start=a",
  ];
  for (const options of [undefined, bearer("s3cre"), bearer("s3cret1")])
    expect(await statuses(guarded, options)).toEqual(guarded.map(() => 401));
  expect(await statuses(guarded, { headers: { ...bearer("s3cret").headers, host: "gacl.example" } })).toEqual(
    guarded.map(() => 200),
  );
  expect(await statuses(["/healthz", "/readyz", "/openapi.json", "/", "/console/main.js"])).toEqual([
    200, 200, 200, 200, 200,
  ]);
  expect([(await call("/v1/rights", good)).status, (await call("/v1/rights", good, bearer("s3cret"))).status]).toEqual([
    401, 200,
  ]);
  await expect.poll(() => logged("Decision")).toHaveLength(1);
  expect(output.stderr).not.toContain("s3cre");
});

test("it does not start on another address without a token, on a port in use, or with one token for both", async () => {
  const folder = workspaceWith();
  const { url } = await serveInProcess(folder);
  const refusal = async (args, env) => {
    const { status, stderr } = await command(folder, ["serve", ...args], "", { GACL_TOKEN: "", ...env });
    return `${status} ${stderr}`;
  };
  expect(await refusal(["--host", "0.0.0.0"])).toMatch(/^2 .*Set GACL_TOKEN/);
  const inUse = await gacl(folder, ["serve", "--port", new URL(url).port]);
  expect(`${inUse.status} ${inUse.stderr}`).toMatch(/^2 .*is in use/);
  expect(await refusal([], { GACL_TOKEN: "a", GACL_ADMIN_TOKEN: "a" })).toMatch(/^2 .*its own value/);
  expect((await command(folder, ["serve", "--port", "x"])).status).toBe(2);
});

test("status and metrics follow exits, failures, restarts and reloads", async () => {
  const folder = workspaceWith(EXIT, { limits: { timeMs: 200 } });
  const { call, child } = await serve(folder);
  const { revision } = (await call("/v1/rights", [good, looping])).body[0];
  for (const pid of workersOf(child.pid)) process.kill(pid, "SIGKILL");
  write(folder, { "userexits/b.js": "\nvar = 1;", "userexits/lib/c.js": "var c;" });
  await expect
    .poll(async () => (await call("/v1/status")).body)
    .toMatchObject({
      revision,
      lastReloadError: { file: "userexits/b.js", line: 2, waiting: [{ file: "userexits/lib/c.js", change: "added" }] },
    });
  write(folder, { "userexits/b.js": afterHook('this.grant("job");') });
  await expect.poll(async () => (await call("/v1/status")).body.lastReloadError).toBe(null);
  expect((await call("/v1/rights", good)).body.added).toContain("job");
  const { body: metrics } = await call("/metrics");
  for (const line of [
    /exit_calls_total{exit="a.js"} 3/,
    /exit_seconds_total{exit="a.js"} 0\.[2-9]/,
    /exit_failures_total{exit="a.js",code="timeout"} 1/,
    /worker_restarts_total{cause="outside"} [1-9]/,
    /reloads_total{outcome="ok"} 1/,
    /reloads_total{outcome="error"} 1/,
    /queue_length 0/,
    /decision_seconds_count 3/,
  ]) {
    expect(metrics).toMatch(line);
  }
});

test("past the queue's bound the answer is 503 with Retry-After, and SIGTERM finishes what is in flight", async () => {
  const { call, child, done } = await serve(
    workspaceWith(EXIT, { limits: { timeMs: 2500 }, workers: 2 }),
    {},
    "--max-queue",
    "2",
  );
  const inFlight = [call("/v1/rights", looping), call("/v1/rights", looping)];
  await vi.waitUntil(async () => (await call("/metrics")).body.includes("queue_length 2"), 20_000);
  expect(await call("/v1/rights", good)).toMatchObject({
    status: 503,
    headers: { "retry-after": "1" },
    body: { error: { code: "overloaded" } },
  });
  expect([(await call("/readyz")).status, (await call("/healthz")).status]).toEqual([503, 200]);
  const workers = workersOf(child.pid);
  // A service manager signals the whole group.
  for (const pid of [child.pid, ...workers]) process.kill(pid, "SIGTERM");
  expect((await Promise.all(inFlight)).map(({ body }) => body.error.code)).toEqual(["timeout", "timeout"]);
  expect([(await done).status, workers.some(isRunning)]).toEqual([0, false]);
});
