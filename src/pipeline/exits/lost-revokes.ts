// A revoke takes one entry off the list at one moment. It does not keep a person out: a later exit may add the name
// again, and a profile on the list lets all its members in. This file looks at the finished list, and warns of both.
import { accessChecker } from "../../rights/list/access.js";
import { seesWholeList } from "../../rights/list/exits/hooks.js";
import { linesOf, nameKey } from "../../rights/list/list.js";
import type { Listing } from "../../rights/list/listing.js";
import type { Name } from "../../rights/list/names.js";
import type { Warning } from "../../rights/list/result.js";
import { type Document, fieldOf, textOf } from "../../rights/values/document.js";
import { quote } from "../../support/quote.js";
import type { BuildTrace, CallTrace } from "../build-trace.js";
import { ExitLines } from "./exit-lines.js";

const MAX_WARNINGS = 10;
const ADVICE = 'To keep someone out for certain, use a restriction with "Never".';

function adds({ change }: CallTrace, { key }: Name): boolean {
  return change?.added.some((added) => added.key === key) === true;
}

/** A customer's exit has the last word, and may overrule a bundle on purpose. */
function overrules(later: CallTrace, earlier: CallTrace): boolean {
  return earlier.exit.group.bundle !== undefined && later.exit.group.bundle === undefined;
}

/**
 * An exit that leaves only chosen profiles on the list also takes off the logins of their members, and means those to
 * stay in. Such an exit names the profile, and has the login from nowhere but the list.
 */
function keepsOnPurpose(call: CallTrace, login: Name, profile: Name, list: Listing, document: Document): boolean {
  const lines = ExitLines.of(call.exit);
  const namesProfile = lines.quotes(profile) || list.get(profile)?.sources.some(({ at }) => at === call.exit.name);
  if (!namesProfile || !call.change?.removed.some(({ key }) => key === login.key)) return false;
  const fromDocument = [
    document.owner,
    ...(call.read ?? []).flatMap((name) => linesOf(textOf(fieldOf(document, name)))),
  ];
  return !lines.quotes(login) && !fromDocument.some((text) => nameKey(text) === login.key);
}

/** Returns the end of a sentence that says why a revoke had no effect, or undefined if it had one. */
function whyLost(
  name: Name,
  call: CallTrace,
  list: Listing,
  { calls, snapshot, input }: BuildTrace,
): string | undefined {
  const { names, settings } = snapshot;
  const sources = list.get(name)?.sources;
  // A protected name has a warning of its own.
  if (!input || name.denies || sources?.[0]?.type === "protected") return undefined;
  const user = name.kind === "user" ? names.directory.user(name.text) : undefined;
  if (!sources && !user?.profiles.some((profile) => list.hasKey(nameKey(profile)))) return undefined;
  const access = accessChecker(
    list.spellings(),
    settings,
  )(user ?? { login: name.text, status: "released", profiles: [] });
  if (!access.allowed) return undefined;

  const later = calls.slice(calls.indexOf(call) + 1);
  const adder = sources && later.findLast((other) => adds(other, name));
  if (adder) {
    if (adder.exit === call.exit || overrules(adder, call)) return undefined;
    return `but ${ExitLines.of(adder.exit).placeOf("grant", name, adder.change?.reasons?.get(name.key))} adds the name afterwards`;
  }
  // A Before hook shapes only one of the lists, so the name may well come from another.
  if (!seesWholeList(call.hook) || !user) return undefined;
  const inPlaceOfProfile = sources?.find(({ type }) => type === "restriction");
  if (inPlaceOfProfile) return `who still gets in through a profile, for which ${inPlaceOfProfile.at} lists members`;
  const profiles = access.via
    .map((entry) => names.resolve(entry))
    .filter((profile) => !later.some((other) => adds(other, profile) && overrules(other, call)))
    .filter((profile) => !keepsOnPurpose(call, name, profile, list, input.document));
  if (profiles.length === 0) return undefined;
  return `who still gets in through ${profiles.map(({ text }) => quote(text)).join(" and ")}`;
}

/** Adds a warning for each revoke that keeps nobody out. It must see the list after the restrictions. */
export function withLostRevokes(trace: BuildTrace): BuildTrace {
  const { result, list, calls } = trace;
  if (!result.ok || !list) return trace;
  const warnings: Warning[] = [];
  for (const call of calls) {
    for (const name of call.change?.revoked ?? []) {
      const why = warnings.length < MAX_WARNINGS ? whyLost(name, call, list, trace) : undefined;
      if (why === undefined) continue;
      const place = ExitLines.of(call.exit).placeOf("revoke", name, call.change?.reasons?.get(name.key));
      warnings.push({ code: "no_effect", message: `${place} revokes ${quote(name.text)}, ${why}. ${ADVICE}` });
    }
  }
  return warnings.length === 0
    ? trace
    : { ...trace, result: { ...result, warnings: [...result.warnings, ...warnings] } };
}
