import { resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { findLostWork } from "../../exits/lint/lost-work.js";
import type { LoadedExit, Snapshot } from "../../pipeline/snapshot.js";
import { Directory, packDirectory } from "../../rights/directory/directory.js";
import type { Hook } from "../../rights/list/exits/hooks.js";
import { HOOK_ORDER } from "../../rights/list/exits/hooks.js";
import { nameKey } from "../../rights/list/list.js";
import { Names } from "../../rights/list/names.js";
import type { Restrictions } from "../../rights/restrictions/restrictions.js";
import type { DecisionTableKind } from "../../rights/rules/decision-table.js";
import type { Rules } from "../../rights/rules/rules.js";
import type { PoolOptions } from "../../sandbox/pool/pool.js";
import type { HookCall } from "../../sandbox/protocol/messages.js";
import { type StandIns, withStandIns } from "../../sources/cases/stand-ins.js";
import { type Config, configFromObject, readConfig } from "../../sources/config/config.js";
import type { LoadedDirectory } from "../../sources/directory/directory-check.js";
import { DocumentChecker } from "../../sources/documents/document-checker.js";
import type { LoadedRules } from "../../sources/rules/rules.js";
import type { LoadedTable } from "../../sources/tables/table-packer.js";
import type { FileRef } from "../../support/files/files.js";
import { followWorkingFolder } from "../../support/files/working-folder.js";
import { isError, LoadError, type Problem, problemsOf, refuse } from "../../support/problems.js";
import { inSlices } from "../../support/slices.js";
import { readConfigAt } from "./bundle-folder.js";
import { type ExitChoice, ExitFinder, type PackageCheck, placed, withSettings } from "./exit-groups.js";
import { loadDirectory, loadRules, loadTable, type Part } from "./load-data.js";
import { fieldUses, unknownNames } from "./name-check.js";
import { Pools } from "./pools.js";
import { probeExit } from "./probe.js";
import { revisionOf } from "./revision.js";
import { makeSandboxSnapshot } from "./sandbox-snapshot.js";
import { settingWarnings } from "./setting-check.js";
import { problemsOfTables, unknownColumns } from "./table-check.js";

/** The hook calls for a document of this file type, in running order. */
function hookCallsOf(exits: readonly LoadedExit[], fileType: string): HookCall[] {
  const runs = ({ group, hooks }: LoadedExit, hook: Hook) =>
    hooks.includes(hook) && (group.bundle?.guard.runsFor(fileType) ?? true);
  return HOOK_ORDER.flatMap((hook) =>
    exits.flatMap((exit, index): HookCall[] => (runs(exit, hook) ? [[index, hook]] : [])),
  );
}

function distinct(problems: readonly Problem[]): Problem[] {
  return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()];
}

/** Loads snapshots of one workspace, and owns the sandbox processes that they run in. */
export class Loader {
  readonly #workingFolder = followWorkingFolder();
  readonly #pools: Pools;
  /** What the last load has read. The next load reuses each part whose file has not changed. */
  #directory: Part<LoadedDirectory> | undefined;
  readonly #rules = new Map<DecisionTableKind, Part<LoadedRules>>();
  readonly #tables = new Map<string, Part<LoadedTable>>();
  #historyStore: string | undefined;
  readonly #finder: ExitFinder;
  /** The check for the packages of the last `loadCurrent`, whether that load worked or not. */
  packageCheck: PackageCheck | undefined;

  /** `source` is the path of a configuration, or the configuration. */
  constructor(
    private readonly source: unknown,
    onProcessExit: PoolOptions["onProcessExit"],
    private readonly choice: ExitChoice,
    /** Whether documents come from callers who wait for each, and not as a batch. */
    isService = false,
  ) {
    this.#finder = new ExitFinder(choice);
    this.#pools = new Pools({ reservesProcesses: isService, onProcessExit });
  }

  get configFile(): FileRef | undefined {
    return typeof this.source === "string"
      ? { path: resolve(this.#workingFolder(), this.source), file: this.source }
      : undefined;
  }

  readConfig(): Config {
    const { configFile } = this;
    if (!configFile) return configFromObject(this.source, this.#workingFolder());
    return this.choice.mayBeBundle ? readConfigAt(configFile) : readConfig(configFile);
  }

  /** Loads the files as they are now, for a snapshot that may become the active one. */
  async loadCurrent(): Promise<Snapshot> {
    this.packageCheck = undefined;
    return this.load(this.readConfig(), undefined, (check) => {
      this.packageCheck = check;
    });
  }

  /** Throws a `LoadError` with the problems of all files. The caller must `release` the snapshot. */
  async load(
    ownConfig = this.readConfig(),
    standIns?: StandIns,
    onPackages?: (check?: PackageCheck) => void,
  ): Promise<Snapshot> {
    const config = standIns ? withStandIns(ownConfig, standIns) : ownConfig;
    if (this.choice.isRecording) this.#refuseOtherHistory(config);
    const problems = [...config.problems];
    const collectingProblems = async <T>(load: () => Promise<T>): Promise<T | undefined> => {
      try {
        return await load();
      } catch (error) {
        problems.push(...problemsOf(error));
        return undefined;
      }
    };

    const [found, directory, rules, restrictions, ...tableParts] = await Promise.all([
      // The process starts while the exits compile.
      collectingProblems(async () => {
        const all = await this.#finder.find(config, () => this.#pools.poolFor(config).start());
        onPackages?.(all.packageCheck);
        return standIns ? { ...all, groups: withSettings(all.groups, standIns.settings) } : all;
      }),
      collectingProblems(() => loadDirectory(config, standIns?.directory ? undefined : this.#directory)),
      collectingProblems(() => loadRules(config, "rules", this.#rules.get("rules"))),
      collectingProblems(() => loadRules(config, "restrictions", this.#rules.get("restrictions"))),
      ...config.tables.map((table) =>
        collectingProblems(() =>
          loadTable(table, config, ownConfig.tables.includes(table) ? this.#tables.get(table.name) : undefined),
        ),
      ),
    ]);

    const loadedTables = tableParts.filter((part) => part !== undefined);
    const ruleParts = [rules, restrictions].filter((part) => part !== undefined);
    if (!standIns) this.#remember(directory, ruleParts, loadedTables);
    const names = new Names(directory?.value.directory ?? new Directory(packDirectory([], [])), config.denyPrefix);
    problems.push(...(directory?.value.problems ?? []), ...ruleParts.flatMap(({ value }) => value.problems));
    const decisionTables = ruleParts.map(({ value }) => value.rules);
    if (directory) problems.push(...(await inSlices(unknownNames(config, decisionTables, names))));

    const groups = found?.groups ?? [];
    // In a bundle's own folder, the directory is only test data.
    if (directory && !config.isBundle) problems.push(...settingWarnings(groups, names));
    const tables = new Map(loadedTables.map(({ value: { table } }) => [nameKey(table.name), table]));
    problems.push(
      ...problemsOfTables(
        loadedTables.map(({ value }) => value),
        groups,
        config,
      ),
    );
    for (const table of decisionTables) problems.push(...(await inSlices(unknownColumns(table, tables))));

    const compiled = groups.flatMap((group) => group.exits.map((exit) => ({ compiled: exit, group })));
    const sandbox =
      compiled.length > 0
        ? {
            pool: this.#pools.acquire(config),
            snapshot: makeSandboxSnapshot(config, groups, names.directory, [...tables.values()]),
          }
        : undefined;
    await sandbox?.pool.prepareInTurn(sandbox.snapshot);
    // The code is checked while the sandbox process starts.
    const [probed, lostWork] = await Promise.all([
      Promise.all(sandbox ? compiled.map((exit, index) => probeExit(exit, index, sandbox, config)) : []),
      setImmediate().then(() =>
        groups.flatMap((group) => placed(findLostWork(group.exits, config.foreignGlobals), group)),
      ),
    ]);
    problems.push(...(found?.problems ?? []), ...probed.flatMap((probe) => probe.problems), ...lostWork);
    if (!directory || !rules || !restrictions || problems.some(isError)) {
      this.release({ sandbox });
      throw new LoadError(distinct(problems));
    }

    const exits = probed.flatMap(({ exit }) => exit ?? []);
    // A workspace must keep its revision. So a new kind of file goes at the end, and only if the workspace has it.
    const parts = [
      { origin: config.directory, ...directory },
      { origin: config.rules, ...rules },
      ...loadedTables.map((part, index) => ({ origin: config.tables[index]?.origin, ...part })),
      ...(config.restrictions ? [{ origin: config.restrictions, ...restrictions }] : []),
    ];

    return {
      revision: revisionOf(
        config,
        parts.map(({ digest }) => digest),
        exits,
      ),
      settings: config,
      checker: new DocumentChecker(config, fieldUses(config, decisionTables)),
      names,
      directoryDigest: directory.digest,
      lockDoubts: directory.value.lockDoubts,
      rules: rules.value.rules as Rules,
      restrictions: restrictions.value.rules as Restrictions,
      tables,
      exits,
      hasEmptyExitFile: found?.hasEmptyFile ?? false,
      hookCalls: new Map(config.fileTypes.map((fileType) => [fileType, hookCallsOf(exits, fileType)])),
      sandbox,
      warnings: distinct(problems),
      bytesOf(origin) {
        const part = parts.find((other) => other.origin === origin);
        if (!part) throw new Error("A file of the workspace is missing from the parts of its snapshot.");
        return part.bytes ?? new Uint8Array();
      },
    };
  }

  /** Frees a snapshot on which no build runs any more. */
  release({ sandbox }: Pick<Snapshot, "sandbox">): void {
    if (!sandbox) return;
    sandbox.pool.unload(sandbox.snapshot);
    this.#pools.release(sandbox.pool);
  }

  close(): Promise<void> {
    return this.#pools.close();
  }

  /** A running service records to one store, or to none. A reload cannot change that. */
  #refuseOtherHistory({ history, file, lineOf }: Config): void {
    const store = history?.store.file ?? "";
    this.#historyStore ??= store;
    if (store !== this.#historyStore)
      refuse(file, lineOf(["history"]), "The history's store cannot change while the service runs. Start it again.");
  }

  #remember(
    directory: Part<LoadedDirectory> | undefined,
    rules: Part<LoadedRules>[],
    tables: Part<LoadedTable>[],
  ): void {
    this.#directory = directory ?? this.#directory;
    for (const part of rules) this.#rules.set(part.value.rules.kind, part);
    this.#tables.clear();
    for (const part of tables) this.#tables.set(part.value.table.name, part);
  }
}
