import type { DocumentSource } from "../../analysis/check/documents/check-documents.js";
import type { Side } from "../../analysis/diff/entry-index.js";
import type { Recorded } from "../../analysis/diff/impact.js";
import type { Outcome } from "../../pipeline/build-stream.js";
import { type Builder, failed } from "../../pipeline/build-trace.js";
import { withoutItemPrefix } from "../../pipeline/names/mask-names.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { fieldKey } from "../../rights/list/list.js";
import type { DocumentRecord } from "../../sources/documents/document-record.js";
import { isRecord } from "../../sources/schema.js";
import { quote } from "../../support/quote.js";
import { mapInSlices } from "../../support/slices.js";
import { parsePeople, toNames } from "../record/people.js";
import type { DecisionState, LatestState } from "../records.js";
import type { StoreProcess } from "../store-process.js";
import { neededMaskedFields } from "./needed-fields.js";
import { allPages } from "./pages.js";

/** A page arrives as one message, which cannot be unpacked in slices. So it is small. */
const STATES_PER_PAGE = 128;

/** Returns the input of a decision, so that it can be built again. */
export function toDocumentRecord({ document, fault, adopts }: DecisionState): DocumentRecord {
  return { value: document, ...(fault !== undefined && { fault }), ...(adopts && { adopts }) };
}

/** Returns the names in `fields` that are one of `names` in another spelling. */
function otherSpellings(names: readonly string[], fields: object): string[] {
  if (names.every((name) => name in fields)) return [];
  const keys = names.map(fieldKey);
  return Object.keys(fields).filter((name) => !names.includes(name) && keys.includes(fieldKey(name)));
}

/** Returns the document as it is after DOCUMENTS has stored the result: with the new lists, and no pending forward. */
export function withResultStored(state: DecisionState): DocumentRecord {
  const { document, result } = state;
  if (!result.ok || !isRecord(document)) return toDocumentRecord(state);
  const given = isRecord(document.fields) ? document.fields : {};
  const fields = { ...given, ...result.fields };
  // A rights field that the document has spelt in another way would now be there twice.
  for (const name of otherSpellings(Object.keys(result.fields), given)) delete fields[name];
  return { value: { ...document, forwardTo: [], fields } };
}

export function describeMaskedFields(fields: readonly string[]): string {
  return `It needs the masked field ${fields.map((name) => quote(name)).join(" and ")}, whose value the history lacks.`;
}

/** The latest recorded state of every document. A change of the workspace is previewed on these documents. */
export class LatestStates {
  readonly #states = new WeakMap<DocumentRecord, LatestState>();

  constructor(private readonly store: StoreProcess) {}

  async *batches(): AsyncGenerator<DocumentRecord[]> {
    for await (const { items } of allPages((after) => this.store.ask("latestStates", after, STATES_PER_PAGE))) {
      yield await mapInSlices(items, (json) => {
        const state = JSON.parse(json) as LatestState;
        const record = withResultStored(state);
        this.#states.set(record, state);
        return record;
      });
    }
  }

  /** Returns what a diff compares with, for a record that `batches` has returned. */
  recordedOf(record: DocumentRecord): Recorded | undefined {
    const state = this.#states.get(record);
    return state && { isOk: state.result.ok, list: state.lastList };
  }

  /** Whether a record from `batches` has failed in the same way as its latest decision. */
  failsAsRecorded({ record, trace: { result } }: Outcome): boolean {
    const recorded = this.#states.get(record)?.result;
    return !result.ok && recorded?.ok === false && recorded.error.message === result.error.message;
  }

  /** Returns the users and list settings of the last recorded revision, which are the "before" side of a diff. */
  async recordedSide({ settings }: Snapshot): Promise<Side | undefined> {
    const [last] = (await this.store.ask("changes", 0, 1, true)).items;
    const [file] = last ? await this.store.ask("filesOf", last.revision, ["people"]) : [];
    if (!file) return undefined;
    const people = parsePeople(Buffer.from(file.bytes).toString());
    return { names: toNames(people), settings: { ...settings, ...people.settings } };
  }

  /** Returns the documents in the form that `checkDocuments` takes. */
  asSource(builder: Builder): Omit<DocumentSource, "now"> {
    const { history, itemsField } = builder.snapshot.settings;
    const hiddenFields = history?.mask.flatMap((name) => [name, withoutItemPrefix(name, itemsField)]);
    return { batches: this.batches(), builder: this.withMaskCheck(builder), hiddenFields };
  }

  /** Returns the masked fields that the build of a record from `batches` has needed. */
  maskedFieldsIn({ record, trace }: Outcome): string[] {
    return neededMaskedFields(this.#states.get(record)?.masked, trace);
  }

  /** Wraps a builder so that a document fails if its build needs a masked field. Its list would only be a guess. */
  withMaskCheck(builder: Builder): Builder {
    const build: Builder["build"] = async (record, now, signal) => {
      const trace = await builder.build(record, now, signal);
      const needed = this.maskedFieldsIn({ record, trace });
      if (needed.length === 0) return trace;
      const message = `It cannot be checked. ${describeMaskedFields(needed)}`;
      return { ...trace, result: failed(trace.snapshot, trace.result.id, { code: "invalid_document", message }) };
    };
    return { snapshot: builder.snapshot, build };
  }
}
