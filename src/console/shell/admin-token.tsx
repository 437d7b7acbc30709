import { ApiError } from "./api.js";
import { createSharedState } from "./shared-state.js";
import { useTexts } from "./texts.js";
import { TokenForm } from "./token-form.js";

// The console knows two tokens. That of the sign-in is in the session storage, and is sent by default. The admin token
// is kept only in memory, and is sent where a request names it. An auditor's token can take its place.

const tokenInAddress = () => /^#admin-token=(.+)/.exec(location.hash)?.[1];

// The demo prints an address with its token. A browser sends no fragment to the server, and it is removed at once.
const useToken = createSharedState(tokenInAddress() ?? "");
if (tokenInAddress()) history.replaceState(null, "", "#try");
addEventListener("hashchange", () => tokenInAddress() && location.reload());

/**
 * The admin token, which all views share. It is empty until typed, and is never stored, so a page reload forgets it.
 */
export function useAdminToken(): [string, (token: string) => void] {
  const [token, update] = useToken();
  return [token, (typed) => update(() => typed)];
}

const useAuditorToken = createSharedState<string | undefined>(undefined);

/**
 * Whether the shared token is known to be an auditor's, which reads the history and changes nothing. The function makes
 * a token the shared one, and notes that it is an auditor's.
 */
export function useAuditor(): [boolean, (token: string) => void] {
  const [token, setToken] = useAdminToken();
  const [auditorToken, update] = useAuditorToken();
  const becomeAuditor = (known: string) => {
    update(() => known);
    setToken(known);
  };
  return [token === auditorToken, becomeAuditor];
}

/** Whether the console was opened with an auditor's token. The service then refuses trials and the editors' tables. */
export function useIsSignedInAsAuditor(): boolean {
  const [token] = useAdminToken();
  const [isAuditor] = useAuditor();
  return isAuditor && token === sessionStorage.getItem("token");
}

export function isTokenRefused(error: unknown): boolean {
  return error instanceof ApiError && error.code === "unauthorized";
}

/** Is shown only when a token is missing or was refused. So if there is one, the form says that it is wrong. */
export function AdminTokenForm() {
  const t = useTexts();
  const [token, setToken] = useAdminToken();
  return (
    <TokenForm class="stack" label={t.adminToken} isRefused={token !== ""} onToken={setToken}>
      <p>{t.adminTokenNeeded}</p>
    </TokenForm>
  );
}
