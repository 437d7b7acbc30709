import { distance } from "fastest-levenshtein";
import { likelyTypoOf } from "../../../rights/values/doubts/likely-typo.js";
import { lookAlikeKey } from "../../../rights/values/doubts/look-alike.js";
import { quote } from "../../../support/quote.js";

const MAX_TEXTS = 30_000;
const MAX_CHARS = 100;
const MAX_SHOWN = 3;

/** The distinct texts that the documents have, such as the values of one field, as far as they fit into a bounded memory. */
export class SeenTexts {
  /** Each text with its `lookAlikeKey`, which is worked out when it is first needed. */
  readonly #texts = new Map<string, string | undefined>();

  /** Returns false if the text is known to have been added before. */
  add(text: string): boolean {
    if (this.#texts.has(text)) return false;
    // A text that was cut out of a longer one would keep all of that in memory. Its copy does not.
    if (this.#texts.size < MAX_TEXTS && text.length <= MAX_CHARS) this.#texts.set(structuredClone(text), undefined);
    return true;
  }

  /** Returns the added text of which this one is a likely typo. */
  likelyMeant(text: string): string | undefined {
    return likelyTypoOf(text, this.#texts.keys());
  }

  /** Returns the texts that are nearest to this one, quoted and joined for a message. Returns "" if there are none. */
  nearestTo(text: string): string {
    const wanted = lookAlikeKey(text.slice(0, MAX_CHARS));
    const best: { text: string; difference: number }[] = [];
    for (const [seen, knownKey] of this.#texts) {
      const key = knownKey ?? lookAlikeKey(seen);
      if (knownKey === undefined) this.#texts.set(seen, key);
      const difference = distance(wanted, key) / Math.max(wanted.length, key.length, 1);
      if (best.length === MAX_SHOWN && difference >= (best.at(-1)?.difference ?? 1)) continue;
      best.push({ text: seen, difference });
      best.sort((a, b) => a.difference - b.difference).splice(MAX_SHOWN);
    }
    return best.map((near) => quote(near.text)).join(", ");
  }
}
