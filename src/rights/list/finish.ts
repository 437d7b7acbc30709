import { LIMITS } from "../../support/limits.js";
import { quote } from "../../support/quote.js";
import { countEntriesRead } from "./access.js";
import { type Draft, LIST_TOO_LONG } from "./exits/draft.js";
import { entriesOf, linesOf, nameKey } from "./list.js";
import { type Listed, Listing, listingOf } from "./listing.js";
import type { Names } from "./names.js";
import { type BuildSuccess, Refusal, type Revocation, type Warning } from "./result.js";
import type { ListSettings } from "./settings.js";

/** Puts protected names first, then deny entries, then the rest in the order in which they were added. */
function orderFinalList(draft: Draft, settings: ListSettings, names: Names): Listing {
  const list = new Listing();
  for (const name of settings.protected) list.note(names.resolve(name), { type: "protected", at: "protected" });
  const rest: Listed[] = [];
  for (const item of draft.list.items) {
    const { denies } = item.name;
    if (denies && list.has(denies)) {
      draft.warnings.push({
        code: "protected_name",
        message: `${quote(denies.text)} is protected and cannot be denied.`,
      });
      continue;
    }
    if (denies) list.set(item);
    else rest.push(item);
  }
  list.merge(rest);
  return list;
}

/** Warns of a list that DOCUMENTS would not read to its end. `cause` is a sentence that says why it is so long. */
export function lengthWarnings(text: string, maxLength: number, cause = ""): Warning[] {
  if (text.length <= maxLength) return [];
  const names = linesOf(text);
  const ignored = names.slice(countEntriesRead(names, maxLength)).join(", ");
  const message = `The list has ${text.length} characters, and DOCUMENTS reads only the first ${maxLength}. ${cause && `${cause} `}It would ignore: ${ignored}`;
  return [{ code: "too_long", message }];
}

/** Turns a list into the parts of a result that describe it. Throws a `Refusal` if it is too long to store. */
export function describeList(
  list: Listing,
  storedRights: string,
  names: Names,
): Pick<BuildSuccess, "added" | "removed" | "entries"> & { text: string } {
  const { text, items } = list;
  if (text.length > LIMITS.listChars) throw new Refusal("invalid_result", LIST_TOO_LONG);
  // Most stored entries are still on the list, which saves looking them up in the directory.
  const resolve = (entry: string) => list.getByKey(nameKey(entry))?.name ?? names.resolve(entry);
  const stored = listingOf(entriesOf(storedRights).map(resolve));
  return {
    text,
    added: items.filter(({ name }) => !stored.has(name)).map(({ name }) => name.text),
    removed: stored.items.filter(({ name }) => !list.has(name)).map(({ name }) => name.text),
    entries: items.map(({ name, sources }) => ({ name: name.text, kind: name.kind, sources: sources.slice() })),
  };
}

/** Returns the revocations of names that are not on the final list. Warns about each revoked name that is protected. */
function effectiveRevocations(draft: Draft, list: Listing): Revocation[] {
  const revoked: Revocation[] = [];
  for (const { name, revocation } of draft.revoked?.values() ?? []) {
    const sources = list.get(name)?.sources;
    if (!sources) revoked.push(revocation);
    else if (sources[0]?.type === "protected") {
      draft.warnings.push({
        code: "protected_name",
        message: `${revocation.at} revokes ${quote(revocation.name)}, which is protected and stays.`,
      });
    }
  }
  return revoked;
}

/** Puts the draft's list into its final order, and compares it with the stored list. `initialRights` is the text to store. */
export function finishBuild(
  draft: Draft,
  document: { id: string; storedRights: string; initialRights: string },
  workspace: { settings: ListSettings; names: Names; revision: string },
): BuildSuccess {
  const { settings, names, revision } = workspace;
  const { warnings } = draft;
  draft.join();
  const list = orderFinalList(draft, settings, names);
  draft.list = list;

  const { text, added, removed, entries } = describeList(list, document.storedRights, names);
  for (const { name, kind, sources } of entries) {
    if (kind !== "unknown") continue;
    warnings.push({
      code: "unknown_name",
      message: `${quote(name)} (from ${sources[0]?.at}) is not in the directory.`,
    });
  }
  warnings.push(...lengthWarnings(text, settings.maxLength));

  const { rightsFields } = settings;
  return {
    id: document.id,
    ok: true,
    revision,
    fields: {
      [rightsFields.rights]: text,
      [rightsFields.initial]: document.initialRights,
      [rightsFields.workflow]: draft.participants.text,
    },
    added,
    removed,
    entries,
    revoked: effectiveRevocations(draft, list),
    warnings,
    log: draft.log,
  };
}
