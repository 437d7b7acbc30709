import { randomBytes } from "node:crypto";
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFile,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { refuse } from "../problems.js";
import { refuseFile } from "./files.js";
import { mayBeLocked, retryWhileLocked } from "./locked-file.js";
import { isMountPoint, overwrite } from "./overwrite.js";

function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/**
 * Gives a file the owner, group and mode of another file, as far as this process is allowed to. Returns whether both
 * the owner and the group now match.
 */
function copyOwnerAndMode(descriptor: number, { uid, gid, mode }: Stats): boolean {
  if (!succeeds(() => fchownSync(descriptor, uid, gid))) succeeds(() => fchownSync(descriptor, -1, gid));
  const now = fstatSync(descriptor);
  // A different group must not inherit the old group's rights, so it gets the rights of "others". The call may fail,
  // because some network shares have no modes.
  succeeds(() => fchmodSync(descriptor, now.gid === gid ? mode : (mode & ~0o070) | ((mode & 0o007) << 3)));
  return now.uid === uid && now.gid === gid;
}

/**
 * Writes a file so that it appears whole or not at all, and keeps its owner and mode. The content goes to a hidden file
 * in the same folder, which is then renamed. If a rename cannot work, or would change the owner, the target is
 * overwritten in place instead (see overwrite.ts).
 */
export class AtomicFile {
  readonly #target: string;
  readonly #temporary: string;
  #descriptor: number | undefined;
  #mustOverwrite = false;
  /** Overwriting has begun and not finished. The hidden file is then the only whole copy, and must not be removed. */
  #isTargetDamaged = false;

  /**
   * `file` is the name that messages use. A new file gets the owner and mode of the file at `model`. The constructor
   * and the methods throw a `LoadError`.
   */
  constructor(
    path: string,
    private readonly file = path,
    model?: string,
  ) {
    this.#target = this.#orRefuse(() => (existsSync(path) ? realpathSync(path) : path));
    this.#temporary = join(
      dirname(this.#target),
      `.${basename(this.#target).slice(0, 100)}.${randomBytes(4).toString("hex")}.tmp`,
    );
    this.#orRefuse(() => {
      const old = statSync(this.#target, { throwIfNoEntry: false });
      if (old && !old.isFile())
        refuse(file, undefined, `This is ${old.isDirectory() ? "a folder" : "no regular file"}. Name a file.`);
      const template = old ?? (model === undefined ? undefined : statSync(model));
      this.#descriptor = openSync(this.#temporary, "wx+", template && 0o600);
      const keepsOwner = !template || copyOwnerAndMode(this.#descriptor, template);
      const mayOverwrite = () => succeeds(() => accessSync(this.#target, constants.R_OK | constants.W_OK));
      this.#mustOverwrite = old !== undefined && (isMountPoint(this.#target) || (!keepsOwner && mayOverwrite()));
    });
  }

  write(content: string | Uint8Array): void {
    this.#orRefuse(() => writeFileSync(this.#descriptor as number, content));
  }

  /** Appends `rest`, and puts the file in its place. A service goes on deciding while this waits for the disk. */
  async commit(rest: string | Uint8Array = ""): Promise<void> {
    const descriptor = this.#descriptor as number;
    await promisify(writeFile)(descriptor, rest).catch((error) => refuseFile(this.file, error));
    try {
      await promisify(fsync)(descriptor);
      if (this.#mustOverwrite) {
        overwrite(descriptor, await retryWhileLocked(() => openSync(this.#target, "r+")), () => {
          this.#isTargetDamaged = true;
        });
        this.#isTargetDamaged = false;
      } else {
        this.#close();
        await retryWhileLocked(() => renameSync(this.#temporary, this.#target));
      }
    } catch (error) {
      if (this.#isTargetDamaged || !mayBeLocked(error)) refuseFile(this.file, error);
      refuse(
        this.file,
        undefined,
        "The file cannot be replaced, and is unchanged. Another program, such as Excel or a virus scanner, has it open, or it is write-protected. Close it there, and try again.",
      );
    }
    this.discard();
  }

  /** Removes the hidden file. This is safe to call after `commit`. If the file cannot be removed, it does no harm. */
  discard(): void {
    this.#close();
    if (!this.#isTargetDamaged) succeeds(() => rmSync(this.#temporary, { force: true }));
  }

  #close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #orRefuse<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      return refuseFile(this.file, error, "Create its folder first.");
    }
  }
}

export async function writeAtomically(
  path: string,
  file: string,
  content: string | Uint8Array,
  model?: string,
): Promise<void> {
  const atomic = new AtomicFile(path, file, model);
  try {
    await atomic.commit(content);
  } finally {
    atomic.discard();
  }
}
