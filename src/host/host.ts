import type { LookUps, RightsMembers } from "../../types/platform.js";
import type { DocumentInput } from "../input/document.js";
import { didYouMean } from "../input/problems.js";
import { isRecord } from "../input/schema.js";
import type { BuildResult } from "../rights/result.js";
import { buildStream } from "./build-all.js";
import type { ConfigInput } from "./config-input.js";
import type { LoadedSet } from "./loaded-set.js";
import type { Log } from "./log.js";
import { lookUpsOf } from "./look-ups.js";
import { instantOf, type Moment } from "./now.js";
import { HostRights } from "./rights-gacl.js";
import { Workspace } from "./workspace.js";

export interface HostOptions {
  /** The path of `gacl.config.json` (the default), or its content, with data in place of paths if you like. */
  config?: string | ConfigInput | undefined;
  /** Your pino logger. Without one the library is silent. */
  logger?: Log | undefined;
}

export interface BuildOptions {
  /** The moment of the build, for absences, rules' validity and `Date` in exits. Default: the present. */
  now?: Moment | undefined;
}

/** Builds one document's list step by step, as scripts in DOCUMENTS do. */
export interface RightsGACL extends RightsMembers {
  /**
   * Runs the exits on `RightsInitial` and `RightsWF` as they stand, and gives the list in text form. It writes no field.
   * On failure it sets `Result` and `Error`, and rejects with a `GaclError`.
   */
  createGACLString(): Promise<string>;
}

export interface Host {
  /** Builds one document's rights. A bad document or a failing exit is a result with `ok: false`, not a rejection. */
  build(document: DocumentInput, options?: BuildOptions): Promise<BuildResult>;
  /**
   * Builds many at once, and gives the results in order. It reads ahead of its consumer only so far.
   * After 25 limit failures in a row it throws a `RunStopped`.
   */
  buildAll(
    documents: Iterable<DocumentInput> | AsyncIterable<DocumentInput>,
    options?: BuildOptions,
  ): AsyncGenerator<BuildResult, void>;
  /** Reads the document's stored `RightsInitial` and `RightsWorkflow`. Throws a `GaclError` for an invalid document. */
  readonly RightsGACL: new (
    document: DocumentInput,
    options?: BuildOptions,
  ) => RightsGACL;
  /** Looks up users and profiles. */
  readonly context: LookUps;
  /** Lets the builds under way finish, and ends the sandbox processes. */
  close(): Promise<void>;
}

const OPTIONS = ["config", "logger"];

/** Looks everything up in the set that is current at the time. */
function followingLookUps(workspace: Workspace): LookUps {
  const known = new WeakMap<LoadedSet, LookUps>();
  const current = () => {
    const lookUps = known.get(workspace.set) ?? lookUpsOf(workspace.set);
    known.set(workspace.set, lookUps);
    return lookUps;
  };
  return {
    findSystemUser: (login) => current().findSystemUser(login),
    findSystemUserByAlias: (alias) => current().findSystemUserByAlias(alias),
    findAccessProfile: (name) => current().findAccessProfile(name),
    getSystemUsers: (locked) => current().getSystemUsers(locked),
    getAccessProfiles: () => current().getAccessProfiles(),
  };
}

/** Loads a workspace. Rejects with a `LoadError` that lists every problem in its files. */
export async function createHost(options: HostOptions = {}): Promise<Host> {
  if (!isRecord(options as unknown))
    throw new TypeError('createHost takes an object, like { config: "gacl.config.json" }.');
  const stray = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (stray !== undefined)
    throw new TypeError(
      `createHost has no option "${stray}".${didYouMean(stray, OPTIONS, 2) || ' Settings go in "config".'}`,
    );
  const workspace = await Workspace.open(options.config ?? "gacl.config.json", { log: options.logger });
  const context = followingLookUps(workspace);
  const nowOf = (given: BuildOptions | undefined) => instantOf(given?.now, workspace.set.settings.calendar);

  const host: Host = {
    context,
    close: () => workspace.close(),
    build: async (value, given) => (await workspace.buildOne({ value }, nowOf(given))).result,
    async *buildAll(documents, given) {
      const now = given?.now === undefined ? undefined : nowOf(given);
      const records = async function* () {
        for await (const value of documents) yield [{ value }];
      };
      for await (const outcomes of buildStream(records(), (record, done) =>
        workspace.build(record, now ?? Date.now(), done),
      )) {
        for (const { built } of outcomes) yield built.result;
      }
    },
    RightsGACL: class RightsGACL extends HostRights {
      constructor(document: DocumentInput, given?: BuildOptions) {
        super(workspace, context, document, nowOf(given));
      }
    },
  };
  return host;
}
