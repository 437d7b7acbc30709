import { useState } from "preact/hooks";
import type { Decision } from "../../../history/records.js";
import { useTexts } from "../../shell/texts.js";
import { ResultView } from "../../try/result/trial-result.js";

export function WholeDecision({ decision: { decision, revision, result } }: { decision: Decision }) {
  const t = useTexts();
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{t.access.wholeDecision}</summary>
      {isOpen && (
        <div class="stack">
          <p class="soft">
            {t.id} <code>{decision}</code> · {t.revision} <code>{revision.slice(0, 8)}</code>
          </p>
          <ResultView result={{ ...result, revision }} />
        </div>
      )}
    </details>
  );
}
