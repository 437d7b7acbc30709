import { once } from "node:events";
import { statSync } from "node:fs";
import { AtomicFile } from "../input/atomic-file.js";
import { UsageError } from "./problems.js";

export interface Output {
  /** The stream to choose colours by, if there is one. */
  stream: NodeJS.WriteStream | undefined;
  write(text: string): Promise<void>;
  /** All is written. Without this call a file never appears. */
  commit(): void;
}

export const stdout: Output = {
  stream: process.stdout,
  async write(text) {
    if (!process.stdout.write(text)) await once(process.stdout, "drain");
  },
  commit: () => undefined,
};

function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

/** `inputs` are the files that the command reads, none of which it may replace. */
export function fileOutput(path: string, inputs: readonly string[]): Output {
  const identity = identityOf(path);
  if (identity !== undefined && inputs.some((input) => identityOf(input) === identity)) {
    throw new UsageError(`${path} is read by this command, and would be overwritten. Write to another file.`);
  }
  const file = new AtomicFile(path);
  process.once("exit", () => file.discard());
  for (const [signal, status] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 }))
    process.once(signal, () => process.exit(status));
  return { stream: undefined, write: async (text) => file.write(text), commit: () => file.commit() };
}
