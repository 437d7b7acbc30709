// release-0.1.0/ has the scripts as "gacl connect" of the first release wrote them. Customers have them installed.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { list } from "../support/hosts.js";
import { fileOf, installation, slowUnlessFirst, stepFor, VERSIONS } from "../support/installation.js";

for (const [index, version] of VERSIONS.entries()) {
  test(
    `the released connector works with today's service and restrictions, on ${version}`,
    slowUnlessFirst(index),
    async () => {
      const old = { Category: "", Rights: list("AP_2000", "vogel"), RightsInitial: list("AP_2000") };
      const { server, tls, folder, names, rows, set, change } = await installation({
        version,
        // That connector reads the constants only from the instance.
        certificateConstantsOn: "instance",
        workspace: { "restrictions.csv": "Category;Only;Never\nStaff;AP_1000;vogel\n" },
        config: { restrictions: "restrictions.csv", protected: ["job"], denyPrefix: "-", history: {} },
        users: [{ login: "job" }, { login: "keller" }, { login: "vogel", profiles: ["AP_1000"] }],
        files: [fileOf("a", old, { steps: [stepFor("keller")] }), fileOf("b", old)],
      });
      cpSync(join(import.meta.dirname, "release-0.1.0"), server.scripts, { recursive: true });
      set({ url: tls.url, caFile: join(server.tmp, "cert.pem"), folder, mostLossPercent: 100 });
      const run = async (...args) => {
        const outcome = await server.run(...args);
        expect(outcome).toMatchObject({ ok: true, error: "" });
        return outcome.log;
      };

      await run("GaclDirectoryJob");
      expect(await run("GaclRebuildJob")).toContain("2 files compared, 2 would change");
      set({ mode: "live" });
      await run("GaclOnForward", { file: "a", user: "vogel" });
      expect(names("a")).toEqual(["job", "AP_1000", "keller", "vogel"]);

      server.files.get("a").fields.Category = "Staff";
      await run("GaclOnSave", { file: "a", user: "keller" });
      expect(names("a")).toEqual(["job", "-vogel", "AP_1000"]);
      expect(names("a", "RightsWorkflow")).toEqual(["keller", "vogel"]);

      await change({ "restrictions.csv": "Category;Only\nEMPTY;vogel\n" });
      expect(await run("GaclRebuildJob")).toContain("2 changed");
      expect(names("a")).toEqual(["job", "AP_1000", "keller", "vogel"]);
      expect(names("b")).toEqual(["job", "vogel"]);
      expect(rows(/-written/)).toHaveLength(2);
      expect(await run("GaclExportJob")).toContain("2 files exported");
    },
  );
}
