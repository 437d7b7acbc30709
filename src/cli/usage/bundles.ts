import { type Command, Option } from "commander";
import { examples, nowOption, type Runs, several } from "./parts.js";

function trust(): Option {
  return new Option("--trust <pub>", "the publisher's public key");
}

export function addBundleCommands(program: Command, runs: Runs): void {
  program.commandsGroup("Share exits:");

  const bundle = program.command("bundle").description("make, check and install signed bundles of exits");

  bundle.commandsGroup("Publish a bundle:");
  bundle
    .command("init")
    .description("make a bundle's folder with one exit and its cases; overwrites nothing")
    .argument("[dir]", "where; its name becomes the bundle's", ".")
    .addHelpText("after", examples("gacl bundle init four-eyes"))
    .action(runs(() => import("../commands/bundle/init.js")));

  bundle
    .command("keygen")
    .description("make a publisher's key pair; GACL_KEY_PASSPHRASE encrypts the private key")
    .requiredOption("--out <prefix>", "writes PREFIX.key and PREFIX.pub")
    .addHelpText("after", examples("gacl bundle keygen --out publisher"))
    .action(runs(() => import("../commands/bundle/keygen.js")));

  bundle
    .command("pack")
    .description("test, pack and sign a bundle")
    .argument("<dir>", "the folder with gacl-bundle.json")
    .requiredOption("--key <key>", "the private key")
    .option(
      "--previous-key <key>",
      "the private key so far, to vouch for the new one; several go oldest first",
      several,
    )
    .requiredOption("--out <file>", "the .gaclbundle to write")
    .addHelpText("after", examples("gacl bundle pack four-eyes --key publisher.key --out four-eyes.gaclbundle"))
    .action(runs(() => import("../commands/bundle/pack.js")));

  bundle.commandsGroup("Use a bundle:");
  bundle
    .command("inspect")
    .description("show a bundle's publisher, exits, permissions and settings")
    .argument("<file>")
    .addOption(trust())
    .addHelpText("after", examples("gacl bundle inspect four-eyes.gaclbundle --trust publisher.pub"))
    .action(runs(() => import("../commands/bundle/inspect.js")));

  bundle
    .command("install")
    .description("show a bundle, ask, and install or upgrade it")
    .argument("<file>")
    .addOption(trust())
    .option("--yes", "do not ask")
    .option("--documents <file>", "first show who would gain and lose these documents")
    .option("--set <name=value>", "a setting of yours; may be given several times", several)
    .option("--require-tests", "refuse unless your own cases pass with the bundle")
    .option("--replace-publisher", "trust the key of --trust in place of the present one, which was lost")
    .option("--allow-downgrade", "accept a lower version than the installed one")
    .addOption(nowOption())
    .addHelpText(
      "after",
      examples("gacl bundle install four-eyes.gaclbundle --trust publisher.pub --set threshold=10000"),
    )
    .action(runs(() => import("../commands/bundle/install.js")));

  const manage = (name: "list" | "rollback" | "remove") =>
    runs(async () => ({ run: (await import("../commands/bundle/manage.js"))[name] }));
  bundle.command("list").description("show the installed bundles").action(manage("list"));

  bundle
    .command("rollback")
    .description("go back to the version that was installed before")
    .argument("<name>")
    .action(manage("rollback"));

  bundle.command("remove").description("take a bundle out").argument("<name>").action(manage("remove"));

  bundle.commandsGroup("Help:").helpCommand(true);
}
