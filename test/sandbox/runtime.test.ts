import { chmodSync, cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startNode } from "../support/cli.js";
import { folderWith, ROOT, workspaceWith } from "../support/files.js";
import { afterHook, invoice } from "../support/hosts.js";
import { ownSandboxProcesses } from "../support/sandbox-processes.js";

ownSandboxProcesses();

const PREBUILT = `node_modules/isolated-vm/prebuilds/linux-${process.arch}/isolated-vm.abi${process.versions.modules}.glibc.node`;
const LOCAL = "node_modules/isolated-vm/build/Release/isolated_vm.node";

describe.runIf(process.platform === "linux")("where a binary of isolated-vm does not load,", { tags: ["slow"] }, () => {
  const sound = () => readFileSync(join(ROOT, PREBUILT));
  /** The real binary, asking for a version of a system library that no system has. */
  const needing = (version, later) => Buffer.from(sound().toString("latin1").replaceAll(version, later), "latin1");

  /** A copy of the package with these files of its own. Gives a function that runs its `gacl`. */
  function installedWith(files) {
    const root = folderWith({ "node_modules/isolated-vm/package.json": { version: "7.0.2" }, ...files });
    for (const name of ["dist", "package.json", "runtime/install.js", "runtime/locate.js", "runtime/package.json"])
      cpSync(join(ROOT, name), join(root, name), { recursive: true });
    for (const name of readdirSync(join(ROOT, "node_modules")).filter((name) => !/^(node|isolated-vm)$/.test(name)))
      symlinkSync(join(ROOT, "node_modules", name), join(root, "node_modules", name));
    const exits = { "userexits/a.js": afterHook('this.grant("job");'), "userexits/b.js": afterHook("") };
    const workspace = workspaceWith({ ...exits, "rights.csv": "Grant\nAudit\n", "documents.json": [invoice()] });
    // With no npm on the path, setup can install nothing.
    const run = (...args) => startNode(workspace, [join(root, "dist/lib/main.js"), ...args], { PATH: root }).done;
    return { root, run };
  }

  test.each([
    ["GLIBC_2.34", "GLIBC_2.99"],
    ["GLIBCXX_3.4.30", "GLIBCXX_3.4.99"],
  ])("for want of a later %s, setup and build both name the cause, and blame no exit", async (version, later) => {
    const { run } = installedWith({ [PREBUILT]: needing(version, later) });
    for (const { status, stderr } of [await run("setup"), await run("build", "documents.json")]) {
      expect([status, stderr.trim().split("\n")]).toEqual([
        2,
        [expect.stringMatching(`^gacl-host: .*lacks ${later}. It needs glibc 2.34`)],
      ]);
      expect(stderr).not.toContain("gacl setup");
    }
  });

  test.each([
    [LOCAL, PREBUILT],
    [PREBUILT, LOCAL],
  ])("%s is used in the place of %s", async (good, bad) => {
    const { run } = installedWith({ [good]: sound(), [bad]: needing("GLIBC_2.34", "GLIBC_2.99") });
    expect(await run("setup")).toMatchObject({ status: 0, stdout: expect.stringContaining(good) });
    expect(await run("build", "documents.json")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("job"),
      stderr: "",
    });
  });

  test("since it is damaged, build advises setup, and setup does not report success", async () => {
    const { run } = installedWith({ [PREBUILT]: "damaged" });
    expect((await run("build", "documents.json")).stderr).toMatch(/cannot be loaded \(.*file too short.*gacl setup/);
    expect((await run("setup")).status).toBe(2);
  });

  test("since the private Node needs a loader that the system lacks, as on Alpine, that is said", async () => {
    const { root, run } = installedWith({
      "runtime/node_modules/node/bin/node": "#!/lib/no-such-loader\n",
      "runtime/node_modules/isolated-vm/package.json": { version: "7.0.2" },
      [`runtime/${LOCAL}`]: sound(),
    });
    chmodSync(join(root, "runtime/node_modules/node/bin/node"), 0o755);
    for (const result of [await run("setup"), await run("build", "documents.json")])
      expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(/needs glibc.*Alpine.*own Node 24/) });
  });
});
