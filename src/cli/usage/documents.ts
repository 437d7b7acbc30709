import { type Command, InvalidArgumentError, Option } from "commander";
import { adoptOption, examples, nowOption, type Runs, several } from "./parts.js";

function failOn(kind: string, all: string[] = []): string[] {
  if (kind === "gain" || kind === "loss") return several(kind, all);
  throw new InvalidArgumentError("Give gain or loss.");
}

export function addDocumentCommands(program: Command, runs: Runs): void {
  program.commandsGroup("See who may open documents:");

  program
    .command("build")
    .description("build the rights of documents")
    .argument("<file...>", 'documents, as JSON, JSON Lines, CSV or xlsx; "-" is stdin')
    .addOption(
      new Option("--format <format>", "json is one result a line (default: text, or as --out ends)").choices([
        "text",
        "json",
        "csv",
        "xlsx",
      ]),
    )
    .option("--out <file>", "write there, whole or not at all")
    .addOption(nowOption())
    .addOption(adoptOption())
    .option("--history", "record each decision in the workspace's history")
    .option("--watch", "reload the workspace while documents keep coming on stdin")
    .addHelpText("after", examples("gacl build documents.json", "gacl build export.csv --out rights.xlsx"))
    .action(runs(() => import("../commands/build.js")));

  program
    .command("explain")
    .description("show how a list comes about, step by step")
    .argument("<file>", "documents")
    .option("--user <login>", "say why this user can or cannot open the document")
    .option("--id <id>", "only the document of this id")
    .addOption(nowOption())
    .addOption(adoptOption())
    .addHelpText("after", examples("gacl explain documents.json --id INV-1002 --user keller"))
    .action(runs(() => import("../commands/explain.js")));

  program
    .command("diff")
    .description("show who gains and who loses which documents")
    .argument("[file...]", "documents")
    .option("--history", "in place of files, each document's latest state in the history")
    .option("--fail-on <gain|loss>", "exit with 1 if anybody gains, or loses; may be given twice", failOn)
    .option("--against <config>", "the workspace that is live now (default: the documents' stored rights)")
    .addOption(new Option("--format <format>").choices(["text", "json"]).default("text"))
    .addOption(nowOption())
    .addOption(adoptOption())
    .addHelpText(
      "after",
      examples("gacl diff export.csv --against ../live/gacl.config.json", "gacl diff --history --fail-on gain"),
    )
    .action(runs(() => import("../commands/diff.js")));
}
