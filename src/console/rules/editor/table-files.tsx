import { useState } from "preact/hooks";
import type { RuleGrid, Upload } from "../../../server/console-api.js";
import { api, download } from "../../shell/api.js";
import { FileButton, Notice } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import { useEditedTable } from "../edited-table.js";

/** The buttons that download the edited table, with its rows in the file's order, and that upload a table. */
export function TableFiles({ grid, onUpload }: { grid: RuleGrid; onUpload: ((upload: Upload) => void) | undefined }) {
  const t = useTexts();
  const { route } = useEditedTable();
  const [error, setError] = useState<Error>();
  const downloadAs = (format: string) => {
    setError(undefined);
    api<Upload>(route("rules/download"), { ...grid, format }).then(download, setError);
  };
  return (
    <div class="bar">
      {(["xlsx", "csv"] as const).map((format) => (
        <button key={format} type="button" onClick={() => downloadAs(format)}>
          {t.editor.download[format]}
        </button>
      ))}
      {onUpload && <FileButton label={t.editor.uploadTable} onUpload={onUpload} />}
      {error && <Notice tone="bad">{error.message}</Notice>}
    </div>
  );
}
