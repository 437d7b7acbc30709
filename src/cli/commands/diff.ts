import { dirname, join } from "node:path";
import { compare } from "../../analysis/diff/compare.js";
import { passesGate } from "../../analysis/diff/gate.js";
import { totalOf } from "../../analysis/diff/tally.js";
import { storeOf } from "../../history/open.js";
import { LatestStates } from "../../history/query/latest-states.js";
import type { StoreProcess } from "../../history/store-process.js";
import { LoadError, problemsOf } from "../../support/problems.js";
import type { Workspace } from "../../workspace/workspace.js";
import { type CommonOptions, type ExitStatus, openWorkspace, parseNowOption } from "../common.js";
import { DocumentFiles } from "../io/document-files.js";
import { Progress } from "../io/progress.js";
import { impactLines } from "../print/impact.js";
import { UsageError } from "../print/problems.js";
import { asText, count, paintFor, plainJson } from "../print/terminal.js";

interface Options extends CommonOptions {
  against?: string;
  format: "text" | "json";
  now?: string;
  adopt?: true;
  history?: true;
  failOn?: ("gain" | "loss")[];
}

/** Both workspaces have files of the same names, so a problem in the other one is reported with its folder. */
async function openOtherWorkspace(config: string): Promise<Workspace> {
  try {
    return await openWorkspace({ config, logLevel: "error" });
  } catch (error) {
    throw new LoadError(
      problemsOf(error).map((problem) =>
        problem.file === config ? problem : { ...problem, file: join(dirname(config), problem.file) },
      ),
    );
  }
}

export async function run(files: string[], options: Options): Promise<ExitStatus> {
  const hasFiles = files.length > 0;
  if (hasFiles === Boolean(options.history))
    throw new UsageError("Name files of documents, or --history, and not both.");
  const input = new DocumentFiles(files, options.adopt);
  const next = await openWorkspace(options);
  const progress: Progress = new Progress(() => input.fraction(progress.documents));
  let old: Workspace | undefined;
  let store: StoreProcess | undefined;
  try {
    if (options.history) store = storeOf(next.snapshot.settings, false);
    const recorded = store && new LatestStates(store);
    if (options.against !== undefined) old = await openOtherWorkspace(options.against);
    const report = await compare(
      recorded?.batches() ?? input.read(next.snapshot.settings),
      {
        old,
        next: recorded?.withMaskCheck(next) ?? next,
        now: parseNowOption(options.now, next),
        storedUnder: await recorded?.recordedSide(next.snapshot),
        recordedOf: (record) => recorded?.recordedOf(record),
      },
      (documents) => {
        progress.documents += documents;
      },
    );
    progress.stop();
    const oldFailures = recorded ? totalOf(report.failed.filter(({ failsAlready }) => failsAlready)) : 0;
    const remarks =
      oldFailures > 0
        ? [`${count(oldFailures, "document")} failed when last recorded too. --fail-on does not count those failures.`]
        : [];
    if (options.format === "json") process.stdout.write(`${plainJson(JSON.stringify(report))}\n`);
    else {
      const lines = impactLines(report, paintFor(process.stdout), old ? undefined : "when last recorded");
      process.stdout.write(asText([...lines, ...remarks]));
    }
    return passesGate(report, { failOn: options.failOn ?? [], isHistory: recorded !== undefined }) ? 0 : 1;
  } finally {
    progress.stop();
    await Promise.all([next.close(), old?.close(), store?.close()]);
  }
}
