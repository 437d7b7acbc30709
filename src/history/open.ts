// The history answers "who could open this document at that time, and why?", and lets a past build be replayed.
//
// It stores three things, in SQLite or PostgreSQL (the tables are in store/database/schema.ts):
// - A decision is one build of one document. Its input and result together are its state.
// - A revision is stored with all its files: configuration, directory, rules, tables and exits.
// - A change says from when on a revision was active, who saved it, and which lines differ.
//
// The work is split between two processes. The host prepares and batches what is written (record/), and presents the
// answers (query/). A child process runs all SQL (store/), and store-process.ts sends it the requests. There are two
// reasons for the child: `node:sqlite` needs a newer Node than the host may have, and it blocks its thread while it
// waits for the disk.
//
// A decision is on the disk before its caller gets the result, so a crash cannot lose one that was answered. The price
// is that the service refuses to decide while the store is down.
import type { Config } from "../sources/config/config.js";
import type { Log } from "../support/log.js";
import { refuse } from "../support/problems.js";
import type { Workspace } from "../workspace/workspace.js";
import { toConnectionString } from "./postgres-url.js";
import { recordAhead } from "./record/record-ahead.js";
import { Recorder } from "./record/recorder.js";
import { StoreProcess } from "./store-process.js";

/** Returns the store that the configuration names. It is opened at the first request. Throws a `LoadError`. */
export function storeOf({ history, file, lineOf }: Config, isRecording: boolean): StoreProcess {
  if (!history)
    refuse(
      file,
      undefined,
      'This workspace keeps no history. Add "history": { "store": "history.db" } to its configuration.',
    );
  const { store, url } = history;
  if (url !== undefined) return new StoreProcess({ url: toConnectionString(url), isRecording }, "GACL_HISTORY_URL");
  if (/^\w{2,}:\/\//.test(store.file))
    refuse(
      file,
      lineOf(["history", "store"]),
      '"store" is a file. Put the address of PostgreSQL into GACL_HISTORY_URL.',
    );
  return new StoreProcess({ path: store.path, isRecording }, store.file);
}

/**
 * Returns a recorder for the workspace's decisions, which also records each reload from now on. Throws a `LoadError` if
 * the workspace keeps no history.
 */
export function startRecorder(workspace: Workspace, log: Log): Recorder {
  const recorder = new Recorder(storeOf(workspace.snapshot.settings, true));
  workspace.beforeReload = (snapshot) => recordAhead(recorder.store, snapshot);
  recorder.onWarning = (message) => log.warn({}, message);
  recorder.noteChange(workspace.snapshot, "started");
  workspace.on("reload", (snapshot) => recorder.noteChange(snapshot));
  return recorder;
}
