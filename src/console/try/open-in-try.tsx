import { useIsSignedInAsAuditor } from "../shell/admin-token.js";
import { useTexts } from "../shell/texts.js";

/** A link that opens the document of a recorded decision in "Try a document". With a login, it asks about that person. */
export function OpenInTry({ decision, login }: { decision: string; login?: string | undefined }) {
  const query = new URLSearchParams({ decision, ...(login && { login }) });
  const t = useTexts();
  return useIsSignedInAsAuditor() ? null : <a href={`#try?${query}`}>{t.trial.open}</a>;
}
