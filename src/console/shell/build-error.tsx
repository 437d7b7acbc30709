import type { BuildError } from "../../rights/list/result.js";
import { FileLocation } from "./controls.js";
import { useTexts } from "./texts.js";

/** Why a build failed. The tag is in the reader's language, and its tooltip has the code from the log and the manual. */
export function BuildErrorText({ error }: { error: BuildError }) {
  const labels = useTexts().trial.errorCodes;
  return (
    <>
      <span class="tag bad" title={error.code}>
        {labels[error.code] ?? error.code}
      </span>{" "}
      <FileLocation {...error} /> {error.message}
    </>
  );
}
