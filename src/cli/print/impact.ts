import type { FailureTally, ImpactReport } from "../../analysis/diff/impact.js";
import type { NameTally, PersonTally } from "../../analysis/diff/list-changes.js";
import { type Tally, totalOf } from "../../analysis/diff/tally.js";
import { alignColumns, indented } from "./columns.js";
import { count, type Paint, plain } from "./terminal.js";

const MAX_ROWS = 50;

function sampleText({ documents, sample }: Tally): string {
  return plain(sample.join(", ") + (documents > sample.length ? ", …" : ""));
}

function table(
  rows: [name: string, tally: Tally, note: string][],
  colour: (text: string) => string,
  paint: Paint,
): string[] {
  const cells = rows
    .slice(0, MAX_ROWS)
    .map(([name, tally, note]) => [
      colour(plain(name)),
      count(tally.documents, "document"),
      plain(note),
      paint.dim(sampleText(tally)),
    ]);
  const lines = alignColumns(cells);
  if (rows.length > MAX_ROWS)
    lines.push(paint.dim(`and ${rows.length - MAX_ROWS} more; gacl diff --format json lists all`));
  return indented(lines);
}

/** Formats the report of `gacl diff`. Gains come first, because a wrong gain leaks a document. */
export function impactLines(
  { documents, changed, gains, losses, added, removed, failed, failedBefore = [], warnings }: ImpactReport,
  paint: Paint,
  whereItFailsAlready = "in the other workspace",
): string[] {
  const peopleLines = (tallies: PersonTally[], verb: string, colour: (text: string) => string) => {
    if (tallies.length === 0) return [`Nobody ${verb}s access.`];
    const rows = tallies.map((tally): [string, Tally, string] => [
      tally.login,
      tally,
      tally.via.join() === tally.login ? "by name" : `through ${tally.via.join(", ")}`,
    ]);
    return [
      paint.bold(`${count(tallies.length, `person ${verb}s`, `people ${verb}`)} access`),
      ...table(rows, colour, paint),
    ];
  };
  const entryLines = (tallies: NameTally[], mark: string, colour: (text: string) => string) =>
    table(
      tallies.map((tally) => [`${mark} ${tally.name}`, tally, ""]),
      colour,
      paint,
    );
  const withSample = (text: string, tally: Tally) => `${plain(text)} ${paint.dim(`(${sampleText(tally)})`)}`;
  const failureLines = (tallies: FailureTally[], what: string) => {
    if (tallies.length === 0) return [];
    const heading = paint.bold(paint.red(`${count(totalOf(tallies), "document")} ${what}`));
    return [heading, ...indented(tallies.map((tally) => withSample(tally.error, tally)))];
  };

  const entries = [...entryLines(added, "+", paint.green), ...entryLines(removed, "-", paint.red)];
  const newFailures = failed.filter(({ failsAlready }) => !failsAlready);
  const oldFailures = failed.filter(({ failsAlready }) => failsAlready);
  const totals = [`${changed.toLocaleString("en")} would change`, `${totalOf(failed).toLocaleString("en")} would fail`];
  const failuresBefore = totalOf(failedBefore);
  if (failuresBefore > 0) totals.push(`${failuresBefore.toLocaleString("en")} failed in the other workspace`);
  const blocks = [
    peopleLines(gains, "gain", paint.green),
    peopleLines(losses, "lose", paint.red),
    entries.length > 0 ? [paint.bold("Entries on the lists"), ...entries] : [],
    warnings.map((tally) => `${paint.yellow("warning:")} ${withSample(tally.warning, tally)}`),
    failureLines(newFailures, "would fail, and get no new rights"),
    failureLines(oldFailures, `would fail, as ${whereItFailsAlready}, and get no new rights`),
    failureLines(failedBefore, "failed in the other workspace, so the stored rights were compared instead"),
    [`${count(documents, "document")}: ${totals.join(", ")}`],
  ];
  return blocks.filter((lines) => lines.length > 0).flatMap((lines, index) => (index === 0 ? lines : ["", ...lines]));
}
