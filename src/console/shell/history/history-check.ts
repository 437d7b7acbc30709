import { useEffect, useState } from "preact/hooks";
import type { HistoryCheckState } from "../../../server/console-api.js";
import { useAdminToken } from "../admin-token.js";
import { ApiError, api } from "../api.js";

const POLL_MS = { running: 500, idle: 3000 };

export interface PolledCheck {
  /** Both are undefined until the service has answered for this revision and token. */
  state?: HistoryCheckState;
  error?: Error;
  checkAgain(): void;
}

/** Polls the service's check of all recorded documents. Asking for it starts one, if it is due. */
export function useHistoryCheck(revision: string, isWanted: boolean): PolledCheck {
  const [token] = useAdminToken();
  const requestKey = JSON.stringify([revision, token, isWanted]);
  const [answer, setAnswer] = useState<Omit<PolledCheck, "checkAgain"> & { requestKey: string }>();
  const [repeats, setRepeats] = useState(0);
  useEffect(() => {
    if (!isWanted) return;
    const controller = new AbortController();
    const { signal } = controller;
    let timer: ReturnType<typeof setTimeout>;
    const poll = async (again: boolean) => {
      const outcome: { state?: HistoryCheckState; error?: Error } = await api<HistoryCheckState>(
        `history/check?again=${again}`,
        undefined,
        { token, signal },
      ).then(
        (state) => ({ state }),
        (error: Error) => ({ error }),
      );
      if (signal.aborted) return;
      setAnswer({ ...outcome, requestKey });
      // A refusal would only be repeated, and each one is logged.
      if (outcome.error instanceof ApiError && outcome.error.status < 500) return;
      timer = setTimeout(() => poll(false), outcome.state?.progress ? POLL_MS.running : POLL_MS.idle);
    };
    void poll(repeats > 0);
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [requestKey, repeats]);
  return { ...(answer?.requestKey === requestKey && answer), checkAgain: () => setRepeats(repeats + 1) };
}
