import { userByLoginOrAlias } from "../../analysis/explain/verdict.js";
import { buildStream } from "../../pipeline/build-stream.js";
import { withRepeatedIds } from "../../pipeline/doubts/repeated-ids.js";
import type { Directory, User } from "../../rights/directory/directory.js";
import { idOf } from "../../sources/documents/document-checker.js";
import { didYouMean } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { type CommonOptions, type ExitStatus, openWorkspace, parseNowOption } from "../common.js";
import { DocumentFiles } from "../io/document-files.js";
import { stdout } from "../io/output.js";
import { explanationLines } from "../print/explanation.js";
import { UsageError } from "../print/problems.js";
import { asText, paintFor } from "../print/terminal.js";

function findUser(login: string, directory: Directory): User {
  const user = userByLoginOrAlias(login, directory);
  if (user) return user;

  const hint =
    directory.profileName(login) === undefined
      ? didYouMean(login, directory.logins(), 2)
      : " It is a profile; give one of its members.";
  throw new UsageError(`--user: ${quote(login)} is no login in the directory.${hint}`);
}

export async function run(
  file: string,
  options: CommonOptions & { user?: string; id?: string; now?: string; adopt?: true },
): Promise<ExitStatus> {
  const input = new DocumentFiles([file], options.adopt);
  const workspace = await openWorkspace(options);
  try {
    const { settings, names } = workspace.snapshot;
    const now = parseNowOption(options.now, workspace);
    const user = options.user === undefined ? undefined : findUser(options.user, names.directory);
    const paint = paintFor(process.stdout);
    // The status stays undefined until a document has been shown.
    let status: ExitStatus | undefined;
    const day = settings.calendar.dayOf(now);
    const note = `This uses today's rules, directory and exits. They may have been different on ${day}.`;
    const opening = day < settings.calendar.dayOf(Date.now()) ? [paint.yellow(note), ""] : [];
    const wanted = async function* () {
      for await (const records of input.read(settings))
        yield records.filter(({ value }) => options.id === undefined || idOf(value) === options.id);
    };
    const stream = buildStream(wanted(), (record, signal) => workspace.build(record, now, signal));
    for await (const outcomes of withRepeatedIds(stream)) {
      for (const { trace } of outcomes) {
        const before = status === undefined ? opening : ["", paint.dim("─".repeat(60)), ""];
        await stdout.write(asText([...before, ...explanationLines(trace, user, paint)]));
        status = trace.result.ok ? (status ?? 0) : 1;
      }
    }
    if (status === undefined)
      throw new UsageError(
        `${file} has no document${options.id === undefined ? "" : ` with the id ${quote(options.id)}`}.`,
      );
    return status;
  } finally {
    await workspace.close();
  }
}
