import { useTexts } from "../../shell/texts.js";

/** The kind of a failure, in the reader's language. Its tooltip has the code, as it is in the log and the manual. */
export function ErrorCodeTag({ code }: { code: string }) {
  const labels: Record<string, string> = useTexts().trial.errorCodes;
  return (
    <span class="tag bad" title={code}>
      {labels[code] ?? code}
    </span>
  );
}
