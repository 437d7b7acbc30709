// What the service's check of all recorded documents says about the table in the editor. A count belongs to a line of
// one version of the file, so it is used only for that version, and only for a row that is still as it was saved.

import { useEffect, useState } from "preact/hooks";
import type { CheckedHistory, HistoryCheckState, RulesPage } from "../../../server/console-api.js";
import { useAdminToken } from "../../shell/admin-token.js";
import { api, useRequest } from "../../shell/api.js";
import { useEditedTable } from "../edited-table.js";

const POLL_MS = 1000;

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

/** Asks until there is a result for `page`. While `isWanted` is false it does not ask, since a question can start a check. */
export function useRecordedCounts(page: RulesPage, revision: string, isWanted: boolean): RecordedCounts {
  const { kind } = useEditedTable();
  const [token] = useAdminToken();
  const [poll, setPoll] = useState({ again: false });
  const { value, error, isPending } = useRequest(
    (signal) =>
      isWanted && token
        ? api<HistoryCheckState>(`history/check?again=${poll.again}`, undefined, { token, signal })
        : undefined,
    [page.version, revision, isWanted, token, poll],
    0,
  );
  const checked = value?.result;
  const result = checked?.revision === revision && checked.versions[kind] === page.version ? checked : undefined;
  useEffect(() => {
    if (isPending || !value || !(value.progress || (checked && !result))) return;
    const timer = setTimeout(() => setPoll({ again: false }), POLL_MS);
    return () => clearTimeout(timer);
  }, [value, isPending]);
  return {
    result,
    progress: value?.progress,
    isOtherVersion: !isPending && checked?.revision === revision && !result,
    error: isPending || value?.progress ? undefined : (error ?? value?.error),
    countAgain: () => setPoll({ again: true }),
  };
}
