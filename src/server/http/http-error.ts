import type * as z from "zod/mini";
import { check } from "../../sources/schema.js";

/** An error that is sent as `{ "error": { "code", "message" } }`. The members of `details` are added beside `error`. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly details: object = {},
  ) {
    super(message);
  }
}

export function refuseWithoutHistory(): never {
  const message = 'This workspace keeps no history. Add "history" to its configuration, and start the service again.';
  throw new HttpError(404, "no_history", message);
}

/** Joins the first five faults that a schema has found into one message. */
export function describeFaults(faults: readonly { message: string }[]): string {
  return faults
    .slice(0, 5)
    .map(({ message }) => message)
    .join(" ");
}

/** Checks a part of a request against a schema. Throws a 400 error. */
export function parseInput<Schema extends z.ZodMiniType>(
  schema: Schema,
  value: unknown,
  what = "The body",
): z.output<Schema> {
  const checked = check(schema, value, what);
  if (checked.faults) throw new HttpError(400, "bad_request", describeFaults(checked.faults));
  return checked.data;
}

export function parseQuery<Schema extends z.ZodMiniType>(schema: Schema, query: unknown): z.output<Schema> {
  return parseInput(schema, query, "The query");
}

/** It does not name the cause, because `/readyz` needs no token. */
export function historyDown(): HttpError {
  return new HttpError(503, "history_down", "The history does not work, so decisions get 503. The log says why.");
}
