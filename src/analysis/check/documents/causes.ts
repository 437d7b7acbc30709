// Counts the documents that fail, and those with warnings, by cause. Messages that differ only in their values and numbers
// have the same cause. The first document stands for the others.

import { posix } from "node:path";
import type { Snapshot } from "../../../pipeline/snapshot.js";
import { quote } from "../../../support/quote.js";
import type { CheckedDocument, Finding, Observer } from "../finding.js";

const MAX_CAUSES = 200;

/** These warnings are part of everyday work: old lists hold the logins of leavers, and not every key is in its table. */
const EVERYDAY_CODES = ["unknown_name", "not_in_table", "restricted_recipient"];

interface Cause extends Finding {
  kind: "failure" | "doubt" | "warning";
  documents: number;
  firstId: string;
  /** A document counts once, even if it has the cause several times. */
  lastDocument: number;
}

/** Removes what differs from one document to the next: quoted values, numbers, and the names at stake. */
function withoutValues(message: string): string {
  return message
    .replace(/ Read that way, .*?\.(?= To settle)| It would ignore: .*/s, "")
    .replace(/([Ff]ield "[^"]*"|\S+:\d+)|"(?:[^"\\]|\\.)*"|\d[\d.,]*/g, (_, fieldOrPlace = "") => fieldOrPlace);
}

function describe({ kind, documents, firstId, message }: Cause): string {
  const isOne = documents === 1;
  const verbs = {
    failure: ["fails", "fail"],
    doubt: ["has a doubt", "have a doubt"],
    warning: ["gets a warning", "get a warning"],
  };
  const subject = `${documents.toLocaleString("en")} ${isOne ? "document" : "documents"} ${verbs[kind][isOne ? 0 : 1]}`;
  return `${subject}${isOne ? "," : ", such as"} ${quote(firstId)}: ${message}`;
}

export class Causes implements Observer {
  readonly #causes = new Map<string, Cause>();
  #documents = 0;

  constructor(private readonly snapshot: Snapshot) {}

  add(checked: CheckedDocument): void {
    const { record, trace } = checked;
    const { result } = trace;
    this.#documents++;
    if (result.ok) {
      for (const { code, message } of result.warnings)
        this.#count(checked, code === "doubtful_value" ? "doubt" : "warning", code, message);
      return;
    }
    const { code, file, line, message } = result.error;
    const text = message.replace(`${record.file}:${record.line}: `, "");
    const isInExit = trace.input !== undefined && file !== undefined && file !== record.file;
    this.#count(checked, "failure", code, `${code}${isInExit ? ` in ${file}${line ? `:${line}` : ""}` : ""}: ${text}`);
  }

  #count({ record, trace }: CheckedDocument, kind: Cause["kind"], code: string, message: string): void {
    const severity = kind === "warning" && EVERYDAY_CODES.includes(code) ? "note" : "warning";
    let key = `${kind} ${withoutValues(message)}`;
    const isBeyondLimit = !this.#causes.has(key) && this.#causes.size >= MAX_CAUSES;
    if (isBeyondLimit) key = `${kind} ${severity}`;
    const cause = this.#causes.get(key) ?? {
      ...(this.#placeIn(message) ?? { file: record.file ?? "history", ...(record.line && { line: record.line }) }),
      severity,
      kind,
      message: isBeyondLimit ? `${message} (This count includes other causes, as there are too many.)` : message,
      documents: 0,
      firstId: trace.result.id,
      lastDocument: 0,
    };
    this.#causes.set(key, cause);
    if (cause.lastDocument !== this.#documents) cause.documents++;
    cause.lastDocument = this.#documents;
  }

  /** Returns the row or the line of an exit that a message names. That is where the cause can be settled. */
  #placeIn(message: string): { file: string; line?: number } | undefined {
    const { rules, restrictions, exits } = this.snapshot;
    const files = new Map([
      ...[rules, restrictions].flatMap(({ all }) => all.slice(0, 1).map(({ file }) => [file, file] as const)),
      ...exits.flatMap(({ group, compiled }) =>
        [...compiled.texts.keys()].map((file) => [group.root + file, posix.join(group.folder, file)] as const),
      ),
    ]);
    const mentions = [...files].flatMap(([name, file]) => {
      const at = message.search(new RegExp(`(?<![^\\s(])${name.replace(/\W/g, "\\$&")}[:) ]`));
      const line = Number(/^:(\d+)/.exec(message.slice(at + name.length))?.[1]);
      return at < 0 ? [] : { at, place: line ? { file, line } : { file } };
    });
    return mentions.sort((a, b) => a.at - b.at)[0]?.place;
  }

  findings(): Finding[] {
    return [...this.#causes.values()]
      .sort((a, b) => b.documents - a.documents)
      .map((cause) => {
        const { severity, file, line } = cause;
        return { severity, file, ...(line && { line }), message: describe(cause) };
      });
  }
}
