import type { AddressInfo } from "node:net";
import { isAbsolute, join } from "node:path";
import type { Recorder } from "../../history/record/recorder.js";
import { createApp } from "../../server/app.js";
import { codeOf } from "../../support/files/files.js";
import { findUnfollowedLink } from "../../support/files/working-folder.js";
import { messageOf } from "../../support/problems.js";
import { Workspace } from "../../workspace/workspace.js";
import type { CommonOptions, ExitStatus } from "../common.js";
import { stderrLog } from "../io/logger.js";
import { tokensFor } from "../io/tokens.js";
import { UsageError } from "../print/problems.js";

/** After this long, a client that is still sending or reading no longer holds up a shutdown. */
const DRAIN_MS = 25_000;
/** After this long, a log reader that has stalled no longer keeps the process alive. */
const LAST_LINES_MS = 2000;

export async function run({
  config,
  logLevel,
  host,
  port,
  maxQueue,
}: CommonOptions & { host: string; port: number; maxQueue: number }): Promise<ExitStatus> {
  const tokens = tokensFor(host);
  const stopped = new Promise<string>((resolve) => process.once("SIGTERM", resolve).once("SIGINT", resolve));
  const log = stderrLog(logLevel, true);
  const workspace = await Workspace.open(config, {
    log,
    logBuilds: logLevel === "debug",
    watch: "production",
    isRecording: true,
  });
  let history: Recorder | undefined;
  try {
    if (workspace.snapshot.settings.history)
      history = await (await import("../../server/start-history.js")).startHistory(workspace, log);
    const app = createApp(workspace, { tokens, log, maxQueue, history });
    await app.listen({ host, port }).catch((error: unknown) => {
      throw new UsageError(
        codeOf(error) === "EADDRINUSE"
          ? `Port ${port} is in use. Choose another with --port.`
          : `Cannot listen on ${host}:${port}: ${messageOf(error)}`,
      );
    });
    const urlHost = host.includes(":") ? `[${host}]` : host;
    const url = `http://${urlHost}:${(app.server.address() as AddressInfo).port}`;
    log.info({ url, revision: workspace.snapshot.revision }, `Listening. The console is at ${url}/`);
    const link = isAbsolute(config) ? undefined : findUnfollowedLink();
    if (link)
      log.warn({ link }, `A swap of this link is not followed. For that, start with --config ${join(link, config)}`);
    log.info({ signal: await stopped }, "Finishing what is in flight");
    setTimeout(() => app.server.closeAllConnections(), DRAIN_MS).unref();
    await app.close();
    return 0;
  } finally {
    await workspace.close();
    await history?.close();
    setTimeout(() => process.exit(), LAST_LINES_MS).unref();
  }
}
