import type { FastifyRequest } from "fastify";
import * as z from "zod/mini";
import { LatestStates } from "../../history/query/latest-states.js";
import type { Builder } from "../../pipeline/build-trace.js";
import { idOf } from "../../sources/documents/document-checker.js";
import type { DocumentRecord } from "../../sources/documents/document-record.js";
import type { DocumentSource } from "../console-api.js";
import { parseInput } from "../http/http-error.js";
import type { Service } from "../service.js";
import { readUploads, uploadSchema } from "./uploads.js";

const bodySchema = z.object({ documents: z.optional(z.array(uploadSchema)) });

type Batches = AsyncIterable<DocumentRecord[]>;

export interface ReviewDocuments {
  source: DocumentSource;
  batches: Batches;
  /** Wraps the builder of the new rules, so that a recorded document fails if it needs a masked field. */
  wrapBuilder?: (builder: Builder) => Builder;
}

/** Yields the uploaded documents, and then the recorded documents whose id was not among the uploads. */
async function* uploadsFirst(uploaded: Batches, recorded: Batches): Batches {
  const trimmedId = ({ value }: DocumentRecord) => idOf(value).trim();
  const ids = new Set<string>();
  for await (const batch of uploaded) {
    for (const record of batch) ids.add(trimmedId(record));
    yield batch;
  }
  for await (const batch of recorded) yield batch.filter((record) => !ids.has(trimmedId(record)));
}

/** Returns the documents on which a review computes who gains and loses access, or undefined if there is no source. */
export function documentsForReview(request: FastifyRequest, service: Service): ReviewDocuments | undefined {
  const { documents = [] } = parseInput(bodySchema, request.body);
  const uploaded = readUploads(documents, service);
  if (!service.history) return documents.length > 0 ? { source: "upload", batches: uploaded } : undefined;
  const latestStates = new LatestStates(service.history.store.reader);
  return {
    source: documents.length > 0 ? "both" : "history",
    batches: uploadsFirst(uploaded, latestStates.batches()),
    wrapBuilder: (builder) => latestStates.withMaskCheck(builder),
  };
}
