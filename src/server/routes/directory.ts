import type { FastifyInstance } from "fastify";
import { DirectoryUploads } from "../../editing/directory/directory-uploads.js";
import { type DirectoryPart, directoryLines, replaceDirectory } from "../../editing/directory/replace-directory.js";
import { directoryOutlineSchema } from "../../sources/directory/directory.js";
import { check } from "../../sources/schema.js";
import type { FileRef } from "../../support/files/files.js";
import { isError, LoadError, placeOfProblem } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { HttpError, parseQuery } from "../http/http-error.js";
import { directoryQuery } from "../schemas.js";
import type { Service } from "../service.js";
import { asciiJson } from "./brief.js";

const MAX_PROBLEMS = 50;

function parsePart(body: unknown, { file }: FileRef): DirectoryPart {
  const checked = check(directoryOutlineSchema, body, 'The directory, with its "users" and "profiles",');
  if (!checked.faults) return checked.data;
  const problems = checked.faults.map(({ message }) => ({ severity: "error", file, message }));
  throw new HttpError(422, "bad_directory", problems[0]?.message ?? "", { problems: problems.slice(0, MAX_PROBLEMS) });
}

async function* readParts(uploads: DirectoryUploads, upload: string, count: number): AsyncGenerator<DirectoryPart> {
  for (let part = 1; part <= count; part++) {
    const read = await uploads.read(upload, part);
    if (read === undefined)
      throw new HttpError(
        400,
        "missing_part",
        `Part ${part} of the upload ${quote(upload)} is not here, so nothing was changed. Send all parts again. Replicas must share the directory's folder.`,
      );
    yield read as DirectoryPart;
  }
}

function throwNotSaved(error: unknown): never {
  throw error instanceof LoadError ? new HttpError(503, "not_saved", error.message) : error;
}

/** The route that replaces the directory. A large directory can be sent in parts, with one request for each. */
export function directoryRoutes(app: FastifyInstance, { workspace, log, history }: Service): void {
  const writableFile = (): FileRef => {
    const ref = workspace.snapshot.settings.directory;
    if ("path" in ref && /\.json$/i.test(ref.path)) return ref;
    throw new HttpError(
      403,
      "read_only",
      'The directory is a table, and is not overwritten with JSON. Set "directory" in the configuration to a .json file.',
    );
  };

  app.put("/v1/directory", { config: { audience: "sync" } }, async (request, reply) => {
    const query = parseQuery(directoryQuery, request.query);
    const { upload, part: partText, last } = query;
    // The connector may read the answer in any code page, and it shows the names in it.
    reply.type("application/json; charset=utf-8").serializer(asciiJson);
    const hasBoth = upload !== undefined && partText !== undefined;
    const hasAny = upload !== undefined || partText !== undefined || last !== undefined;
    if (hasAny && !hasBoth)
      throw new HttpError(400, "bad_request", 'A part needs both "upload" and "part", like ?upload=a1&part=1.');
    const ref = writableFile();
    const body = parsePart(request.body, ref);
    let lines: string[];
    if (upload === undefined) lines = await directoryLines([body]);
    else {
      const uploads = new DirectoryUploads(ref);
      const part = Number(partText);
      await uploads.add(upload, part, JSON.stringify(body)).catch(throwNotSaved);
      if (last !== "true") return reply.code(202).send({ upload, part });
      lines = await directoryLines(readParts(uploads, upload, part)).finally(() => uploads.remove(upload));
    }

    const noteAuthor = (bytes: Buffer) => history?.noteAuthor(request.author, bytes);
    const options = { force: query.force === "true", principal: query.principal, takeOver: query.takeOver === "true" };
    const result = await replaceDirectory(workspace, ref, lines, options, noteAuthor).catch(throwNotSaved);
    if (result.outcome === "broken") {
      const problems = result.problems.filter(isError).slice(0, MAX_PROBLEMS);
      const [first] = problems;
      const place = first?.entry ?? (first && placeOfProblem(first));
      log.warn({ address: request.ip, problems: problems.length }, "Directory refused");
      throw new HttpError(422, "bad_directory", `The old directory stays. ${first?.message} At: ${place}`, {
        problems,
      });
    }
    if (result.outcome === "foreign") {
      const { principal, vanishing, users } = result;
      log.warn({ address: request.ip, principal: query.principal }, "Directory refused");
      throw new HttpError(
        409,
        "other_principal",
        `The old directory stays, since it belongs to the principal ${quote(principal)}. Each principal needs a service of its own. To replace it anyway, send it again with &takeOver=true.`,
        { principal, users, vanishing: vanishing.length },
      );
    }
    if (result.outcome === "shrunk") {
      const { vanishing, before, users } = result;
      log.warn({ address: request.ip, vanishing: vanishing.length, before }, "Directory refused");
      const examples = vanishing.slice(0, 3).map((login) => quote(login));
      throw new HttpError(
        409,
        "users_vanish",
        `The old directory stays, since ${vanishing.length} of its ${before} users would vanish, like ${examples.join(", ")}. If that is right, send it again with ?force=true.`,
        { users, vanishing: vanishing.length },
      );
    }
    const { isActive, users, profiles, warnings } = result;
    log.info({ address: request.ip, file: ref.file, users, profiles }, "Directory saved");
    if (!isActive)
      throw new HttpError(
        503,
        "not_at_work",
        `The directory is saved, but is not yet active. ${workspace.loadError?.message ?? "The workspace's files keep changing."}`,
      );
    // The same directory causes no reload. It must count in the history all the same, if an old copy has displaced it.
    history?.noteChange(workspace.snapshot);
    await history?.flush().catch(() => undefined);
    const { revision } = workspace.snapshot;
    return { revision, users, profiles, ...(warnings.length > 0 && { warnings: warnings.slice(0, MAX_PROBLEMS) }) };
  });
}
