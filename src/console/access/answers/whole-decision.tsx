import type { Decision } from "../../../history/records.js";
import { LazyDetails } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import { ResultView } from "../../try/result/trial-result.js";

export function WholeDecision({ decision: { decision, revision, result } }: { decision: Decision }) {
  const t = useTexts();
  return (
    <LazyDetails summary={t.access.wholeDecision}>
      <div class="stack">
        <p class="soft">
          {t.id} <code>{decision}</code> · {t.revision} <code>{revision.slice(0, 8)}</code>
        </p>
        <ResultView result={{ ...result, revision }} />
      </div>
    </LazyDetails>
  );
}
