// Decides whether a search finds a text. SQLite and PostgreSQL differ in case and umlauts, so this is not left to SQL.

const SPELLED_OUT: Record<string, string> = { ä: "ae", ö: "oe", ü: "ue" };
const withoutMarks = (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "");

/** Returns the spellings under which a text is compared: "Müller" gives "mueller" and "muller". */
function spellingsOf(text: string): string[] {
  const lower = text.toLowerCase();
  if (/^[ -~]*$/.test(lower)) return [lower];
  const composed = lower.normalize("NFC").replaceAll("ß", "ss").replaceAll("ı", "i");
  return [composed.replace(/[äöü]/g, (umlaut) => SPELLED_OUT[umlaut] ?? umlaut), composed].map(withoutMarks);
}

/** Prepares a text for `matcherFor`. Prepared texts may be joined with line breaks. */
export function toSearchable(text: string): string {
  return spellingsOf(text).join("\n");
}

/** A text matches if it contains each word of the search, in any order. No character is a wildcard. */
export function matcherFor(search: string): (searchable: string) => boolean {
  const words = (search.match(/[^\s,]+/g) ?? []).map(spellingsOf);
  return (searchable) =>
    words.length > 0 && words.every((spellings) => spellings.some((word) => searchable.includes(word)));
}
