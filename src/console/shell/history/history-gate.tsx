import type { ComponentChildren } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { Overview } from "../../../server/console-api.js";
import { useAdminToken, useAuditor } from "../admin-token.js";
import { useTexts } from "../texts.js";
import { TimeZoneContext } from "./clock.js";
import { Failure, Loading } from "./feedback.js";
import { useHistoryQuery } from "./queries.js";

/** Shows its children only if the workspace has a history and the service accepts the token of an administrator or an auditor. */
export function HistoryGate({
  hasHistory,
  timeZone,
  children,
}: Pick<Overview, "hasHistory" | "timeZone"> & { children: ComponentChildren }) {
  const t = useTexts();
  const [token] = useAdminToken();
  const [, becomeAuditor] = useAuditor();
  // This query is sent even without a token. A service that has no administrators then says so, and the user is not
  // asked for a token that cannot exist.
  const probe = useHistoryQuery((ask) => (hasHistory ? ask<{ role: string }>("role", {}) : undefined), [hasHistory]);
  useLayoutEffect(() => {
    if (probe.value?.role === "auditor") becomeAuditor(token);
  }, [probe.value]);
  if (!hasHistory)
    return (
      <section class="card gate">
        <h2>{t.history.off}</h2>
        <p>{t.history.turnOn}</p>
        <pre>{'"history": {}'}</pre>
      </section>
    );
  if (probe.value) return <TimeZoneContext.Provider value={timeZone}>{children}</TimeZoneContext.Provider>;
  if (!probe.error) return <Loading />;
  return (
    <div class="card gate">
      <Failure {...probe} />
    </div>
  );
}
