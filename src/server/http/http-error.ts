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

/** Checks the body or the query of a request against a schema. Throws a 400 error with the first five problems. */
export function parseInput<Schema extends z.ZodMiniType>(
  schema: Schema,
  value: unknown,
  what = "The body",
): z.output<Schema> {
  const checked = check(schema, value, what);
  if (!checked.faults) return checked.data;
  throw new HttpError(
    400,
    "bad_request",
    checked.faults
      .slice(0, 5)
      .map(({ message }) => message)
      .join(" "),
  );
}

/** It does not name the cause, because `/readyz` needs no token. */
export function historyDown(): HttpError {
  return new HttpError(503, "history_down", "The history does not work, so decisions get 503. The log says why.");
}
