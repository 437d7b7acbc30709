import { Command, Option } from "commander";
import { CONFIG_FILE } from "../sources/config/config-schema.js";
import { packageVersion } from "../support/package.js";
import type { ExitStatus } from "./common.js";
import { LOG_LEVELS, stderrLog } from "./io/logger.js";
import { addBundleCommands } from "./usage/bundles.js";
import { addDocumentCommands } from "./usage/documents.js";
import { addHistoryCommands } from "./usage/history.js";
import { examples, type Runs } from "./usage/parts.js";
import { addServerCommands } from "./usage/server.js";
import { addWorkspaceCommands } from "./usage/workspace.js";

/** These load no workspace. At most they take care not to write over its files. */
const WITHOUT_WORKSPACE = ["init", "setup", "keygen", "pack", "inspect", "connect"];

const FOOTER = `${examples(
  "gacl init                                   # make a workspace in this folder",
  "gacl build documents.json                   # who may open each document?",
  "gacl explain documents.json --user keller   # why can keller open it, or not?",
  "gacl test --watch                           # run the cases on each save",
  "gacl help build                             # all options of one command",
)}

Exit status: 0 all is well, 1 a document or case failed, 2 usage, configuration or load error.`;

/** Without `--config`, a command uses the workspace that the working folder lies in. */
async function useNearestWorkspace(program: Command, command: Command): Promise<void> {
  if (program.getOptionValueSource("config") !== "default") return;
  const config = (await import("./find-config.js")).findConfig();
  if (config === undefined || config === CONFIG_FILE) return;
  program.setOptionValue("config", config);
  if (!WITHOUT_WORKSPACE.includes(command.name()))
    stderrLog(program.opts().logLevel).info({ config }, "Using the workspace in a parent folder");
}

/** Adds the likely fix to those of Commander's messages that do not name one. */
function withAdvice(message: string, program: Command): string {
  if (message.startsWith("error: too many arguments"))
    return `${message}If a time, a name or a path has a space, put it in quotes.\n`;
  const command = program.commands.find((one) => one.name() === program.args[0]);
  if (/^error: unknown option '--to['=]/.test(message) && command?.options.some(({ long }) => long === "--until"))
    return "error: unknown option '--to'\n(Did you mean --until?)\n";
  return message;
}

/** `finish` gets the exit status of the command that has run. */
export function makeProgram(finish: (status: ExitStatus) => void): Command {
  const program: Command = new Command("gacl")
    .description("Builds the access lists (GACL) of otris DOCUMENTS files, and runs user exits on them in a sandbox.")
    .version(packageVersion())
    .addOption(
      new Option("--config <path>", "the workspace's configuration").default(
        CONFIG_FILE,
        `${CONFIG_FILE}, here or in a parent folder`,
      ),
    )
    .addOption(
      new Option("--log-level <level>", "what to log on stderr")
        .choices(LOG_LEVELS)
        .default("info")
        .env("GACL_LOG_LEVEL"),
    )
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (message, write) => write(withAdvice(message, program)) })
    .showHelpAfterError('Run "gacl --help", or "gacl help <command>".')
    .addHelpText("after", FOOTER)
    .hook("preAction", useNearestWorkspace)
    .exitOverride();

  // A command's `run` gets its arguments, and then its own and the common options.
  const runs: Runs = (load) =>
    async function () {
      const { run } = await load();
      finish(await run(...([...this.processedArgs, this.optsWithGlobals()] as never[])));
    };

  addWorkspaceCommands(program, runs);
  addDocumentCommands(program, runs);
  addServerCommands(program, runs);
  addHistoryCommands(program, runs);
  addBundleCommands(program, runs);
  program.commandsGroup("Help:").helpCommand(true);
  return program;
}
