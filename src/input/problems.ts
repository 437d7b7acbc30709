import { distance } from "fastest-levenshtein";

/** Something wrong in a file of the workspace. An error refuses the load; a warning does not. */
export interface Problem {
  severity: "error" | "warning";
  file: string;
  line?: number;
  message: string;
}

export function placeOfProblem({ file, line }: { file: string; line?: number | undefined }): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** The workspace, or another input, cannot be used. `problems` has every error and warning that was found. */
export class LoadError extends Error {
  override readonly name = "LoadError";

  constructor(readonly problems: readonly Problem[]) {
    const errors = problems.filter(({ severity }) => severity === "error");
    super(errors.map((problem) => `${placeOfProblem(problem)}: ${problem.message}`).join("\n"));
  }
}

export function problemAt(
  severity: Problem["severity"],
  file: string,
  line: number | undefined,
  message: string,
): Problem {
  return line === undefined ? { severity, file, message } : { severity, file, line, message };
}

export function refuse(file: string, line: number | undefined, message: string): never {
  throw new LoadError([problemAt("error", file, line, message)]);
}

const MOST_OF_A_KIND = 200;

/** Gathers the problems of one file, so that a run reports them all. */
export class Findings {
  readonly #problems: Problem[] = [];
  readonly #counts = { error: 0, warning: 0 };

  constructor(readonly file: string) {}

  error(line: number | undefined, message: string): void {
    this.#add("error", line, message);
  }

  warn(line: number | undefined, message: string): void {
    this.#add("warning", line, message);
  }

  /** Whether a further warning would only be counted, and so needs no care. */
  get saturated(): boolean {
    return this.#counts.warning >= MOST_OF_A_KIND;
  }

  /** Returns the warnings, or throws a `LoadError` if there is an error. */
  settle(): Problem[] {
    const problems = this.#problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
    for (const severity of ["error", "warning"] as const) {
      const more = this.#counts[severity] - MOST_OF_A_KIND;
      if (more > 0)
        problems.push({ severity, file: this.file, message: `There are ${more} more ${severity}s in this file.` });
    }
    if (this.#counts.error > 0) throw new LoadError(problems);
    return problems;
  }

  #add(severity: Problem["severity"], line: number | undefined, message: string): void {
    if (++this.#counts[severity] <= MOST_OF_A_KIND) this.#problems.push(problemAt(severity, this.file, line, message));
  }
}

/** The candidate that is fewest edits away, ignoring case, if it is within `most` of them. */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  most = Number.POSITIVE_INFINITY,
): string | undefined {
  const wanted = word.slice(0, 200).toLowerCase();
  let best: string | undefined;
  let fewest = most + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) >= fewest) continue;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

export function didYouMean(word: string, candidates: Iterable<string>, most?: number): string {
  const candidate = nearest(word, candidates, most);
  return candidate === undefined ? "" : ` Did you mean "${candidate}"?`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
