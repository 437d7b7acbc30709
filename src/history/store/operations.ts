import { access, who } from "./access.js";
import { addDecisions, tryWriting } from "./add-decisions.js";
import type { Database } from "./database/database.js";
import { decision, decisionsOn, failing, latestDecision, latestStates } from "./decisions.js";
import { countDocuments, countFailing } from "./document-counts.js";
import { everyone } from "./everyone.js";
import { indexLists } from "./grants.js";
import { directoryEntry, fullNames } from "./lookup/directory-entry.js";
import { readersChanges } from "./lookup/readers-changes.js";
import { searchDocuments, searchNames } from "./lookup/search.js";
import { erase, pruneDocuments, pruneRevisions, scrub } from "./removal.js";
import { noteAuthor } from "./revisions/authors.js";
import { changes, diffFromLatest, keepDiff } from "./revisions/changes.js";
import { addChange, checkIn, checkOut } from "./revisions/in-force.js";
import { restoreMissingChanges } from "./revisions/missing-changes.js";
import { addPackedRevision, addRevision, filesOf, packRevision } from "./revisions/revisions.js";
import { present, trustedTime } from "./time/clock.js";
import { repair } from "./time/repair.js";

/** Every operation that the host can request, grouped by the kind of transaction that it runs in. */
export const OPERATIONS = {
  write: {
    addDecisions,
    indexLists,
    addRevision,
    addPackedRevision,
    addChange,
    checkIn,
    checkOut,
    restoreMissingChanges,
    repair,
    trustedTime,
    noteAuthor,
    erase,
    pruneDocuments,
    pruneRevisions,
    tryWriting,
  },
  read: {
    present,
    who,
    access,
    everyone,
    searchDocuments,
    searchNames,
    directoryEntry,
    fullNames,
    readersChanges,
    failing,
    decision,
    latestDecision,
    decisionsOn,
    changes,
    filesOf,
    latestStates,
    countDocuments,
    countFailing,
    packRevision,
    diffFromLatest,
    keepDiff,
  },
  withoutTransaction: {
    scrub,
    backUp: (database: Database, path: string) => database.backUp(path),
  },
};

export type Operations = typeof OPERATIONS.write & typeof OPERATIONS.read & typeof OPERATIONS.withoutTransaction;

/** A SQLite file, or the URL of PostgreSQL. Only a process that records may make the store. */
export type Location = ({ path: string } | { url: string }) & { isRecording: boolean };

export interface Request {
  location: Location;
  name: keyof Operations;
  values: unknown[];
  /** How long the host waits for the reply. */
  timeoutMs: number;
}

/** Asks the host to wait this long from now on, in place of the request's time. */
export type Extension = Pick<Request, "timeoutMs">;

export type Reply = { value: unknown } | { message: string; code: string | undefined };
