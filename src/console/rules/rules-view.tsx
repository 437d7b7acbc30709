import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import type { DecisionTableKind, ParsedRules, RulesPage, SavedRules, Upload } from "../../server/console-api.js";
import { ApiError, api, useRequest } from "../shell/api.js";
import { FileLocation, Notice } from "../shell/controls.js";
import { useTexts } from "../shell/texts.js";
import { useRecordedCounts } from "./counts/recorded-counts.js";
import { SavedNotice } from "./counts/saved-notice.js";
import { type Draft, draftOf } from "./draft.js";
import { TableKindContext, useEditedTable, useUnsavedTables } from "./edited-table.js";
import { RulesEditor } from "./editor/rules-editor.js";
import { useUndoHistory } from "./editor/undo-history.js";
import { SaveDialog } from "./review/save-dialog.js";

/** A table to load as a draft. Without `base64`, it stands for a revision that had no such table, and has no rows. */
export type OfferedTable = Pick<Upload, "name"> & Partial<Upload>;

interface Props {
  revision: string;
  hasHistory: boolean;
  /** The files that keep the workspace from loading. */
  brokenFiles: string[];
  /** The view stays mounted while another one is shown. */
  isShown: boolean;
  /** Each new value is loaded as a draft, as if it had been uploaded. */
  offered?: OfferedTable | undefined;
}

/** Shows the saved file, and follows its changes until the first edit. Edits stay until they are saved or discarded. */
function OpenRules({
  page,
  revision,
  hasHistory,
  brokenFiles,
  isShown,
  offered,
  onReload,
}: Props & { page: RulesPage; onReload(known?: RulesPage): void }) {
  const t = useTexts();
  const { kind, texts, route } = useEditedTable();
  const [, setUnsaved] = useUnsavedTables();
  const undoHistory = useUndoHistory(page);
  const { draft, isDirty } = undoHistory;
  const recordedCounts = useRecordedCounts(draft.base, revision, hasHistory && isShown);
  const counts = hasHistory ? recordedCounts : undefined;
  const [isSaving, setSaving] = useState(false);
  // The reason outlasts the dialog, so that it is still there after a return to the table.
  const [reason, setReason] = useState("");
  const [lastSave, setLastSave] = useState<{ backup: string; failedBefore: number }>();
  const [upload, setUpload] = useState<OfferedTable>();
  const [loaded, setLoaded] = useState<{ draft: Draft; from: OfferedTable; warnings: ParsedRules["warnings"] }>();

  useEffect(() => {
    if (offered && page.canSave) setUpload(offered);
  }, [offered]);
  const readTable = async (table: OfferedTable, signal: AbortSignal): Promise<ParsedRules> =>
    table.base64 === undefined
      ? { grid: { columns: page.columns, rows: [] }, warnings: [] }
      : api(route("rules/read"), table, { signal });
  const read = useRequest((signal) => upload && readTable(upload, signal), [upload]);
  useLayoutEffect(() => {
    if (!read.value || !upload) return;
    const next = draftOf(page, read.value.grid);
    undoHistory.push(next);
    setLoaded({ draft: next, from: upload, warnings: read.value.warnings });
    setLastSave(undefined);
  }, [read.value]);

  useEffect(() => {
    setUnsaved((old) => ({ ...old, [kind]: isDirty }));
    if (!isDirty) setReason("");
    const warn = (event: Event) => isDirty && event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [isDirty]);

  // A save mends the table's own file, since a table with errors cannot be saved.
  const brokenFile = brokenFiles.find((file) => file !== page.file);
  const describeLoaded = ({ name, base64 }: OfferedTable) => {
    if (!isDirty) return texts.loadedSame(name);
    return base64 === undefined ? texts.loadedNone(name) : t.editor.loaded(name);
  };
  const onSaved = (saved: SavedRules, failedBefore: number) => {
    undoHistory.clear();
    setSaving(false);
    setUpload(undefined);
    setLastSave({ backup: saved.backup, failedBefore });
    onReload({ ...page, ...draft.grid, version: saved.version });
  };
  return (
    <>
      {!page.canSave && <Notice tone="note">{page.isWorkbook ? texts.workbookReadOnly : t.readOnly}</Notice>}
      {draft.base.version !== page.version && <Notice tone="note">{texts.changedByOthers}</Notice>}
      {read.error && !read.isPending && (
        <Notice tone="bad">
          {t.editor.notLoaded} {read.error.message}
        </Notice>
      )}
      {loaded?.draft === draft && !read.error && (
        <Notice tone={loaded.warnings.length > 0 ? "note" : "good"}>
          {describeLoaded(loaded.from)}
          {loaded.warnings.map(({ file, line, message }) => (
            <p key={`${line}${message}`}>
              <FileLocation file={file} line={line} /> {message}
            </p>
          ))}
        </Notice>
      )}
      {lastSave && !isDirty && <SavedNotice {...lastSave} counts={counts} brokenFile={brokenFile} />}
      <RulesEditor
        page={page}
        undoHistory={undoHistory}
        revision={revision}
        counts={counts}
        onUpload={setUpload}
        onSave={() => setSaving(true)}
      />
      {isSaving && (
        <SaveDialog
          page={page}
          draft={draft}
          brokenFile={brokenFile}
          reason={reason}
          onReason={setReason}
          onMerged={(grid) => undoHistory.push(draftOf(page, grid))}
          onStale={() => onReload()}
          onSaved={onSaved}
          onClose={() => setSaving(false)}
        />
      )}
    </>
  );
}

function TableView(props: Props) {
  const { kind, texts, route } = useEditedTable();
  const [loads, setLoads] = useState(0);
  const { value, error, isPending } = useRequest(
    (signal) => api<RulesPage>(route("rules"), undefined, { signal }),
    [props.revision, loads],
  );
  // The last version that could be read. It is kept so that edits survive while the file is briefly broken.
  const [page, setPage] = useState<RulesPage>();
  // A reload caused by other files returns the same rules again. The old object is kept, so the rows are not re-sorted.
  useEffect(() => setPage((old) => (!value || JSON.stringify(value) === JSON.stringify(old) ? old : value)), [value]);
  const reload = (known?: RulesPage) => {
    if (known) setPage(known);
    setLoads((count) => count + 1);
  };
  const isAbsent = error instanceof ApiError && error.code === `no_${kind}`;
  return (
    <>
      {isAbsent && <Notice tone="note">{texts.absent}</Notice>}
      {/* A table that was taken out of the configuration no longer applies. It is hidden, and keeps its edits. */}
      <div hidden={isAbsent}>
        <div class="stack">
          {error && !isPending && <Notice tone="bad">{error.message}</Notice>}
          {page && <OpenRules {...props} page={page} onReload={reload} />}
        </div>
      </div>
    </>
  );
}

/** The editor for the rules or for the restrictions. */
export function RulesView({ kind, ...props }: Props & { kind: DecisionTableKind }) {
  return (
    <TableKindContext.Provider value={kind}>
      <TableView {...props} />
    </TableKindContext.Provider>
  );
}
