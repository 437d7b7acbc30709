import type { FileChange } from "../../history/records.js";
import { useTexts } from "../shell/texts.js";

/** A file with more changed rows than this is collapsed at first. */
const MAX_OPEN_ROWS = 12;

export function ChangedFile({ file, change, added, removed, more, by }: FileChange) {
  const t = useTexts();
  const rows = { removed, added };
  const count = added.length + removed.length;
  return (
    <details class="changed-file" open={count <= MAX_OPEN_ROWS}>
      <summary>
        {file} <span class="soft">{t.history.fileChanges[change]}</span>{" "}
        {by !== undefined && <span class="tag">{by === null ? t.history.inFiles : t.history.by(by)}</span>}{" "}
        {added.length > 0 && <span class="tag good">+ {added.length}</span>}{" "}
        {removed.length > 0 && <span class="tag bad">− {removed.length}</span>}{" "}
        {more > 0 && <span class="soft">{t.more(more)}</span>}
      </summary>
      {count === 0 ? (
        <p class="soft">{t.history.noRows}</p>
      ) : (
        <ul>
          {(["removed", "added"] as const).flatMap((kind) =>
            rows[kind].map((row, index) => (
              <li key={kind + index} class={kind === "added" ? "good" : "bad"}>
                <b role="img" aria-label={t.history.rowChanges[kind]}>
                  {kind === "added" ? "+" : "−"}
                </b>
                <span>{row}</span>
              </li>
            )),
          )}
        </ul>
      )}
      {more > 0 && <p class="soft">{t.history.moreLines(more)}</p>}
    </details>
  );
}
