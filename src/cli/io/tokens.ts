import { isLoopback, type NamedToken, type Tokens } from "../../server/http/tokens.js";
import { UsageError } from "../print/problems.js";

function checkToken(token: string | undefined, variable: string): string | undefined {
  if (token && !/^[!-~]+$/.test(token))
    throw new UsageError(
      `${variable} must be printable ASCII without spaces, to fit in a header. "openssl rand -hex 32" makes one.`,
    );
  return token || undefined;
}

const readToken = (variable: string) => checkToken(process.env[variable]?.trim(), variable);

function readNamedTokens(variable: string): NamedToken[] {
  const pairs = (process.env[variable] ?? "").split(",").filter((pair) => pair.trim() !== "");
  return pairs.map((pair, index) => {
    const [, name, given] = /^\s*([^:\p{C}]{1,100}?)\s*:\s*(.*?)\s*$/u.exec(pair) ?? [];
    const token = checkToken(given, `Each token in ${variable}`);
    if (!name?.trim() || !token)
      throw new UsageError(
        `Entry ${index + 1} of ${variable} lacks its name or its token. Write "keller:TOKEN,brandt:TOKEN".`,
      );
    return { name, token };
  });
}

/** Reads and checks the tokens in the environment, for a service that listens on `host`. Throws a `UsageError`. */
export function tokensFor(host: string): Tokens {
  const [token, syncToken, adminToken] = ["GACL_TOKEN", "GACL_SYNC_TOKEN", "GACL_ADMIN_TOKEN"].map(readToken);
  const admins = [
    ...(adminToken ? [{ name: "admin", token: adminToken }] : []),
    ...readNamedTokens("GACL_ADMIN_TOKENS"),
  ];
  const adminTokens = admins.map((admin) => admin.token);
  if (!token && !isLoopback(host))
    throw new UsageError(
      `Listening on "${host}" would open the service to the network. Set GACL_TOKEN, or leave out --host.`,
    );
  if (token && adminTokens.includes(token))
    throw new UsageError(
      `${token === adminToken ? "GACL_ADMIN_TOKEN" : "A token in GACL_ADMIN_TOKENS"} is the same as GACL_TOKEN, so every caller could change the rules. Give it its own value.`,
    );
  if (syncToken && [token, ...adminTokens].includes(syncToken))
    throw new UsageError(
      "GACL_SYNC_TOKEN is the same as another token, and would allow what that does. Give it its own value.",
    );
  if (new Set(adminTokens).size < adminTokens.length)
    throw new UsageError(
      "Two administrators have the same token, so a change could not be told to be either's. Give each an own one.",
    );
  const auditors = readNamedTokens("GACL_AUDIT_TOKENS");
  const all = [token, syncToken, ...adminTokens, ...auditors.map((auditor) => auditor.token)];
  const sharing = auditors.find((auditor) => all.indexOf(auditor.token) !== all.lastIndexOf(auditor.token));
  if (sharing)
    throw new UsageError(
      `The token of "${sharing.name}" in GACL_AUDIT_TOKENS is the same as another token. Give it its own value.`,
    );
  return { token, syncToken, admins, auditors };
}
