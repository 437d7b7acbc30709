import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type Ivm from "isolated-vm";

/** The host finds the binary of isolated-vm that fits this Node, and names it as the first argument. */
export const { ivm } = createRequire(import.meta.url)(`${process.argv[2]}`) as { ivm: typeof Ivm };

/** The runtime of `src/guest`, as one script whose value is its `boot` function. */
export const guestCode = readFileSync(new URL("./guest.js", import.meta.url), "utf8");
