// The schemas of the public API. The routes check requests with them, and openapi.ts turns them into the OpenAPI
// document, in which the `describe` texts appear.

import * as z from "zod/mini";
import { HOOK_ORDER } from "../rights/list/exits/hooks.js";
import { ERROR_CODES, SOURCE_TYPES } from "../rights/list/result.js";
import { documentSchema } from "../sources/documents/document-checker.js";
import { closedObject } from "../sources/schema.js";

export const MAX_DOCUMENTS = 10_000;

export const nowQuery = closedObject({
  now: z.optional(z.string()).check(z.describe("Build as of this ISO date or time.")),
});
const flag = (description: string) =>
  z.optional(z.enum(["true", "false"], "must be true or false")).check(z.describe(description));
export const rightsQuery = closedObject({
  ...nowQuery.shape,
  adopt: flag("Where the workflow list is empty, the stored names that nothing else grants join it."),
  dryRun: flag("The result will not be stored, so it is neither logged nor recorded as a decision."),
  confirm: flag("In a dry run, a result whose lists are stored already goes into the history, unless that has it."),
  brief: flag("Returns only what a caller needs to store the rights, in ASCII."),
  initialRights: z
    .optional(z.literal("document", 'must be "document"'))
    .check(z.describe('Refuses the request unless the configuration has "initialRights": "document".')),
});
export const directoryQuery = closedObject({
  force: flag("Takes the directory even if over a tenth of the users would vanish."),
  principal: z
    .optional(z.string().check(z.regex(/^[^\p{Cc}]{1,200}$/u, "must be a name of up to 200 characters")))
    .check(z.describe("The principal of DOCUMENTS that sends it. Only the first one to name itself is accepted.")),
  takeOver: flag(
    'Takes the directory although "principal" is another one than before, and accepts that one from now on.',
  ),
  upload: z
    .optional(z.string().check(z.regex(/^[\w-]{1,64}$/, "must be up to 64 letters, digits and hyphens")))
    .check(z.describe("For a directory in parts: a name of your choice, the same for all its parts.")),
  part: z
    .optional(z.string().check(z.regex(/^[1-9]\d{0,3}$/, "must be a number from 1 to 9999")))
    .check(z.describe("The number of this part, from 1.")),
  last: flag("This is the last part, with which all take effect."),
});
const paging = {
  after: z
    .optional(z.string().check(z.regex(/^-?\d{1,15}\.\d{1,9}$/, 'must be the "next" of the page before')))
    .check(z.describe('The "next" of the page before.')),
  limit: z
    .optional(z.string().check(z.regex(/^([1-9]\d{0,3}|10000)$/, "must be a number from 1 to 10000")))
    .check(z.describe("The most items on a page. Default: 1000.")),
};
const documentId = z.string().check(z.describe("A document's id."));
const moment = z.optional(z.string()).check(z.describe("As of this ISO date or time. Default: the present."));
const period = {
  from: z
    .optional(z.string())
    .check(z.describe('In place of "at": the start of a period. Default: the start of the history.')),
  until: z
    .optional(z.string())
    .check(z.describe("The end of the period. A date alone includes that day. Default: the present.")),
};
export const historyQueries = {
  who: closedObject({ id: documentId, at: moment, ...period, ...paging }),
  access: closedObject({
    login: z.string().check(z.describe("A login, or the name of a profile.")),
    at: moment,
    ...period,
    listed: flag("The documents whose list has the login itself, also if the user is locked or gone."),
    ...paging,
  }),
  everyone: closedObject({ at: moment, ...paging }),
  failing: closedObject(paging),
  decisions: closedObject({ id: documentId, ...paging }),
  changes: closedObject({ newestFirst: flag("Returns the latest change first."), ...paging }),
  decision: closedObject({ decision: z.string().check(z.describe("A decision's id.")) }),
};
export const checkRequest = closedObject({ document: documentSchema, user: z.string().check(z.describe("A login.")) });

const names = z.array(z.string());
const reason = z.optional(z.string());
const decision = z.optional(z.string()).check(z.describe("Its id in the history, if there is one."));
const place = { file: z.optional(z.string()), line: z.optional(z.number()) };

export const success = z.object({
  id: z.string(),
  ok: z.literal(true),
  revision: z.string(),
  decision,
  fields: z.record(z.string(), z.string()).check(z.describe("The three rights fields, to store with the document.")),
  added: names,
  removed: names,
  entries: z.array(
    z.object({
      name: z.string(),
      kind: z.enum(["user", "profile", "unknown"]),
      sources: z.array(z.object({ type: z.enum(SOURCE_TYPES), at: z.string(), reason })),
    }),
  ),
  revoked: z.array(z.object({ name: z.string(), at: z.string(), reason })),
  warnings: z.array(z.object({ code: z.string(), message: z.string() })),
  log: z.string(),
});

export const failure = z.object({
  id: z.string(),
  ok: z.literal(false),
  revision: z.string(),
  decision,
  log: z.string(),
  error: z.object({ code: z.enum(ERROR_CODES), message: z.string(), ...place }),
});
export const brief = z.object({
  id: z.string(),
  ok: z.literal(true),
  revision: z.string(),
  decision,
  store: z
    .array(z.tuple([z.string(), z.string()]))
    .check(z.describe("The rights fields that differ from those sent, with their new text. Write them in this order.")),
  added: names,
  removed: names,
  denied: names.check(z.describe("The deny entries among those added.")),
  adopted: names,
  adoptedProfiles: names,
  warnings: names,
});
export const directorySaved = z.object({
  revision: z.string(),
  users: z.number(),
  profiles: z.number(),
  warnings: z.optional(z.array(z.object({ message: z.string(), ...place, entry: reason }))),
});
export const access = z.object({
  allowed: z.boolean(),
  via: names.check(z.describe("The entries that let the user in, or the deny entries that keep the user out.")),
  warnings: z.optional(success.shape.warnings).check(z.describe("The doubts that the list rests on, if it has any.")),
});
export const refusal = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

export const status = z.object({
  revision: z.string(),
  loadedAt: z.string(),
  rulesSince: z
    .nullable(z.string())
    .check(z.describe("The last day, up to today, on which a rule came into force or had run out.")),
  clock: z
    .object({
      now: z.string(),
      timeZone: z.string(),
      offsets: z.array(z.object({ at: z.string(), minutes: z.number() })),
    })
    .check(
      z.describe("The service's time, and its zone's offset from UTC now and in each of the next three quarters."),
    ),
  rightsFields: z.object({ rights: z.string(), initial: z.string(), workflow: z.string() }),
  protected: names,
  maxLength: z.number(),
  fileTypes: names,
  initialRights: z.enum(["rules", "document"]).check(z.describe("Where a document's initial rights come from.")),
  hasRules: z.boolean().check(z.describe("Whether the workspace has at least one rule.")),
  attributes: names.check(z.describe("The $ attributes that the exits' sources name.")),
  exits: z
    .array(z.object({ name: z.string(), hooks: z.array(z.enum(HOOK_ORDER)) }))
    .check(z.describe("Before hooks run in this order, and then After hooks.")),
  bundles: z.array(
    z.object({
      name: z.string(),
      version: z.string(),
      fileTypes: names,
      grant: names,
      revoke: names,
      tables: z.optional(names),
    }),
  ),
  history: z
    .nullable(z.object({ ok: z.boolean(), error: z.nullable(z.string()) }))
    .check(z.describe("Whether the history can store decisions, and why not. Null without a history.")),
  lastReloadError: z
    .nullable(
      z.object({
        message: z.string(),
        ...place,
        at: z.string(),
        waiting: z
          .array(z.object({ file: z.string(), change: z.enum(["added", "changed", "removed"]) }))
          .check(z.describe("The other changed files, which have no effect until the error is fixed.")),
      }),
    )
    .check(z.describe("Why the files as they are now do not load.")),
});
export type ServiceStatus = z.output<typeof status>;
