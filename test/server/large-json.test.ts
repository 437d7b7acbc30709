import { expect, test } from "vitest";
import { jsonPieces } from "../../src/server/http/large-json.js";

test.each([0, 1, 500, 501, 5000])(
  "the pieces of an answer with %i items are short, and add up to its JSON",
  (length) => {
    const gains = Array.from({ length }, (_, at) => ({ login: `Mü"${at}`, via: [] }));
    const answer = { missing: undefined, 'a"b': null, cases: {}, impact: { documents: 1, gains, last: undefined } };
    const pieces = [...jsonPieces(answer)];
    expect(pieces.join("")).toBe(JSON.stringify(answer));
    expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThan(20_000);
  },
);
