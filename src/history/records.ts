// The types of what the history stores and returns. open.ts explains the history as a whole.
import type { Absence } from "../rights/directory/directory.js";
import type { BuildFailure, BuildSuccess } from "../rights/list/result.js";

/**
 * One file of a revision. Files with the roles `people` and `rows` are derived from the directory, the rules and the
 * restrictions. They have one line for each user or row, so that they are easy to query and compare.
 */
export interface RevisionFile {
  name: string;
  role: "config" | "directory" | "rules" | "restrictions" | "table" | "exit" | "people" | "rows";
  bytes: Uint8Array;
}

/** A decision's input and result. */
export interface DecisionState {
  document: unknown;
  /** Why the input could not be read. */
  fault?: string | undefined;
  /** Whether the build was asked to adopt the names of the stored list. */
  adopts?: boolean | undefined;
  /** The fields whose values were removed or changed by masking. */
  masked?: string[] | undefined;
  result: Omit<BuildSuccess, "revision" | "decision"> | Omit<BuildFailure, "revision" | "decision">;
}

export interface RecordingOptions {
  /** The time that the build used as "now". */
  now: number;
  /** If the state equals the document's latest, nothing is stored, and the id of the latest decision is returned. */
  skipIfUnchanged?: boolean;
}

/** A decision as the host sends it to the store. */
export interface NewDecision extends RecordingOptions {
  /** The id of the document. */
  id: string;
  revision: string;
  /** The `DecisionState`, as JSON. */
  state: string;
  /** The names on the list, one on each line. Null if the build failed. */
  list: string | null;
}

export interface Decision extends DecisionState {
  decision: string;
  at: string;
  /** The time that the build used as "now". It can differ from `at`, when the decision was recorded. */
  now: string;
  revision: string;
}

/** One row in a document's timeline: a decision, with the names that it added to the list and removed from it. */
export interface DecisionSummary extends Pick<Decision, "decision" | "at" | "revision"> {
  ok: boolean;
  added: string[];
  removed: string[];
}

export interface FileChange {
  file: string;
  change: "added" | "removed" | "changed";
  /** The first rows or lines that were added and removed. `more` counts those that are not listed. */
  added: string[];
  removed: string[];
  more: number;
  /** Who saved this file, or null if it was changed on the disk. Present only if the change's `by` is not true of all its files. */
  by?: string | null;
}

/** Whether a process has started with a revision, or has loaded it while it was running. */
export type ChangeCause = "started" | "loaded";

/** A document's latest state, with the list of its last successful decision. */
export type LatestState = DecisionState & { lastList?: string[] };

/** A revision became active at the time `at`. With `erased`, a document was erased then, and the revision stayed. */
export interface RevisionChange {
  at: string;
  revision: string;
  /** Who saved the change. Null if the files were changed directly on the disk. */
  by: string | null;
  /** Why it was saved, if the author has said so. */
  reason?: string;
  changes: FileChange[];
  /** Nothing was loaded. A running process still used this revision, after another one had displaced it. */
  resumed?: true;
  erased?: { decisions: number };
}

/** The time of a question, in milliseconds: a moment, or a period with both its ends. A `from` of null is the history's start. */
export type When = number | { from: number | null; until: number };

export interface Period {
  from: string;
  until: string;
}

export interface AccessTimes {
  /** The list's entries that gave the access. */
  via: string[];
  /** When the access existed. Only the answer for a period has it. */
  periods?: Period[];
}

/** A user who could open a document. */
export interface Reader extends AccessTimes {
  login: string;
}

/** A document that a user could open. */
export interface ReadableDocument extends AccessTimes {
  id: string;
}

/** How many documents a user could open through one name, which is the login or a profile. */
export interface AccessCount {
  login: string;
  via: string;
  documents: number;
}

/** A document whose latest decision failed. */
export interface FailingDocument extends Pick<Decision, "decision" | "at"> {
  id: string;
  error: BuildFailure["error"];
}

/** `next` is where the following page starts, or null at the end. */
export interface Page<Item> {
  items: Item[];
  next: number | null;
}

/**
 * A user's status at the time in question. Only an `active` user can open documents, whatever the lists say.
 * `unrecorded` means that the time is before the history starts, and `profile` that the name is that of a profile. In a
 * period, a user is `active` who was so at any time.
 */
export type UserStanding = "active" | "locked" | "unknown" | "unrecorded" | "profile";

export interface TimedPage<Item> extends Page<Item> {
  /** The part of the asked period that the history covers, or null if there is none. A moment's answer lacks it. */
  period?: Period | null;
}

export interface ReadersPage extends TimedPage<Reader> {
  /** The decision behind the last list of that time, or null if the document had no list yet. */
  decision: string | null;
  /** For a period: when the document had which list, and the decision behind each. */
  lists?: (Period & { decision: string })[];
}

export interface AccessPage extends TimedPage<ReadableDocument> {
  standing: UserStanding;
}

/** A document, a person or a profile that a search has found. */
export interface Match {
  kind: "document" | "user" | "profile";
  /** The id, the login or the profile's name. */
  name: string;
  fullName?: string | undefined;
  /** The person is no longer in the directory. */
  hasLeft?: boolean;
}

export interface MatchesPage extends Page<Match> {
  total: number;
  /** If nothing matches: the names that are spelled almost like the text. */
  similar: Match[];
}

/** What the history knows about a user, besides the lock and the profiles. */
export interface UserDetails {
  fullName: string;
  email: string;
  superior: string;
  /** `fileType` is null for the agents who act for all file types. */
  agents: { fileType: string | null; logins: string[] }[];
  absence: Absence | null;
}

export interface PersonEntry extends UserDetails {
  login: string;
  isLocked: boolean;
  profiles: string[];
  /** When the person was removed from the directory. All else is then as it was just before. */
  leftAt: string | null;
}

export interface Member {
  login: string;
  fullName: string;
  isLocked: boolean;
}

/** What the directory had under a name: a person, or a profile with a page of its members, or neither. */
export interface DirectoryEntry extends Page<Member> {
  person?: PersonEntry;
  profile?: { name: string; members: number };
}

export interface AffectedPerson {
  login: string;
  /** What changed: the user, the user's profiles, or a setting such as `protected`. */
  cause: "added" | "removed" | "locked" | "unlocked" | "profiles" | "settings";
  /** For the cause `profiles`: those of the document's list that the user has joined and left. */
  joined?: string[];
  left?: string[];
}

/** A line of an answer, with the name that its person had then. */
export type Named<Line> = Line & { fullName: string };

/** At the time `at`, people gained or lost a document, without any change of its list. */
export interface ReadersChange {
  at: string;
  gained: AffectedPerson[];
  lost: AffectedPerson[];
}
