import { distance } from "fastest-levenshtein";

/**
 * Something that is wrong in a file of the workspace. An error stops the workspace from loading. A warning does not.
 */
export interface Problem {
  severity: "error" | "warning";
  file: string;
  line?: number;
  /** The name of the column, if the file is a table. */
  column?: string;
  message: string;
}

export function placeOfProblem({ file, line }: { file: string; line?: number | undefined }): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** The workspace, or another input, cannot be used. `problems` has every error and warning that was found. */
export class LoadError extends Error {
  override readonly name = "LoadError";
  /** The file of the first error. */
  readonly file: string | undefined;
  /** The line of the first error. */
  readonly line: number | undefined;

  constructor(readonly problems: readonly Problem[]) {
    const errors = problems.filter(isError);
    super(errors.map((problem) => `${placeOfProblem(problem)}: ${problem.message}`).join("\n"));
    this.file = errors[0]?.file;
    this.line = errors[0]?.line;
  }
}

export function isError({ severity }: Pick<Problem, "severity">): boolean {
  return severity === "error";
}

/** Returns the problems of a `LoadError`, and rethrows any other error. */
export function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof LoadError) return error.problems;
  throw error;
}

export function problemAt(
  severity: Problem["severity"],
  file: string,
  line: number | undefined,
  message: string,
): Problem {
  return line === undefined ? { severity, file, message } : { severity, file, line, message };
}

/** Throws a `LoadError` with a single error. */
export function refuse(file: string, line: number | undefined, message: string): never {
  throw new LoadError([problemAt("error", file, line, message)]);
}

const MAX_PER_SEVERITY = 200;

/** Collects the problems of one file, so that one run can report them all. */
export class Findings {
  readonly #problems: Problem[] = [];
  readonly #counts = { error: 0, warning: 0 };

  constructor(
    readonly file: string,
    private readonly isStrict = false,
  ) {}

  error(line: number | undefined, message: string, column?: string): void {
    this.#add("error", line, message, column);
  }

  warn(line: number | undefined, message: string, column?: string): void {
    this.#add("warning", line, message, column);
  }

  /**
   * Reports a problem that may let the wrong people in, and that no single document's result would reveal. It is a
   * warning, or an error with `strict`.
   */
  doubt(line: number | undefined, message: string): void {
    this.#add(this.isStrict ? "error" : "warning", line, message, undefined);
  }

  /** Returns the problems sorted by line, followed by a count of those that were left out. */
  all(): Problem[] {
    const problems = this.#problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
    for (const severity of ["error", "warning"] as const) {
      const more = this.#counts[severity] - MAX_PER_SEVERITY;
      if (more > 0)
        problems.push({ severity, file: this.file, message: `There are ${more} more ${severity}s in this file.` });
    }

    return problems;
  }

  #add(severity: Problem["severity"], line: number | undefined, message: string, column: string | undefined): void {
    if (++this.#counts[severity] <= MAX_PER_SEVERITY)
      this.#problems.push({ ...problemAt(severity, this.file, line, message), ...(column && { column }) });
  }
}

/** Returns the candidate with the smallest edit distance, ignoring case, or undefined if none is within `maxEdits`. */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  maxEdits = Number.POSITIVE_INFINITY,
): string | undefined {
  const wanted = word.slice(0, 200).toLowerCase();
  let best: string | undefined;
  let fewest = maxEdits + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) >= fewest) continue;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

/** Returns a suggestion to append to a message, with a leading space, or `""` if there is none. */
export function didYouMean(word: string, candidates: Iterable<string>, maxEdits?: number): string {
  const candidate = nearest(word, candidates, maxEdits);
  return candidate === undefined ? "" : ` Did you mean "${candidate}"?`;
}

/** Returns up to three candidates that differ from the word in at most a third of its characters, nearest first. */
export function nearestFew(word: string, candidates: Iterable<string>): string[] {
  const rest = new Set(candidates);
  const found: string[] = [];
  while (found.length < 3) {
    const candidate = nearest(word, rest, Math.ceil(word.length / 3));
    if (candidate === undefined) break;
    rest.delete(candidate);
    found.push(candidate);
  }
  return found;
}

/** Like `didYouMean`, but names up to three candidates, and only those that are fairly near. */
export function nearestHint(word: string, candidates: Iterable<string>): string {
  const found = nearestFew(word, candidates).map((candidate) => JSON.stringify(candidate));
  return found.length === 0 ? "" : ` Did you mean ${found.join(" or ")}?`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
