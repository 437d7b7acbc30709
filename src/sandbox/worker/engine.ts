import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type Ivm from "isolated-vm";

/** The host finds the binary of isolated-vm that fits this Node, and names it as the first argument. */
export const { ivm } = createRequire(import.meta.url)(`${process.argv[2]}`) as { ivm: typeof Ivm };

/** The runtime of `src/guest` for one kind of context, as a script whose value is its `boot` function. */
export function guestCode(mode: "warm" | "fresh"): string {
  return readFileSync(new URL(`./guest-${mode}.js`, import.meta.url), "utf8");
}
