import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { toJSONSchema } from "zod/mini";
import { workspaceTypes } from "../../../analysis/workspace-types.js";
import { readSourceManifest } from "../../../bundles/format/source-manifest.js";
import type { Snapshot } from "../../../pipeline/snapshot.js";
import { casesFolder } from "../../../sources/cases/case-files.js";
import { type Case, readCases } from "../../../sources/cases/cases.js";
import { configSchema } from "../../../sources/config/config-schema.js";
import { refuseFile } from "../../../support/files/files.js";
import { gaclCommand } from "../../../support/package.js";
import { type Problem, problemsOf } from "../../../support/problems.js";
import { readConfigAt } from "../../../workspace/load/bundle-folder.js";
import { compilableExits } from "../../../workspace/load/exit-groups.js";
import { Loader } from "../../../workspace/load/loader.js";
import { formatJson, type NewFile, readPackageFile } from "./new-files.js";

const [executable, ...executableArgs] = gaclCommand() === "gacl" ? ["gacl"] : ["npx", "--no", "--", "gacl"];

export const LAUNCH_FILE: NewFile = [
  ".vscode/launch.json",
  formatJson({
    version: "0.2.0",
    configurations: [
      {
        name: "Debug the cases",
        type: "node",
        request: "launch",
        runtimeExecutable: executable,
        runtimeArgs: [...executableArgs, "test", "--inspect-brk=9229"],
        attachSimplePort: 9229,
        autoAttachChildProcesses: false,
        resolveSourceMapLocations: null,
        console: "integratedTerminal",
      },
      {
        name: "Attach to gacl test --watch --inspect",
        type: "node",
        request: "attach",
        port: 9229,
        autoAttachChildProcesses: false,
        resolveSourceMapLocations: null,
      },
    ],
  }),
];

/** Returns the `tsconfig.json` for the folder of exits. `exits` is relative to the workspace's folder. */
export function tsconfigFor(exits: string): NewFile {
  const types = join(relative(exits, ".") || ".", ".gacl/exit.d.ts")
    .replaceAll("\\", "/")
    .replace(/^(?=\.gacl)/, "./");
  const compilerOptions = {
    target: "es2022",
    lib: ["esnext"],
    module: "preserve",
    types: [],
    strict: true,
    // The declarations of npm packages often name things that only a browser or Node has.
    skipLibCheck: true,
    allowJs: true,
    allowImportingTsExtensions: true,
    noEmit: true,
    paths: { "gacl-host/exit": [types] },
  };
  return [
    join(exits, "tsconfig.json"),
    formatJson({ compilerOptions, include: ["**/*", types], exclude: ["tests", "coverage", "node_modules"] }),
  ];
}

/**
 * Returns the files of `.gacl/`. The package's types are copied there, so that an editor can complete `this.` and the
 * configuration's keys even if nothing is installed in the workspace.
 */
export function typeFiles(workspace = "export {};\n"): NewFile[] {
  const schema = toJSONSchema(configSchema, { io: "input", target: "draft-7" });
  return [
    [".gacl/exit.d.ts", `import "./workspace.js";\n${readPackageFile("types", "exit.d.ts")}`],
    [".gacl/platform.d.ts", readPackageFile("types", "platform.d.ts")],
    [".gacl/workspace.d.ts", workspace],
    [".gacl/config.schema.json", formatJson({ ...schema, allowComments: true, allowTrailingCommas: true })],
  ];
}

function generateTypes(
  snapshot: Snapshot,
  cases: readonly Case[],
  config: string,
  groups = [...new Set(snapshot.exits.map(({ group }) => group))],
): string {
  const folder = { path: dirname(config), file: dirname(config) };
  return workspaceTypes(snapshot, groups, cases, snapshot.settings.isBundle && readSourceManifest(folder));
}

/**
 * Generates the workspace's types without running its exits or loading its directory. The exits may be broken, and the types
 * help to fix them. Throws a `LoadError`.
 */
export async function readTypes(config: string): Promise<{ types: string; exits: string | undefined }> {
  const own = readConfigAt({ path: resolve(config), file: config });
  const snapshot = await new Loader(config, () => undefined, {}).load({ ...own, exits: null, directory: { data: {} } });
  const exits = own.exits && "path" in own.exits ? relative(dirname(config), own.exits.path) : undefined;
  return {
    types: generateTypes(snapshot, readCases(casesFolder(own), own).cases, config, await compilableExits(own)),
    exits,
  };
}

/** Writes the files of `.gacl/` whose content has changed. Throws a `LoadError`. */
export function writeTypes(config: string, types: string): void {
  for (const [name, content] of typeFiles(types)) {
    const path = join(dirname(config), name);
    try {
      if (existsSync(path) && readFileSync(path, "utf8") === content) continue;
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
    } catch (error) {
      refuseFile(path, error);
    }
  }
}

/** Updates the types in watch mode. Errors become warnings, so that watching continues in a read-only folder. */
export function refreshTypes(config: string, snapshot: Snapshot, cases: readonly Case[]): Problem[] {
  try {
    writeTypes(config, generateTypes(snapshot, cases, config));
    return [];
  } catch (error) {
    return problemsOf(error).map((problem) => ({ ...problem, severity: "warning" }));
  }
}
