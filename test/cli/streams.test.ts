import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, constants, openSync, readFileSync, readSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { childrenOf, GACL, jsonLines, parseLines, startGacl } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { invoice } from "../support/hosts.js";
import { serve } from "../support/service.js";

const documents = (length, fields = { Principal: "1000" }) =>
  Array.from({ length }, (_, index) => invoice(fields, { id: `INV-${index}` }));

/** Runs `gacl` in a shell script, which sets up its streams. */
function inShell(cwd, script) {
  const child = spawn("bash", ["-c", script.replace("gacl ", 'exec "$0" "$1" '), process.execPath, GACL], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  const stderr = child.stderr.toArray();
  return { child, done: once(child, "exit").then(async ([status]) => ({ status, stderr: `${await stderr}` })) };
}

describe("when nobody reads the results any more,", () => {
  const caseOf = (name) => `- name: a\n  document: { id: "1", fileType: Invoice }\n  expect: { rights: [${name}] }\n`;
  test.each([
    ["build documents.jsonl", "Audit", 141],
    ["explain documents.jsonl", "Audit", 141],
    ["test", "Audit", 141],
    ["test --watch", "Audit", 141],
    ["test", "vogel", 1],
    ["test --reporter junit", "vogel", 1],
  ])("gacl %s, with a case that expects %s, ends quietly with %i", async (command, name, status) => {
    const folder = workspaceWith({
      "rights.csv": "Grant\nAudit\n",
      "documents.jsonl": jsonLines(documents(3)),
      "userexits/tests/a.yaml": caseOf(name),
    });
    const { child, done } = startGacl(folder, command.split(" "));
    child.stdout.destroy();
    expect(await done).toMatchObject({ status, stderr: "" });
  });

  test("a build stops, though its input goes on", async () => {
    const { child, done } = startGacl(workspaceWith(), ["build", "-"]);
    child.stdout.destroy();
    child.stdin.write(jsonLines(documents(3)));
    expect((await done).status).toBe(141);
  });
});

test("results of which only a part fits on the disk give status 2", async () => {
  const folder = workspaceWith({ "documents.jsonl": jsonLines(documents(20)) });
  expect(await inShell(folder, "ulimit -f 1; gacl build documents.jsonl --format json >r.json").done).toEqual({
    status: 2,
    stderr: expect.stringContaining("The results could not be written"),
  });
});

test.runIf(process.platform === "linux")("a build whose log is on a full disk writes its results", async () => {
  const folder = workspaceWith({ "documents.jsonl": jsonLines([invoice({}, { fileType: "?" }), ...documents(2)]) });
  expect((await inShell(folder, "gacl build documents.jsonl --out r.json 2>/dev/full").done).status).toBe(1);
  expect(parseLines(readFileSync(join(folder, "r.json"), "utf8")).map(({ ok }) => ok)).toEqual([false, true, true]);
});

describe("the service goes on, and counts the lines that it loses,", () => {
  const post = async (url, body) => {
    const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(`${url}/v1/rights`, init);
    await response.arrayBuffer();
    return response.status;
  };
  const lostAt = async (url) =>
    Number(/^gacl_log_lines_lost_total (\d+)/m.exec(await (await fetch(`${url}/metrics`)).text())[1]);
  const urlIn = (read) => vi.waitFor(() => /"url":"([^"]+)"/.exec(read())[1], 30_000);

  test("when the reader of its log goes away", async () => {
    const { child, url, done } = await serve(workspaceWith());
    child.stderr.destroy();
    for (const lost of [3, 6]) {
      expect(await post(url, documents(3))).toBe(200);
      await expect.poll(() => lostAt(url)).toBe(lost);
    }
    child.kill("SIGTERM");
    expect((await done).status).toBe(0);
  });

  test("when the log's disk is full, and says so once there is room", async () => {
    const folder = workspaceWith({ log: "" });
    const log = () => readFileSync(join(folder, "log"), "utf8");
    inShell(folder, "ulimit -f 4; gacl serve --port 0 2>>log");
    const url = await urlIn(log);
    expect(await post(url, documents(100))).toBe(200);
    await expect.poll(() => lostAt(url)).toBeGreaterThan(0);
    truncateSync(join(folder, "log"));
    expect(await post(url, invoice())).toBe(200);
    await vi.waitUntil(() => log().includes("were lost"), 10_000);
    expect(parseLines(log()).slice(-2)).toMatchObject([
      { id: "INV-1" },
      { msg: "Log lines were lost", lines: await lostAt(url) },
    ]);
  });

  test("when the reader stalls, which does not hold up SIGTERM either", { tags: ["slow"] }, async () => {
    // TypeScript starts esbuild, which shares the pipe. With no hook, the many documents cost little.
    const folder = workspaceWith({ "userexits/a.ts": "export {};" });
    execFileSync("mkfifo", [join(folder, "log")]);
    const reader = openSync(join(folder, "log"), constants.O_RDONLY | constants.O_NONBLOCK);
    onTestFinished(() => closeSync(reader));
    const { child, done } = inShell(folder, "gacl serve --port 0 2>log");
    const bytes = Buffer.alloc(65_536);
    const url = await urlIn(() => bytes.toString("utf8", 0, readSync(reader, bytes)));
    expect(childrenOf(child.pid, (args) => args.some((arg) => arg.endsWith("esbuild")))).toHaveLength(1);
    const long = documents(3000).map((document) => ({ ...document, id: document.id.padEnd(1000, "x") }));
    for (let round = 0; round < 4; round++) expect(await post(url, long)).toBe(200);
    await expect.poll(() => lostAt(url)).toBeGreaterThan(0);
    child.kill("SIGTERM");
    expect((await done).status).toBe(0);
  });
});
