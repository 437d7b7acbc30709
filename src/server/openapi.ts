import * as z from "zod/mini";
import { directoryOutlineSchema } from "../sources/directory/directory.js";
import { documentSchema } from "../sources/documents/document-checker.js";
import { packageVersion } from "../support/package.js";
import * as schemas from "./schemas.js";

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const json = (description: string, schema: object) => ({ description, content: { "application/json": { schema } } });
const errorResponse = (description: string) => json(description, ref("Refusal"));

function jsonSchemaOf(schema: z.core.$ZodType): Record<string, unknown> {
  const { $schema: _, ...described } = z.toJSONSchema(schema, { io: "input" });
  return described;
}

const describePage = (item: string) => `"items", each ${item}, and "next", which is null on the last page.`;
/** The summary of each route, and the description of its response. */
const HISTORY_ROUTES = {
  who: ["Who could open a document", describePage("with login, via and, for a period, periods")],
  access: [
    "Which documents a person could open, or a profile opened",
    describePage("with id, via and, for a period, periods"),
  ],
  everyone: [
    "How many documents each person could open through each name",
    describePage("with login, via and documents"),
  ],
  failing: ["The documents whose latest decision failed", describePage("with id, decision, at and error")],
  decisions: [
    "The decisions on a document, oldest first",
    describePage("with decision, at, revision, ok, added and removed"),
  ],
  changes: [
    "The changes of the workspace, and the erasures",
    describePage(
      "with at, revision, by and changes (each with its own by if they have different authors), with reason if the author gave one, for an erasure with erased, and for a revision that counts again with resumed",
    ),
  ],
  decision: ["One decision", "Its at, now, revision, document and result."],
} as const;

/** Returns the OpenAPI document. It is generated from the same schemas that check the requests. */
export function openApi(): object {
  const namedSchemas = {
    Document: documentSchema,
    Check: schemas.checkRequest,
    Success: schemas.success,
    Brief: schemas.brief,
    Directory: directoryOutlineSchema,
    DirectorySaved: schemas.directorySaved,
    Failure: schemas.failure,
    Access: schemas.access,
    Status: schemas.status,
    Refusal: schemas.refusal,
  };
  const parametersOf = ({ shape }: z.ZodMiniObject) =>
    Object.entries(shape).map(([name, schema]) => ({
      name,
      in: "query",
      required: !z.safeParse(schema, undefined).success,
      schema: jsonSchemaOf(schema),
    }));
  const authErrors = {
    401: errorResponse("The token is missing or wrong."),
    403: errorResponse("Without a token: a foreign Host or origin."),
  };
  const bodyErrors = {
    ...authErrors,
    400: errorResponse("The body or the query is not valid."),
    413: errorResponse("The body is larger than 32 MB, or has too many documents."),
    415: errorResponse("The body is not application/json."),
    503: {
      ...errorResponse("The queue is full, the history does not work, or the service is shutting down."),
      headers: { "Retry-After": { schema: { type: "integer" } } },
    },
  };
  const probe = (summary: string, responses = {}) => ({
    get: { summary, security: [], responses: { 200: { description: "Yes." }, 403: authErrors[403], ...responses } },
  });
  return {
    openapi: "3.1.0",
    info: {
      title: "gacl-host",
      version: packageVersion(),
      description: "Builds the access lists of documents.",
    },
    security: [{ token: [] }, {}],
    paths: {
      "/v1/rights": {
        post: {
          operationId: "buildRights",
          summary: "Build the rights of one document, or of an array of them",
          parameters: parametersOf(schemas.rightsQuery),
          requestBody: {
            required: true,
            ...json("", {
              oneOf: [ref("Document"), { type: "array", items: ref("Document"), maxItems: schemas.MAX_DOCUMENTS }],
            }),
          },
          responses: {
            200: json("The result or, for an array, each document's.", {
              oneOf: [
                ref("Success"),
                ref("Brief"),
                { type: "array", items: { oneOf: [ref("Success"), ref("Brief"), ref("Failure")] } },
              ],
            }),
            409: errorResponse('The query has "initialRights", and the configuration does not agree.'),
            422: json("The document gets no new rights.", ref("Failure")),
            ...bodyErrors,
          },
        },
      },
      "/v1/check": {
        post: {
          operationId: "checkRights",
          summary: "Whether a user could open a document, by its newly built list",
          parameters: parametersOf(schemas.nowQuery),
          requestBody: { required: true, ...json("", ref("Check")) },
          responses: {
            200: json("The answer. An unknown user is not allowed.", ref("Access")),
            422: json("No list could be built.", { allOf: [ref("Failure"), ref("Access")] }),
            ...bodyErrors,
          },
        },
      },
      "/v1/directory": {
        put: {
          operationId: "replaceDirectory",
          summary: "Replace the directory, in one request or in parts. Needs GACL_SYNC_TOKEN or an admin token",
          security: [{ token: [] }],
          parameters: parametersOf(schemas.directoryQuery),
          requestBody: { required: true, ...json("", ref("Directory")) },
          responses: {
            ...bodyErrors,
            200: json("It is saved and active.", ref("DirectorySaved")),
            202: { description: "The part waits for the last one." },
            403: errorResponse("The token does not allow it, or the directory is not a JSON file."),
            409: errorResponse("Over a tenth of the users would vanish, or it belongs to another principal."),
            422: errorResponse('The workspace does not load with it. "problems" says why.'),
            503: errorResponse("It could not be saved, or is saved but not yet active."),
          },
        },
      },
      ...Object.fromEntries(
        Object.entries(HISTORY_ROUTES).map(([name, [summary, answer]]) => [
          `/v1/history/${name}`,
          {
            get: {
              summary: `${summary}. Needs an admin's or an auditor's token`,
              security: [{ token: [] }],
              parameters: parametersOf(schemas.historyQueries[name as keyof typeof HISTORY_ROUTES]),
              responses: {
                200: json(answer, { type: "object" }),
                ...authErrors,
                400: errorResponse("The query is not valid."),
                404: errorResponse("There is no history, or it does not have this."),
                410: errorResponse("That moment has been pruned."),
                503: errorResponse("The history does not work."),
              },
            },
          },
        ]),
      ),
      "/v1/status": {
        get: {
          operationId: "getStatus",
          summary: "What is loaded",
          responses: { 200: json("The status.", ref("Status")), ...authErrors },
        },
      },
      "/metrics": {
        get: { summary: "Prometheus metrics", responses: { 200: { description: "The text format." }, ...authErrors } },
      },
      "/healthz": probe("Whether the process lives"),
      "/readyz": probe("Whether it takes documents", {
        503: errorResponse("The queue is full, or it is shutting down."),
      }),
    },
    components: {
      securitySchemes: {
        token: { type: "http", scheme: "bearer", description: "GACL_TOKEN, if the service has one." },
      },
      schemas: Object.fromEntries(Object.entries(namedSchemas).map(([name, schema]) => [name, jsonSchemaOf(schema)])),
    },
  };
}
