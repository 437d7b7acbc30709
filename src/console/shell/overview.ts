import { useEffect, useState } from "preact/hooks";
import type { Overview } from "../../server/console-api.js";
import { ApiError, api } from "./api.js";

const POLL_MS = 1000;
/** A service that hangs must not go on looking healthy. */
const TIMEOUT_MS = 15_000;

/** The service's latest answer, and when it was asked for and received, by this computer's clock. */
export interface OverviewPoll {
  overview: Overview;
  askedAt: number;
  answeredAt: number;
}

/**
 * Polls the overview every second, so that a saved exit appears without reloading the page. Polling stops when the
 * service asks for a token, and starts again when `signInAttempts` changes.
 */
export function useOverview(signInAttempts: number): { lastPoll?: OverviewPoll; error?: Error } {
  const [state, setState] = useState<{ lastPoll?: OverviewPoll; error?: Error }>({});
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout>;
    const poll = async () => {
      try {
        const askedAt = Date.now();
        const overview = await api<Overview>("overview", undefined, { signal: AbortSignal.timeout(TIMEOUT_MS) });
        setState({ lastPoll: { overview, askedAt, answeredAt: Date.now() } });
      } catch (error) {
        setState((old) => ({ ...old, error: error as Error }));
        if (error instanceof ApiError && error.status === 401) return;
      }
      timer = setTimeout(poll, POLL_MS);
    };
    void poll();
    return () => clearTimeout(timer);
  }, [signInAttempts]);
  return state;
}
