import { equal, ok } from "node:assert/strict";
import { createHost } from "../../dist/lib/index.js";
import { RUNAWAYS } from "../support/runaways.ts";
import { figure, gaclBuild, memoryOf, report, runProcess, scratch, timed } from "./measure.ts";
import { documentsOf, saveDocuments, saveWorkspace } from "./workload.ts";

const hook = (body) => `RightsGACL.prototype.ue_AfterCreateGACLString = function () { ${body} };`;

export async function runaways() {
  const cases = Object.values(RUNAWAYS).map(
    ([body], index) => `if (this.DocFileID === "${index}") return (function () { ${body} }).call(this);`,
  );
  const exit = hook(cases.join("\n"));
  for (const isolation of ["auto", "fresh-context"]) {
    const host = await createHost({ config: saveWorkspace(scratch("runaways"), { exits: [exit], isolation }) });
    const worst = { ms: 0, name: "", peakMb: 0 };
    const sampling = setInterval(() => {
      worst.peakMb = Math.max(
        worst.peakMb,
        ...memoryOf(process.pid)
          .slice(1)
          .map(({ peak }) => peak),
      );
    }, 2);
    for (const [index, [name, [, codes]]] of Object.entries(RUNAWAYS).entries()) {
      equal((await host.build({ id: "harmless", fileType: "Invoice" })).ok, true);
      const ms = await timed(async () => {
        const { error } = await host.build({ id: `${index}`, fileType: "Invoice" });
        ok(codes.includes(error?.code), `${name} ended with ${error?.code}.`);
      });
      if (ms > worst.ms) Object.assign(worst, { ms, name });
    }
    clearInterval(sampling);
    await host.close();
    report(`The slowest of ${cases.length} runaway exits to fail, "${isolation}", limit 1,000 ms`, worst.ms, " ms", {
      max: 1500,
      from: worst.name,
    });
    report("  the largest sandbox process meanwhile", worst.peakMb, " MB", { max: 512 });
  }
}

export async function largestDirectory() {
  const exit = hook(
    'var n = 0, all = context.getSystemUsers(); for (var user = all.first(); user; user = all.next()) if (user.getAttribute("$Site") == "Site 7") n++; this.Log += n;',
  );
  const config = saveWorkspace(scratch("largest"), { users: 200_000, exits: [exit] });
  const run = await runProcess(gaclBuild(config, saveDocuments(scratch("single.jsonl"), documentsOf(1, 5000))));
  report("gacl build with 200,000 users, peak memory of its largest process", run.largestMb, " MB", {
    max: 512,
    from: `${figure(run.ms / 1000)} s in all`,
  });
  const host = await createHost({ config });
  const ms = await timed(async () => equal((await host.build({ id: "1", fileType: "Invoice" })).log, "6667"));
  await host.close();
  report("  an exit that reads an attribute of each of them", ms, " ms", { max: 1000 });
}
