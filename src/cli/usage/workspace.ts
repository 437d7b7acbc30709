import { type Command, InvalidArgumentError, Option } from "commander";
import { adoptOption, examples, nowOption, type Runs, wholeNumber } from "./parts.js";

function percent(text: string): number {
  const number = /^\d+([.,]\d+)?%?$/.test(text) ? Number.parseFloat(text.replace(",", ".")) : Number.NaN;
  if (number === 0 || (number >= 1 && number <= 100)) return number;
  throw new InvalidArgumentError("Give a percentage up to 100, like 90.");
}

function inspect(flags: string, description: string): Option {
  return new Option(flags, description).preset("9229").argParser(wholeNumber(0, 65_535));
}

export function addWorkspaceCommands(program: Command, runs: Runs): void {
  program.commandsGroup("Write rules and exits:");

  program
    .command("init")
    .description("make a workspace with one exit, one case and editor types; overwrites nothing")
    .argument("[dir]", "where", ".")
    .addHelpText("after", examples("gacl init my-workspace"))
    .action(runs(() => import("../commands/init.js")));

  program
    .command("check")
    .description("load everything, and report each problem with its file and line")
    .argument("[file...]", "also build these documents, and report what they show")
    .option("--history", "in place of files, each document's latest state in the history")
    .option("--contained-logins", "also list the logins that are part of another name, like mai in maier")
    .option("--strict", "exit with 1 if there are warnings")
    .addOption(new Option("--format <format>", "json is one finding a line").choices(["text", "json"]).default("text"))
    .addOption(nowOption())
    .addOption(adoptOption())
    .addHelpText("after", examples("gacl check --strict", "gacl check export.csv"))
    .action(runs(() => import("../commands/check.js")));

  program
    .command("test")
    .description("run the cases in userexits/tests, or in tests/ of a bundle's folder")
    .addOption(new Option("--watch", "run them again on each save").conflicts(["record", "reporter"]))
    .option("-t, --test-name <text>", "only the cases whose name holds this text")
    .option("--verbose", "show each case with its log")
    .option("--coverage", "show what no case reaches, and write coverage/lcov.info and a page")
    .option("--min-coverage <percent>", "exit with 1 if fewer lines are covered", percent)
    .addOption(inspect("--inspect-brk [port]", "wait for a debugger on loopback, and stop before the first case"))
    .addOption(inspect("--inspect [port]", "take a debugger at any time; use it with --watch").conflicts("inspectBrk"))
    .addOption(new Option("--reporter <name>", "junit is XML for CI").choices(["text", "junit"]).default("text"))
    .addOption(
      new Option(
        "--record <file>",
        "make cases from these documents, expecting the rights that they get now",
      ).conflicts(["reporter", "testName", "coverage", "minCoverage", "inspect", "inspectBrk"]),
    )
    .addOption(new Option("--now <ISO>", "the date or time for cases that give none (default: the present)"))
    .addHelpText("after", examples("gacl test --watch", "gacl test --coverage --min-coverage 90"))
    .action(runs(() => import("../commands/test/test.js")));

  program
    .command("types")
    .description("write the types of this workspace's fields, items, tables and settings, for the editor and tsc")
    .action(runs(() => import("../commands/types.js")));
}
