import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { type BundleSettings, formatFor } from "../../bundles/format/manifest.js";
import { readSourceManifest } from "../../bundles/format/source-manifest.js";
import type { InlinedPackages } from "../../bundles/format/sources.js";
import type { ActiveBundle } from "../../bundles/install/active.js";
import { withGuard } from "../../bundles/install/permissions.js";
import { settingError, validSettings } from "../../bundles/install/settings.js";
import { byName, type Discovery, type DiscoveryOptions, discoverExits } from "../../exits/discover/discover.js";
import { memoryTree, type SourceTree, treeOf } from "../../exits/discover/source-tree.js";
import { changedPath } from "../../exits/packages/package-folder.js";
import type { ExitGroup, LoadedExit } from "../../pipeline/snapshot.js";
import { nameKey } from "../../rights/list/list.js";
import type { Config } from "../../sources/config/config.js";
import type { FileRef } from "../../support/files/files.js";
import { didYouMean, type Problem, problemAt, problemsOf, refuse } from "../../support/problems.js";
import { quote } from "../../support/quote.js";

/** Loads something other than the workspace as it is configured. */
export interface ExitChoice {
  /** Loads this one file of the folder as an exit, and no other, and no bundle. */
  onlyExit?: string;
  /** Loads a bundle as if it were installed, in place of any that has its name. */
  withBundle?: ActiveBundle;
  /** A `gacl-bundle.json` beside the configuration makes that folder's bundle the only exits. */
  mayBeBundle?: boolean;
  /** Decisions go to the history, if the configuration has one. */
  isRecording?: boolean | undefined;
  /** Returns the exits that are in use. If the file of one of them is empty, that is an error. */
  activeExits?(): readonly LoadedExit[];
}

/** Makes the paths in these problems relative to the configuration's folder. */
export function placed(problems: readonly Problem[], { folder }: Pick<ExitGroup, "folder">): Problem[] {
  return problems.map((problem) => ({ ...problem, file: posix.join(folder, problem.file) }));
}

async function installedBundles(
  exits: FileRef,
  tree: SourceTree,
  except: string | undefined,
): Promise<{ bundles: ActiveBundle[]; problems: Problem[] }> {
  const mayHaveAny =
    tree.paths.some((path) => /^bundles\.json$|\.gaclbundle$/i.test(path)) || existsSync(join(exits.path, "bundles"));
  return mayHaveAny
    ? (await import("../../bundles/install/active.js")).loadBundles(exits, except)
    : { bundles: [], problems: [] };
}

/** Returns the name of a file in `node_modules` that has changed since a load looked for it. */
export type PackageCheck = () => string | undefined;

function makePackageCheck(folder: FileRef, { attempts }: Discovery["memo"]): PackageCheck {
  const stamps = new Map(attempts.flatMap((attempt) => [...attempt.stamps]));
  return () => {
    const path = changedPath(folder.path, stamps);
    return path && posix.join(folder.file, path);
  };
}

/** Finds and compiles all exits of a workspace, and keeps what is unchanged from one load to the next. */
export class ExitFinder {
  #memos = new Map<string, Discovery["memo"]>();
  #packages: InlinedPackages | undefined;

  constructor(private readonly choice: ExitChoice) {}

  /**
   * Returns the groups in running order: bundles by name, then the customer's exits. `onCode` is called as soon as it is
   * clear that there are exits, so that the sandbox can start while they compile.
   */
  async find(
    config: Config,
    onCode: () => void,
  ): Promise<{ groups: ExitGroup[]; problems: Problem[]; packageCheck?: PackageCheck; hasEmptyFile?: boolean }> {
    const { exits } = config;
    const { onlyExit, withBundle } = this.choice;
    const folder = exits && "path" in exits ? exits : undefined;
    if (config.isBundle && folder && !withBundle) {
      onCode();
      return this.#findUnpacked(folder);
    }
    const tree = exits && !config.isBundle ? { ...treeOf(exits), encoding: config.encoding } : memoryTree(new Map());
    if (withBundle || tree.paths.some((path) => /^([^/]*\.([jt]s|mjs)|bundles\.json)$/i.test(path))) onCode();
    const { bundles, problems } =
      folder && !onlyExit && !config.isBundle
        ? await installedBundles(folder, tree, withBundle?.manifest.name)
        : { bundles: [], problems: [] };

    const memos = new Map<string, Discovery["memo"]>();
    const groups: ExitGroup[] = [];
    const add = async (group: Omit<ExitGroup, "exits">, sources: SourceTree, options?: DiscoveryOptions) => {
      const key = group.root + (sources.encoding?.name ?? "");
      const discovery = await discoverExits(sources, this.#memos.get(key), options);
      memos.set(key, discovery.memo);
      problems.push(...placed(discovery.problems, group));
      groups.push({ ...group, exits: discovery.exits });
      return discovery;
    };
    for (const bundle of [...bundles, ...(withBundle ? [withBundle] : [])].sort((a, b) =>
      byName(a.manifest.name, b.manifest.name),
    )) {
      const { name, version } = bundle.manifest;
      for (const fileType of bundle.accepted.fileTypes) {
        if (config.fileTypes.some((known) => nameKey(known) === nameKey(fileType))) continue;
        const message = `The bundle is for ${quote(fileType)}, which is not one of the fileTypes.${didYouMean(fileType, config.fileTypes, 2)}`;
        problems.push(problemAt("warning", `${name}@${version}`, undefined, message));
      }
      await add(
        { root: `${name}@${version}/`, folder: `${name}@${version}`, bundle: withGuard(bundle) },
        memoryTree(bundle.files),
      );
    }
    // On Windows, a save may change the case of a file's name.
    const isNew = (path: string) => !this.choice.activeExits?.().some(({ name }) => nameKey(name) === nameKey(path));
    const own = await add({ root: "", folder: folder?.file.replaceAll("\\", "/") ?? "", bundle: undefined }, tree, {
      only: onlyExit,
      mayBeEmpty: folder && !onlyExit ? isNew : undefined,
    });
    this.#memos = memos;
    return {
      groups,
      problems,
      hasEmptyFile: own.emptyFiles.length > 0,
      ...(folder && { packageCheck: makePackageCheck(folder, own.memo) }),
    };
  }

  /** Loads a bundle from its source folder, with the permissions that it asks for. */
  async #findUnpacked(folder: FileRef): Promise<{ groups: ExitGroup[]; problems: Problem[] }> {
    const { discoverSources, InlinedPackages } = await import("../../bundles/format/sources.js");
    this.#packages ??= new InlinedPackages();
    const source = readSourceManifest(folder);
    const manifest = { ...source, format: formatFor(source), files: {} };
    const { exits, problems, memo } = await discoverSources(folder, this.#packages, this.#memos.get(""));
    this.#memos.set("", memo);
    const bundle = withGuard({ manifest, files: new Map(), accepted: manifest, settings: manifest.settings });
    return { groups: [{ root: "", folder: "", bundle, exits }], problems };
  }
}

/** Gives each setting to the bundles that have one of that name. Throws a `LoadError`. */
export function withSettings(groups: ExitGroup[], settings: BundleSettings): ExitGroup[] {
  const manifests = groups.flatMap(({ bundle }) => bundle?.manifest ?? []);
  for (const [name, value] of Object.entries(settings)) {
    const faults = manifests.map((manifest) => settingError(name, value, manifest));
    if (!faults.includes(undefined))
      refuse("settings", undefined, faults[0] ?? "Only bundles have settings, and there is none.");
  }
  return groups.map(({ bundle, ...group }) => ({
    ...group,
    bundle:
      bundle && withGuard({ ...bundle, settings: { ...bundle.settings, ...validSettings(settings, bundle.manifest) } }),
  }));
}

/** Finds the exits that compile, also in a workspace that does not load. Loading it reports the problems of the others. */
export async function compilableExits(settings: Config): Promise<ExitGroup[]> {
  try {
    return (await new ExitFinder({}).find(settings, () => undefined)).groups;
  } catch (error) {
    problemsOf(error);
    return [];
  }
}
