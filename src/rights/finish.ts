import { type Draft, LIST_TOO_LONG } from "./draft.js";
import { LIMITS } from "./limits.js";
import { LINE_BREAK, linesOf, listText, nameKey, quote } from "./list.js";
import { type Listing, merge, note, textOfListing } from "./listing.js";
import type { Names } from "./names.js";
import { type BuildSuccess, type Entry, Refusal, type Revocation, type Warning } from "./result.js";
import type { ListSettings } from "./settings.js";

/** Protected names first, then deny entries, then the rest in first-seen order. */
function finalList(draft: Draft, settings: ListSettings, names: Names): Listing {
  const list: Listing = new Map();
  for (const name of settings.protected) note(list, names.resolve(name), { type: "protected", at: "protected" });
  if (settings.denyPrefix !== null) {
    for (const [key, item] of draft.list) {
      const { denies } = item.name;
      if (!denies) continue;
      if (!list.has(denies.key)) list.set(key, item);
      else {
        draft.warnings.push({
          code: "protected_name",
          message: `${quote(denies.text)} is protected and cannot be denied.`,
        });
        draft.list.delete(key);
      }
    }
  }
  merge(list, draft.list);
  return list;
}

/** The entries that do not fit, with their closing line break, into the characters that DOCUMENTS reads. */
export function entriesPast(maxLength: number, list: readonly string[]): string[] {
  let length = LINE_BREAK.length;
  return list.filter((name) => {
    length += name.length + LINE_BREAK.length;
    return length > maxLength;
  });
}

function lengthWarning(text: string, list: string[], maxLength: number): Warning {
  const message = `The list has ${text.length} characters, and DOCUMENTS reads only the first ${maxLength}. It would ignore: ${entriesPast(maxLength, list).join(", ")}`;
  return { code: "too_long", message };
}

function revocations(draft: Draft, list: Listing): Revocation[] {
  const revoked: Revocation[] = [];
  for (const [key, revocation] of draft.revoked) {
    const sources = list.get(key)?.sources;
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

/** The last step of a build: cleans the list and says how it differs from the stored one. */
export function finish(
  draft: Draft,
  document: { id: string; storedRights: string },
  workspace: { settings: ListSettings; names: Names; revision: string },
): BuildSuccess {
  const { settings, names, revision } = workspace;
  const { warnings } = draft;
  draft.join();
  const list = finalList(draft, settings, names);

  const stored = new Map<string, string>();
  for (const line of linesOf(document.storedRights)) {
    // Most stored names are still on the list, and need no look-up.
    const { key, text } = list.get(nameKey(line))?.name ?? names.resolve(line);
    stored.set(key, text);
  }
  const entries: Entry[] = [];
  const texts: string[] = [];
  const added: string[] = [];
  for (const { name, sources } of list.values()) {
    texts.push(name.text);
    entries.push({ name: name.text, kind: name.kind, sources: [...sources] });
    if (!stored.delete(name.key)) added.push(name.text);
    if (name.kind === "unknown") {
      warnings.push({
        code: "unknown_name",
        message: `${quote(name.text)} (from ${sources[0]?.at}) is not in the directory.`,
      });
    }
  }
  const rights = listText(texts);
  if (rights.length > LIMITS.listChars) throw new Refusal("invalid_result", LIST_TOO_LONG);
  if (rights.length > settings.maxLength) warnings.push(lengthWarning(rights, texts, settings.maxLength));

  const { rightsFields } = settings;
  return {
    id: document.id,
    ok: true,
    revision,
    fields: {
      [rightsFields.rights]: rights,
      [rightsFields.initial]: textOfListing(draft.granted),
      [rightsFields.workflow]: textOfListing(draft.participants),
    },
    added,
    removed: [...stored.values()],
    entries,
    revoked: revocations(draft, list),
    warnings,
    log: draft.log,
  };
}
