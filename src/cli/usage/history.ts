import { type Command, Option } from "commander";
import { examples, type Runs } from "./parts.js";

const MAINTENANCE = ["erase", "backup", "restore"];

function at(): Option {
  return new Option("--at <ISO>", "as of this time; a date alone is the start of that day (default: the present)");
}

function from(): Option {
  return new Option("--from <ISO>", "at any time from this one on (default: the start of the history)").conflicts("at");
}

function until(): Option {
  return new Option("--until <ISO>", "at any time up to this one; a date alone includes that day").conflicts("at");
}

function asTable(): Option {
  return new Option("--format <format>", "json is one item a line").choices(["text", "json", "csv"]).default("text");
}

export function addHistoryCommands(program: Command, runs: Runs): void {
  program.commandsGroup("Ask the history:");

  program
    .command("who")
    .description("show who could open a document, by the history")
    .argument("<id>", "the document")
    .addOption(at())
    .addOption(from())
    .addOption(until())
    .addOption(asTable())
    .addHelpText(
      "after",
      examples("gacl who INV-1002 --at 2026-03-01", "gacl who INV-1002 --from 2026-01-01 --until 2026-12-31"),
    )
    .action(runs(() => import("../commands/history/who.js")));

  program
    .command("access")
    .description("show which documents a person or a profile could open, by the history")
    .argument("[name]", "a login or a profile")
    .addOption(at())
    .addOption(from())
    .addOption(until())
    .option("--listed", "those whose list has the login itself, also if the user is locked or gone")
    .addOption(
      new Option("--everyone", "count the documents of each person, by the name that opens them").conflicts("listed"),
    )
    .addOption(asTable())
    .addHelpText(
      "after",
      examples("gacl access keller --from 2026-01-01 --until 2026-03-31", "gacl access --everyone --format csv"),
    )
    .action(runs(() => import("../commands/history/access.js")));

  program
    .command("history")
    .description("show the decisions on a document or, without one, the changes of the workspace")
    .argument("[id]", "the document")
    .addOption(asTable())
    .addOption(
      new Option("--failing", "show the documents whose latest decision failed").conflicts([...MAINTENANCE, "repair"]),
    )
    .addOption(new Option("--erase", "delete all that is recorded of the document").conflicts(["backup", "restore"]))
    .addOption(new Option("--backup <file>", "copy the SQLite file, also while the service runs").conflicts("restore"))
    .addOption(new Option("--repair", "find what a wrong clock has dated in the future").conflicts(MAINTENANCE))
    .option("--yes", "for --repair: this machine's clock is right, so date it again")
    .option("--restore <revision>", "write the files of that revision to --out")
    .option("--out <dir>", "for --restore; no file there is overwritten")
    .addHelpText("after", examples("gacl history INV-1002", "gacl history --backup copy.db"))
    .action(runs(() => import("../commands/history/history.js")));

  program
    .command("replay")
    .description("build a recorded decision again, with the files of its time")
    .argument("<decision>")
    .option("--case <file>", "also write it as a test case")
    .addHelpText("after", examples("gacl replay 42 --case userexits/tests/INV-1002.yaml"))
    .action(runs(() => import("../commands/history/replay.js")));
}
