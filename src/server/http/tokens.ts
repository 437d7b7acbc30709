import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import type { FastifyRequest } from "fastify";
import type { Log } from "../../support/log.js";
import { quote } from "../../support/quote.js";
import { HttpError } from "./http-error.js";

export interface NamedToken {
  name: string;
  token: string;
}

export interface Tokens {
  token: string | undefined;
  syncToken: string | undefined;
  admins: NamedToken[];
  auditors: NamedToken[];
}

export type Role = "user" | "sync" | "auditor" | "admin";

/** Whose token a request has. The history records `name`, which may be empty, as the author of a change. */
interface Caller {
  name: string;
  role: Role;
}

const ANYONE: Caller = { name: "", role: "user" };

interface Requirement {
  roles: Role[];
  variable: string;
  /** How the refusal starts if the service has no token for any of the roles. */
  unavailable?: string;
}

/**
 * The roles that may use each kind of route. `viewer` is for what the console needs to show any of its views. A route
 * that admits `user` needs no token while GACL_TOKEN is not set. Nor do the cases, but once it is set they are kept
 * from its holders, because a case may be a copy of a real document.
 */
const AUDIENCES = {
  user: { roles: ["user", "admin"], variable: "GACL_TOKEN" },
  viewer: { roles: ["user", "auditor", "admin"], variable: "GACL_TOKEN" },
  sync: { roles: ["sync", "admin"], variable: "GACL_SYNC_TOKEN", unavailable: "The directory cannot be changed here" },
  history: {
    roles: ["auditor", "admin"],
    variable: "GACL_ADMIN_TOKEN or a token of GACL_AUDIT_TOKENS",
    unavailable: "The history cannot be read here",
  },
  cases: { roles: ["admin"], variable: "GACL_ADMIN_TOKEN", unavailable: "The cases cannot be read here" },
  admin: { roles: ["admin"], variable: "GACL_ADMIN_TOKEN", unavailable: "Rules cannot be changed here" },
} satisfies Record<string, Requirement>;

/** Who may use a route. Anyone may use an `open` one. */
export type Audience = "open" | keyof typeof AUDIENCES;

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** Tokens are compared as hashes. All hashes have the same length, so the time of a comparison reveals nothing. */
function sha256(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/**
 * Without GACL_TOKEN, the service trusts every caller on this machine. But a foreign web page in a local browser can
 * send requests too, either directly or through its own host name that it points at 127.0.0.1 (DNS rebinding). The
 * headers reveal both cases.
 */
function refuseForeignRequest(
  { host = "", origin, "sec-fetch-site": site, "sec-fetch-mode": mode }: IncomingHttpHeaders,
  audience: Audience,
): void {
  if (!isLoopback(host.replace(/:\d+$/, ""))) {
    throw new HttpError(
      403,
      "foreign_host",
      `Without GACL_TOKEN, only a loopback Host is accepted, and this is ${quote(host)}. Set GACL_TOKEN, or call 127.0.0.1.`,
    );
  }
  // A link from another page may open a public route, such as the console.
  const isLink = audience === "open" && mode === "navigate";
  const isForeign =
    (origin !== undefined && origin.replace(/^https?:\/\//, "") !== host) ||
    (site !== undefined && site !== "same-origin" && site !== "none");
  if (isForeign && !isLink)
    throw new HttpError(403, "foreign_origin", "Without GACL_TOKEN, requests from other web pages are refused.");
}

/**
 * Returns a function that checks the token of a request, and throws an `HttpError` if the request is not allowed.
 * Otherwise it returns the caller.
 */
export function createAuthorizer(
  { token, syncToken, admins, auditors }: Tokens,
  log: Log,
): (request: FastifyRequest, audience: Audience) => Caller {
  const accountsOf = (role: Role, named: NamedToken[]) =>
    named.map(({ name, token: secret }) => ({ role, name, hash: sha256(secret) }));
  const accounts = [
    ...accountsOf("user", token === undefined ? [] : [{ name: "", token }]),
    ...accountsOf("sync", syncToken === undefined ? [] : [{ name: "sync", token: syncToken }]),
    ...accountsOf("auditor", auditors),
    ...accountsOf("admin", admins),
  ];
  return (request, audience) => {
    const { headers } = request;
    if (token === undefined) refuseForeignRequest(headers, audience);
    if (audience === "open") return ANYONE;
    const { roles, variable, unavailable }: Requirement = AUDIENCES[audience];
    if (token === undefined && (roles.includes("user") || audience === "cases")) return ANYONE;
    const sentHash = sha256(/^Bearer +(.*)$/i.exec(headers.authorization ?? "")?.[1] ?? "");
    const account = accounts.find(({ hash }) => timingSafeEqual(sentHash, hash));
    if (account && roles.includes(account.role)) return account;
    // The console first asks without a token, which is no mistake. The line has the route and not the URL, because a
    // caller may have put a token there too.
    if (headers.authorization !== undefined)
      log.warn(
        {
          method: request.method,
          route: request.routeOptions.url,
          address: request.ip,
          role: account?.role,
          by: account?.name || undefined,
        },
        account ? "A token was used for what it does not allow" : "A wrong token was refused",
      );
    if (!accounts.some(({ role }) => roles.includes(role)))
      throw new HttpError(403, "read_only", `${unavailable}, since the service was started without ${variable}.`);
    throw new HttpError(
      account ? 403 : 401,
      "unauthorized",
      `This needs the header "Authorization: Bearer <${variable}>".`,
    );
  };
}
