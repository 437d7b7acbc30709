import { mkdir, readdir, readFile, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { codeOf, type FileRef, refuseFile } from "../../support/files/files.js";
import { LIMITS, megabytes } from "../../support/limits.js";
import { refuse } from "../../support/problems.js";

const MAX_AGE_MS = 60 * 60_000;

/**
 * Stores the parts of a directory upload until the last part arrives. They are kept in a folder beside the directory's
 * file, so any replica that shares this folder can receive any part.
 */
export class DirectoryUploads {
  readonly #folder: string;

  constructor(private readonly directory: FileRef) {
    this.#folder = join(dirname(directory.path), `.${basename(directory.path)}.parts`);
  }

  /** Stores a part, and returns the path of its file. Throws a `LoadError`. */
  async add(upload: string, part: number, content: string | Buffer): Promise<string> {
    const path = this.#pathOf(upload, part);
    try {
      await mkdir(this.#folder, { recursive: true, mode: 0o700 });
      if ((await this.#sweep()) + content.length > LIMITS.uploadBytes)
        refuse(
          this.directory.file,
          undefined,
          `The parts that wait are larger than the limit of ${megabytes(LIMITS.uploadBytes)}. Leave out properties that no exit reads. Unfinished uploads are dropped after an hour.`,
        );
      await writeFile(path, content);
    } catch (error) {
      refuseFile(this.directory.file, error);
    }
    return path;
  }

  /** Returns undefined if the part never arrived, or is incomplete. */
  async read(upload: string, part: number): Promise<unknown> {
    try {
      return JSON.parse(await readFile(this.#pathOf(upload, part), "utf8"));
    } catch (error) {
      if (error instanceof SyntaxError || codeOf(error) === "ENOENT") return undefined;
      throw error;
    }
  }

  async remove(upload: string): Promise<void> {
    const names = await readdir(this.#folder).catch(() => []);
    for (const name of names) if (name.startsWith(`${upload}.`)) await rm(join(this.#folder, name), { force: true });
  }

  #pathOf(upload: string, part: number): string {
    return join(this.#folder, `${upload}.${part}`);
  }

  /** Deletes the parts of abandoned uploads, and returns the total size of the remaining parts. */
  async #sweep(): Promise<number> {
    const sizes = (await readdir(this.#folder)).map(async (name) => {
      const path = join(this.#folder, name);
      const stats = await stat(path).catch(() => undefined);
      if (stats && Date.now() - stats.mtimeMs < MAX_AGE_MS) return stats.size;
      await rm(path, { force: true });
      return 0;
    });
    return (await Promise.all(sizes)).reduce((sum, size) => sum + size, 0);
  }
}
