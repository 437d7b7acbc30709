import { readFileSync } from "node:fs";
import { join } from "node:path";
import type Ivm from "isolated-vm";
import { RUNTIME_FILENAME } from "../../guest/protocol.js";

/** The host finds the build of isolated-vm that fits this Node, and passes its path as the process's first argument. */
export const { ivm } = require(`${process.argv[2]}`) as { ivm: typeof Ivm };

export type ContextKind = "fast-path" | "fresh";

/** V8's code cache for the runtime. A process makes a new isolate for each reload, each bundle and each timeout. */
const caches: Partial<Record<ContextKind, Ivm.ExternalCopy<ArrayBuffer>>> = {};

/** Compiles the bundled code of `src/guest` for one kind of context. The script evaluates to its `boot` function. */
export function compileRuntime(isolate: Ivm.Isolate, mode: ContextKind): Ivm.Script {
  const code = readFileSync(join(__dirname, `guest-${mode}.js`), "utf8");
  const cachedData = caches[mode];
  const script: Ivm.Script & Ivm.CachedDataResult = isolate.compileScriptSync(code, {
    filename: RUNTIME_FILENAME,
    ...(cachedData ? { cachedData } : { produceCachedData: true }),
  });
  if (script.cachedData) caches[mode] = script.cachedData;
  return script;
}
