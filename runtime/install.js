// Runs after `npm install`, and as `gacl setup`. Where the running Node cannot load isolated-vm, installs one that can
// into this folder. It is no dependency of the package, since it would then take over the scripts of whoever installs us.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { findRuntime } from "./locate.js";

const folder = fileURLToPath(new URL(".", import.meta.url));
const root = join(folder, "..");
const isExplicit = process.argv.includes("--setup");

/** The surrounding install's settings, such as `--global` or `--omit`, must not reach this one. */
const INHERITED =
  /^npm_(config_(global|location|prefix|local_prefix|omit|include|only|workspaces?|dry_run|allow_scripts|ignore_scripts|engine_strict)|package_.*|lifecycle_.*)$/i;

if (!findRuntime(root)) {
  console.error("gacl-host: installing Node 24 and isolated-vm for the sandbox…");
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)));
  spawnSync("npm ci --ignore-scripts=false --engine-strict=false --no-audit --no-fund --loglevel=error", {
    cwd: folder,
    env,
    shell: true,
    stdio: ["ignore", 2, 2],
  });
}
const runtime = findRuntime(root);
if (runtime && isExplicit) console.log(`The sandbox runs on ${runtime.node}`);
if (!runtime) {
  console.error(
    `gacl-host: the sandbox's runtime could not be installed in ${folder}. Check that npm works and can write there, then run "npx gacl setup".`,
  );
  // A failed postinstall would make npm remove the package, and `gacl setup` with it.
  process.exitCode = isExplicit ? 2 : 0;
}
