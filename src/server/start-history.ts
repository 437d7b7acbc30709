import { startRecorder } from "../history/open.js";
import type { Recorder } from "../history/record/recorder.js";
import { HistoryError } from "../history/store-process.js";
import type { Log } from "../support/log.js";
import { messageOf } from "../support/problems.js";
import type { Workspace } from "../workspace/workspace.js";

const RETRY_MS = 1000;
const PRUNE_MS = 24 * 3_600_000;

/**
 * Opens the service's history, retries while it is down, and prunes it daily. Throws a `LoadError` if the history
 * cannot be opened, unless the cause may be a database server that is not running yet.
 */
export async function startHistory(workspace: Workspace, log: Log): Promise<Recorder> {
  const recorder = startRecorder(workspace, log);
  const { history } = workspace.snapshot.settings;
  const logStatus = (fault: Error | undefined) =>
    fault ? log.error({}, `Decisions get 503. ${fault.message}`) : log.info({}, "The history works again");
  await recorder.flush().catch(async (error: Error) => {
    // A database server may simply start later than the service.
    if (history?.url !== undefined && error instanceof HistoryError && !error.code) return logStatus(error);
    await recorder.close();
    throw error;
  });
  recorder.onErrorChange = logStatus;
  const prune = () =>
    recorder
      .prune(workspace.snapshot.settings.history?.keepDays)
      .catch((error: unknown) => log.warn({}, `The history was not pruned. ${messageOf(error)}`));
  recorder.repeatUntilClosed(RETRY_MS, () => recorder.lastError && recorder.flush().catch(() => undefined));
  recorder.repeatUntilClosed(PRUNE_MS, prune);
  void prune();
  return recorder;
}
