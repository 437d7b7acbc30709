import type { FastifyReply } from "fastify";
import { isRecord } from "../../sources/schema.js";
import { mapInSlices } from "../../support/slices.js";

const ITEMS_PER_PIECE = 500;

/** Yields the JSON of plain data in pieces. Long arrays are cut between their items. */
export function* jsonPieces(value: unknown): Generator<string> {
  if (Array.isArray(value)) {
    yield "[";
    for (let at = 0; at < value.length; at += ITEMS_PER_PIECE)
      yield (at > 0 ? "," : "") + JSON.stringify(value.slice(at, at + ITEMS_PER_PIECE)).slice(1, -1);
    yield "]";
  } else if (isRecord(value)) {
    yield "{";
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    for (const [index, [key, member]] of members.entries()) {
      yield `${index > 0 ? "," : ""}${JSON.stringify(key)}:`;
      yield* jsonPieces(member);
    }
    yield "}";
  } else yield JSON.stringify(value);
}

/** Returns the body for an answer of many megabytes. Writing it at once would hold up decisions. */
export async function largeJson(reply: FastifyReply, answer: object): Promise<Buffer> {
  reply.type("application/json; charset=utf-8");
  return Buffer.concat(await mapInSlices(jsonPieces(answer), (piece) => Buffer.from(piece)));
}
