import { type Command, Option } from "commander";
import { examples, type Runs, wholeNumber } from "./parts.js";

export function addServerCommands(program: Command, runs: Runs): void {
  program.commandsGroup("Go live:");

  program
    .command("serve")
    .description("run the HTTP service and the web console, with hot reload")
    .addOption(new Option("--host <address>", "any but a loopback address needs GACL_TOKEN").default("127.0.0.1"))
    .addOption(new Option("--port <number>", "0 picks a free one").default(8420).argParser(wholeNumber(0, 65_535)))
    .addOption(
      new Option("--max-queue <documents>", "past this many at once, the answer is 503")
        .default(1024)
        .argParser(wholeNumber(1, 1_000_000)),
    )
    .addHelpText("after", examples("gacl serve --port 8420"))
    .action(runs(() => import("../commands/serve.js")));

  program
    .command("connect")
    .description("write the scripts that connect a DOCUMENTS server to the service")
    .requiredOption("--url <url>", "the service, as the DOCUMENTS server reaches it")
    .requiredOption("--out <dir>", "where to write them; a settings file that is there is kept")
    .addHelpText("after", examples("gacl connect --url https://gacl.example.com --out connector"))
    .action(runs(() => import("../commands/connect.js")));

  program
    .command("setup")
    .description("install the sandbox's runtime, where install scripts are turned off")
    .action(runs(() => import("../commands/setup.js")));
}
