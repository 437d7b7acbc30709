// What the service's check of all recorded documents says about the table in the editor. A count belongs to a line of
// one version of the file, so it is used only for that version, and only for a row that is still as it was saved.

import type { CheckedHistory, HistoryCheckState, RulesPage } from "../../../server/console-api.js";
import { useAdminToken } from "../../shell/admin-token.js";
import { useHistoryCheck } from "../../shell/history/history-check.js";
import { useEditedTable } from "../edited-table.js";

export interface RecordedCounts {
  /** The result for the active revision, if its table is the one that the editor has loaded. */
  result: CheckedHistory | undefined;
  progress: HistoryCheckState["progress"];
  /** The check has ended, but the service uses another version of the file. */
  isOtherVersion: boolean;
  /** Why the service refused the question, or why the check did not end. */
  error: Error | string | undefined;
  countAgain(): void;
}

/** While `isWanted` is false, the service is not asked, since a question can start a check. */
export function useRecordedCounts(page: RulesPage, revision: string, isWanted: boolean): RecordedCounts {
  const { kind } = useEditedTable();
  const [token] = useAdminToken();
  const { state, error, checkAgain } = useHistoryCheck(revision, isWanted && token !== "");
  const checked = state?.result?.revision === revision ? state.result : undefined;
  const result = checked?.versions[kind] === page.version ? checked : undefined;
  return {
    result,
    progress: state?.progress,
    isOtherVersion: checked !== result,
    error: state?.progress ? undefined : (error ?? state?.error),
    countAgain: checkAgain,
  };
}
