import { extname } from "node:path";
import { splitSheet } from "../../formats/content.js";
import type { Recorder } from "../../history/record/recorder.js";
import { buildStream, type Outcome } from "../../pipeline/build-stream.js";
import { withRepeatedIds } from "../../pipeline/doubts/repeated-ids.js";
import type { Config } from "../../sources/config/config.js";
import type { Workspace } from "../../workspace/workspace.js";
import { type CommonOptions, type ExitStatus, openWorkspace, parseNowOption } from "../common.js";
import { DocumentFiles } from "../io/document-files.js";
import { stderrLog } from "../io/logger.js";
import { fileOutput, type Output, stdout } from "../io/output.js";
import { Progress } from "../io/progress.js";
import { UsageError } from "../print/problems.js";
import type { Format } from "../print/results/format.js";
import { count, paintFor, plain } from "../print/terminal.js";

interface Options extends CommonOptions {
  format: "text" | "json" | "csv" | "xlsx";
  out?: string;
  now?: string;
  watch?: true;
  adopt?: true;
  history?: true;
}

const FORMAT_BY_EXTENSION: Record<string, Options["format"]> = {
  ".csv": "csv",
  ".xlsx": "xlsx",
  ".json": "json",
  ".jsonl": "json",
  ".ndjson": "json",
};
/** A longer text would be a large object for V8, which gets fresh memory from the system each time. */
const MAX_UNWRITTEN_CHARS = 32 * 1024;

async function loadFormat(name: Options["format"], { stream }: Output, { rightsFields }: Config): Promise<Format> {
  if (name === "json") return (await import("../print/results/json.js")).jsonFormat;
  if (name === "xlsx") return (await import("../print/results/xlsx.js")).xlsxFormat(rightsFields);
  if (name === "csv") return (await import("../print/results/csv.js")).csvFormat(rightsFields, stream?.isTTY === true);
  return (await import("../print/text.js")).textFormat(paintFor(stream));
}

export async function run(files: string[], given: Omit<Options, "format"> & Partial<Options>): Promise<ExitStatus> {
  const byExtension = FORMAT_BY_EXTENSION[extname(given.out ?? "").toLowerCase()] ?? "text";
  const options: Options = { ...given, format: given.format ?? byExtension };
  if (options.format === "xlsx" && (options.out ?? "-") === "-" && process.stdout.isTTY)
    throw new UsageError("A workbook cannot be shown on a terminal. Name a file with --out.");
  const input = new DocumentFiles(files, options.adopt);
  if (options.out !== undefined && options.out !== "-") {
    const { refuseOverwrite } = await import("../io/overwrite-guard.js");
    refuseOverwrite(
      options.out,
      options.config,
      files.map((file) => splitSheet(file).path),
    );
  }
  const showsFailures = options.format === "text" && options.out === undefined;
  const workspace = await openWorkspace(options, {
    watch: options.watch ? "production" : undefined,
    isRecording: options.history,
    ...(!showsFailures && { logBuilds: true }),
  });
  let recorder: Recorder | undefined;
  try {
    if (options.history)
      recorder = (await import("../../history/open.js")).startRecorder(workspace, stderrLog(options.logLevel));
    await recorder?.flush();
    const status = await buildFiles(input, workspace, options, recorder);
    await recorder?.prune(workspace.snapshot.settings.history?.keepDays);
    return status;
  } finally {
    await workspace.close();
    await recorder?.close();
  }
}

/** Stores the outcomes in the history, and returns them with the ids of their decisions. */
function recordOutcomes(recorder: Recorder, outcomes: readonly Outcome[], now: number): Promise<Outcome[]> {
  return Promise.all(
    outcomes.map(async (outcome) => ({
      record: outcome.record,
      trace: await recorder.record(outcome, { now: outcome.trace.input?.now ?? now }),
    })),
  );
}

function warnOfUnseenFields({ snapshot }: Workspace, { logLevel }: Options): void {
  for (const [field, at] of snapshot.checker.unseenFields) {
    // A field with a type in "fieldTypes" may be absent.
    if (at === '"fieldTypes"') continue;
    const effect =
      at === snapshot.restrictions.all[0]?.file
        ? "the restrictions could not test it"
        : "the rules that need it granted nothing";
    stderrLog(logLevel).warn({ at, field }, `No document had this field, so ${effect}`);
  }
}

async function buildFiles(
  input: DocumentFiles,
  workspace: Workspace,
  options: Options,
  recorder: Recorder | undefined,
): Promise<ExitStatus> {
  const { settings } = workspace.snapshot;
  const now = parseNowOption(options.now, workspace);
  const output = options.out === undefined || options.out === "-" ? stdout : fileOutput(options.out);
  const format = await loadFormat(options.format, output, settings);

  const progress: Progress = new Progress(() => input.fraction(progress.documents));
  try {
    let unwritten = format.start?.() ?? "";
    const flush = () => {
      if (output.stream?.isTTY) progress.clear();
      const text = unwritten;
      unwritten = "";
      return output.write(text);
    };
    const stream = buildStream(input.read(settings), (record, signal) =>
      workspace.build(record, options.watch && options.now === undefined ? Date.now() : now, signal),
    );
    // With --watch, an id may well appear again, when the document reaches its next workflow step.
    for await (const outcomes of options.watch ? stream : withRepeatedIds(stream)) {
      for (const outcome of recorder ? await recordOutcomes(recorder, outcomes, now) : outcomes) {
        unwritten += format.each(outcome);
        progress.documents++;
        if (!outcome.trace.result.ok) progress.failed++;
        if (unwritten.length > MAX_UNWRITTEN_CHARS) await flush();
      }
      await flush();
    }
    progress.stop();
    await flush();
    await output.write((await format.end?.(progress)) ?? "");
    await output.commit();
    if (progress.documents > progress.failed && !options.watch) warnOfUnseenFields(workspace, options);
  } finally {
    progress.stop();
  }
  if (output !== stdout && process.stderr.isTTY) {
    process.stderr.write(
      `Wrote ${plain(options.out ?? "")}: ${count(progress.documents, "document")}, ${progress.failed} failed, in ${progress.seconds.toFixed(1)} s\n`,
    );
  }
  return progress.failed > 0 ? 1 : 0;
}
