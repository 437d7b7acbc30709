import { once } from "node:events";
import { appendFileSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { built } from "../support/cli.js";
import { workspaceFor } from "../support/concurrent.js";
import { configOf, folderWith, SAVED_AS, write } from "../support/files.js";
import { afterHook, DIRECTORY, hostWith, invoice, namesOf } from "../support/hosts.js";
import { bearer, serve } from "../support/service.js";

describe("started in a linked folder,", () => {
  const exit = (name) => `export function ue_AfterCreateGACLString(this: any) { this.grant("${name}"); }`;

  function releases() {
    const root = folderWith({ "releases/directory.json": DIRECTORY });
    const current = join(root, "current");
    const release = (name, grant, byExit = "job") => {
      write(join(root, "releases", name), {
        "gacl.config.json": { directory: "../directory.json" },
        "rights.csv": `Grant\n${grant}\n`,
        "userexits/a.ts": exit(byExit),
      });
      symlinkSync(join("releases", name), `${current}.new`);
      renameSync(`${current}.new`, current);
    };
    release("1", "Audit");
    return { root, current, release };
  }

  test("the service follows the link, also when the old folder is deleted", async () => {
    const { root, current, release } = releases();
    const { call } = await serve(current, { PWD: current });
    const names = async () => namesOf((await call("/v1/rights", invoice())).body);
    expect(await names()).toEqual(["Audit", "job"]);
    release("2", "vogel", "brandt");
    rmSync(join(root, "releases/1"), { recursive: true });
    await expect.poll(names).toEqual(["vogel", "brandt"]);
  });

  test("it saves rules where the link leads now, even if the files there were the same", async () => {
    const { root, current, release } = releases();
    const { call, logged } = await serve(current, { PWD: current, GACL_ADMIN_TOKEN: "admin" });
    release("2", "Audit");
    await vi.waitUntil(() => logged("Reloaded").length > 0, 20_000);
    const { columns, version } = (await call("/console/rules")).body;
    await call("/console/rules", { columns, version, rows: [["vogel"]] }, { ...bearer("admin"), method: "PUT" });
    expect(["1", "2"].map((name) => readFileSync(join(root, "releases", name, "rights.csv"), "utf8"))).toEqual([
      "Grant\nAudit\n",
      "Grant\nvogel\n",
    ]);
  });

  test("by a program that does not pass on the link's name, it names the --config that follows the link", async () => {
    const { root, current, release } = releases();
    const { output } = await serve(current, { PWD: "/" });
    await expect.poll(() => output.stderr).toContain(`--config ${configOf(current)}`);
    write(root, { "directory.json": DIRECTORY });
    const { call } = await serve("/", {}, "--config", configOf(current));
    release("2", "vogel");
    await expect.poll(async () => (await call("/v1/rights", invoice())).body.added).toContain("vogel");
  });
});

describe.concurrent("a file that is half written is not taken", () => {
  /** Writes in pieces, with pauses, while `load` runs. */
  async function whileWriting(context, file, [first, ...rest], pauseMs, load) {
    const folder = workspaceFor(context, { "documents.json": [invoice()], [file]: first });
    // Each pause starts before the load's own wait and is shorter, so it ends first however busy the machine is.
    const writeRest = async () => {
      for (const piece of rest) {
        await sleep(pauseMs);
        appendFileSync(join(folder, file), piece);
      }
    };
    const [, loaded] = await Promise.all([writeRest(), load(folder, context)]);
    return loaded;
  }
  const byHost = (watch) => async (folder, context) =>
    namesOf(await (await hostWith(configOf(folder), { watch }, context)).build(invoice()));

  test.for([
    ["a watching host", byHost(true)],
    ["a host", byHost(false)],
    ["gacl build", async (folder) => namesOf((await built(folder, "documents.json"))[0])],
  ])("by the first load of %s, if it ends inside a name", async ([, load], context) => {
    expect(await whileWriting(context, "rights.csv", ["Grant\nAP_1", "000\n"], 1200, load)).toEqual(["AP_1000"]);
  });

  test.for([
    ["between two rules", "rights.csv", ["Grant\nAudit\n", "job\n", "vogel\n"], ["Audit", "job", "vogel"]],
    ["inside JSON", "directory.json", ['{ "users": [', '{ "login": "job" }', "] }"], []],
    [
      "before an exit's hook",
      "userexits/a.js",
      ["// A\n", 'RightsGACL.prototype.ue_AfterCreateGACLString = function () { this.grant("job"); };'],
      ["job"],
    ],
  ])("by the first load of a watching host, if it ends %s", async ([, file, pieces, names], context) => {
    expect(await whileWriting(context, file, pieces, 300, byHost(true))).toEqual(names);
  });

  test("by the first load of a host, if it is an exit that is still empty", async (context) => {
    const pieces = ["", afterHook('this.grant("job");')];
    expect(await whileWriting(context, "userexits/a.js", pieces, 1200, byHost(false))).toEqual(["job"]);
  });

  test("by a reload, though it has as many rules as before", async (context) => {
    const folder = workspaceFor(context, { "rights.csv": "Grant\nAudit\n" });
    const host = await hostWith(configOf(folder), { watch: true }, context);
    const first = once(host, "reload").then(() => host.build(invoice()));
    write(folder, { "rights.csv": SAVED_AS["UTF-16 LE"]("Grant\nAP_1") });
    await sleep(1000);
    appendFileSync(join(folder, "rights.csv"), Buffer.from("000\n", "utf16le"));
    expect(namesOf(await first)).toEqual(["AP_1000"]);
  });
});
