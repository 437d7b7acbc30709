import { once } from "node:events";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import WebSocket from "ws";
import { childrenOf, command, isRunning } from "../support/cli.js";
import { attach, inspecting } from "../support/debugger.js";
import { workspaceWith, write } from "../support/files.js";
import { afterHook, list } from "../support/hosts.js";

const TIME_MS = 200;
const LIMITS = { limits: { timeMs: TIME_MS } };
/** Lets so much time pass that an ordinary call would have been stopped. */
const outlastTimeLimit = () => sleep(2 * TIME_MS);

const TYPED = `import { nameOf } from "./lib/names.js";
interface Unused {
  a: 1;
}
export function ue_AfterCreateGACLString(this: any): void {
  const name: string = nameOf(this.DocFile.Principal);
  this.grant(name);
  this.grant("vogel");
}`;
const FILES = {
  "userexits/a.ts": TYPED,
  "userexits/lib/names.ts": 'export function nameOf(tenant: string) {\n  return tenant === "1000" ? "Audit" : "";\n}',
  "userexits/b.js": `"use strict";\n#import "Helper"\nvar who = "keller";\n${afterHook("this.grant(helper());")}`,
  "userexits/lib/Helper.js": "function helper() {\n  return globalThis.who;\n}",
  "userexits/tests/a.yaml": [
    {
      name: "one",
      document: { id: "INV-1", fileType: "Invoice", fields: { Principal: "1000" } },
      expect: { rights: ["AP_1000", "Audit", "vogel", "keller"] },
    },
  ],
};

test("breakpoints hold in the sources as written, with the list and the document in view, and no timeout", async () => {
  const { port, done } = await inspecting(workspaceWith(FILES, LIMITS), "--inspect-brk=0");
  const { client, paused } = await attach(port, ["a.ts:6", "Helper.js:2"]);
  const after = async (command) => {
    await client.Debugger[command]();
    return paused();
  };
  await paused();
  const first = await after("resume");
  expect([first.at, await first.value("this.GACL"), await first.value("this.DocFile.Principal")]).toEqual([
    "a.ts:6",
    list("AP_1000"),
    "1000",
  ]);
  expect(await first.value("$document")).toEqual({ id: "INV-1", fileType: "Invoice", fields: { Principal: "1000" } });
  await outlastTimeLimit();
  expect((await after("stepInto")).at).toBe("names.ts:2");
  expect((await after("stepOut")).at).toBe("a.ts:7");
  const pastOurCode = await after("stepInto");
  expect([pastOurCode.at, await pastOurCode.value("this.GACL")]).toEqual(["a.ts:8", list("AP_1000", "Audit")]);
  const imported = await after("resume");
  expect([imported.at, await imported.value("[globalThis.who, this === undefined, typeof process]")]).toEqual([
    "Helper.js:2",
    ["keller", true, "undefined"],
  ]);
  await client.Debugger.resume();
  expect(await done).toMatchObject({ status: 0, stdout: expect.stringContaining("PASS 1 passed") });
});

test("a loop can be paused, and the run ends with its verdict when the debugger leaves", async () => {
  const folder = workspaceWith(
    { ...FILES, "userexits/a.ts": undefined, "userexits/b.js": afterHook("debugger; for (var i = 0; ; i++);") },
    LIMITS,
  );
  const { port, done, output, child } = await inspecting(folder, "--inspect-brk=0");
  const { client, paused, resume } = await attach(port);
  await paused();
  await resume();
  await vi.waitFor(() => expect(output.stderr).toContain("Debugging: one"), 20_000);
  // A pause before the exit runs can get lost, so the exit stops by itself just before its loop.
  expect((await paused()).at).toBe("b.js:2");
  await resume();
  await outlastTimeLimit();
  await client.Debugger.pause();
  expect((await paused()).at).toBe("b.js:2");
  await expect(client.HeapProfiler.collectGarbage()).rejects.toThrow("no heap profiler");
  const [inspected] = childrenOf(child.pid, (args) => args.some((arg) => arg.endsWith("inspected.js")));
  await client.close();
  expect(await done).toMatchObject({ status: 1, stdout: expect.stringContaining("timeout") });
  expect([typeof inspected, isRunning(inspected)]).toEqual(["number", false]);
});

test("an exit that fills the memory under the debugger ends the session, and not the run", {
  tags: ["slow"],
}, async () => {
  const filling = afterHook("for (var all = []; ; ) all.push(new Array(1e6).fill(1.5));");
  const { port, done } = await inspecting(workspaceWith({ ...FILES, "userexits/b.js": filling }), "--inspect-brk=0");
  const { client, paused } = await attach(port);
  await paused();
  await client.Debugger.resume();
  expect(await done).toMatchObject({ status: 1, stderr: expect.stringContaining("ran out of memory") });
});

test("each of many quick steps is answered", { tags: ["slow"] }, async () => {
  const STEPS = 3000;
  const stepping = afterHook("for (var i = 1; ; i++) debugger;");
  const { port } = await inspecting(workspaceWith({ ...FILES, "userexits/b.js": stepping }, LIMITS), "--inspect-brk=0");
  const { client, paused } = await attach(port);
  await paused();
  let pause = null;
  for (let step = 0; step < STEPS; step++)
    [pause] = await Promise.all([client.Debugger.paused(), client.Debugger.resume()]);
  const [{ callFrameId }] = pause.callFrames;
  expect((await client.Debugger.evaluateOnCallFrame({ callFrameId, expression: "i" })).result.value).toBe(STEPS);
});

test("in watch mode a debugger can come later, and its breakpoints hold after a save", async () => {
  const folder = workspaceWith(FILES);
  const { port, output } = await inspecting(folder, "--watch", "--inspect=0");
  await vi.waitFor(() => expect(output.stdout).toContain("PASS"), 20_000);
  const { client, paused } = await attach(port, ["a.ts:7"]);
  expect(await (await paused()).value("name")).toBe("Audit");
  await client.Debugger.resume();
  write(folder, { "userexits/lib/names.ts": 'export const nameOf = () => "brandt";' });
  expect(await (await paused()).value("name")).toBe("brandt");
});

test("it refuses other hosts, a guessed address and a second debugger, and serve never offers it", async () => {
  const folder = workspaceWith(FILES);
  const { port, url } = await inspecting(folder, "--inspect-brk=0");
  const listed = async (host) =>
    (await once(get({ host: "127.0.0.1", port, path: "/json/list", headers: { host } }), "response"))[0].resume()
      .statusCode;
  expect([await listed(`localhost:${port}`), await listed(`evil.example:${port}`)]).toEqual([200, 403]);
  const refusal = async (address, headers) => (await once(new WebSocket(address, { headers }), "error"))[0].message;
  expect(await refusal(url, { host: "evil.example" })).toContain("403");
  expect(await refusal(`ws://127.0.0.1:${port}/`)).toContain("404");
  await attach(port);
  expect(await refusal(url)).toContain("409");
  expect(await command(folder, ["test", `--inspect=${port}`])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("in use"),
  });
  expect((await command(folder, ["serve", "--inspect"])).stderr).toContain("unknown option");
});
