import { useEffect, useState } from "preact/hooks";
import type { RevisionChange } from "../../history/records.js";
import type { DecisionTableKind, RulesPage, Upload } from "../../server/console-api.js";
import type { OfferedTable } from "../rules/rules-view.js";
import { useAdminToken, useAuditor } from "../shell/admin-token.js";
import { ApiError, api, useRequest } from "../shell/api.js";
import { Notice } from "../shell/controls.js";
import { useClock } from "../shell/history/clock.js";
import { Failure, PagesFooter } from "../shell/history/feedback.js";
import { useHistoryPages, useHistoryQuery } from "../shell/history/queries.js";
import { useTexts } from "../shell/texts.js";
import { ChangedFile } from "./changed-file.js";

const PAGE_SIZE = 20;
const POLL_MS = 1000;

interface Props {
  /** The active revision. For `RestoreButton`, the revision to restore. */
  revision: string;
  /** The tables that the workspace has now. Only these have a file to restore into. */
  tables: DecisionTableKind[];
  onRestore(kind: DecisionTableKind, table: OfferedTable): void;
}

function RestoreButton({ kind, revision, onRestore }: Omit<Props, "tables"> & { kind: DecisionTableKind }) {
  const t = useTexts();
  const [token] = useAdminToken();
  const [clicks, setClicks] = useState(0);
  const fetchTable = async (signal: AbortSignal): Promise<OfferedTable | false> => {
    const { canSave } = await api<RulesPage>(`rules?table=${kind}`, undefined, { signal });
    if (!canSave) return false;
    try {
      return await api<Upload>(`history/rules?${new URLSearchParams({ revision, table: kind })}`, undefined, {
        token,
        signal,
      });
    } catch (error) {
      if (error instanceof ApiError && error.code === `no_${kind}`) return { name: revision.slice(0, 8) };
      throw error;
    }
  };
  const { value, error, isPending } = useRequest((signal) => (clicks > 0 ? fetchTable(signal) : undefined), [clicks]);
  useEffect(() => {
    if (value) onRestore(kind, value);
  }, [value]);
  const restore = () => setClicks(clicks + 1);
  return (
    <>
      <button type="button" aria-disabled={clicks > 0 && isPending} onClick={restore}>
        {t.tables[kind].restore}
      </button>
      {value === false && <Notice tone="note">{t.tables[kind].cannotRestore}</Notice>}
      {!isPending && <Failure error={error} retry={restore} />}
    </>
  );
}

function ChangeCard({
  change: { at, revision, by, reason, changes, erased, resumed },
  isInUse,
  isFirst,
  tables,
  onRestore,
}: Omit<Props, "revision"> & { change: RevisionChange; isInUse: boolean; isFirst: boolean }) {
  const t = useTexts();
  const clock = useClock();
  if (erased)
    return (
      <article class="card change">
        <h2>{clock.format(at)}</h2>
        <p>{t.history.erased(erased.decisions)}</p>
      </article>
    );
  // The first revision of a history lists its files, but no rows.
  const isStart = isFirst && changes.every(({ change, added }) => change === "added" && added.length === 0);
  const author = changes.some((file) => file.by === null)
    ? `${t.history.by(by)}, ${t.history.partlyInFiles}`
    : t.history.by(by);
  return (
    <article class="card change">
      <div class="bar">
        <h2>
          {clock.format(at)} {!isStart && <span class="soft">{resumed ? t.history.resumed : author}</span>}{" "}
          <code>{revision.slice(0, 8)}</code> {isInUse && <span class="tag good">{t.history.active}</span>}
        </h2>
        {!isInUse &&
          tables.map((kind) => <RestoreButton key={kind} kind={kind} revision={revision} onRestore={onRestore} />)}
      </div>
      {reason && (
        <p>
          <span class="soft">{t.editor.reason}:</span> {reason}
        </p>
      )}
      {isStart ? (
        <p>
          {t.history.first} {changes.map(({ file }) => file).join(", ")}
        </p>
      ) : (
        changes.map((file) => <ChangedFile key={file.file} {...file} />)
      )}
      <details class="command">
        <summary>{t.history.wholeRevision}</summary>
        <pre>gacl history --restore {revision} --out DIR</pre>
        <p class="soft small">{t.history.commandHint}</p>
      </details>
    </article>
  );
}

/**
 * Whether the history has a later change than `newest`. A change is recorded shortly after its revision becomes active,
 * so this hook polls while `newest` is not the active revision.
 */
function useHasNewerChange(newest: RevisionChange | undefined, revision: string): boolean {
  const [polls, setPolls] = useState(0);
  const isBehind = newest !== undefined && newest.revision !== revision;
  const { value, error } = useHistoryQuery(
    (ask) => (isBehind ? ask<{ items: RevisionChange[] }>("changes", { newestFirst: "true", limit: "1" }) : undefined),
    [newest, isBehind, polls],
  );
  const hasNewerChange = value !== undefined && value.items[0]?.at !== newest?.at;
  useEffect(() => {
    if (hasNewerChange || !(value || error)) return;
    const timer = setTimeout(() => setPolls(polls + 1), POLL_MS);
    return () => clearTimeout(timer);
  }, [value, error]);
  return hasNewerChange;
}

export function ChangesView({ revision, tables, onRestore }: Props) {
  const t = useTexts();
  const [isAuditor] = useAuditor();
  const [loads, setLoads] = useState(0);
  const pages = useHistoryPages<RevisionChange>("changes", { newestFirst: "true", limit: `${PAGE_SIZE}` }, [loads]);
  const { items = [], next } = pages.value ?? {};
  const hasNewerChange = useHasNewerChange(items[0], revision);
  const newestRevision = items.find(({ erased }) => !erased);
  const refresh = () => setLoads(loads + 1);
  // Refreshing shows only the first page. So it is automatic only while the user has loaded no further pages.
  const hasFurtherPages = items.length > PAGE_SIZE;
  useEffect(() => {
    if (hasNewerChange && !hasFurtherPages) refresh();
  }, [hasNewerChange]);
  return (
    <div class="stack">
      {!isAuditor && <p class="soft">{t.history.restoreHint}</p>}
      {hasNewerChange && hasFurtherPages && (
        <Notice tone="note">
          {t.history.newer}{" "}
          <button type="button" class="link" onClick={refresh}>
            {t.history.refresh}
          </button>
        </Notice>
      )}
      {items.map((change, index) => (
        <ChangeCard
          key={change.at + change.revision}
          change={change}
          isInUse={change === newestRevision && change.revision === revision}
          isFirst={next === null && index === items.length - 1}
          tables={isAuditor ? [] : tables}
          onRestore={onRestore}
        />
      ))}
      <PagesFooter pages={pages} />
    </div>
  );
}
