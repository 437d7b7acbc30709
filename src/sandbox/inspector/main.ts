// The entry point of a sandbox process with a V8 inspector. It differs from worker/main.ts in three ways:
//
// - Calls are asynchronous and have no time limit, because a breakpoint inside a synchronous call would deadlock.
// - Every call gets a fresh context.
// - All exits share one isolate, so that a debugger sees a single target.

import type Ivm from "isolated-vm";
import type { Ask } from "../../guest/protocol.js";
import { directoryFromStrings } from "../../rights/directory/directory.js";
import { Names } from "../../rights/list/names.js";
import { unpackJobs } from "../protocol/batch.js";
import { dataIndexesOf } from "../protocol/messages.js";
import { Chain, type ChainSnapshot } from "../worker/chain.js";
import { compileRuntime, ivm } from "../worker/engine.js";
import { UsualFields } from "../worker/usual-fields.js";
import type { InspectedAnswer, InspectedRequest } from "./messages.js";

/** An isolate hangs if it exceeds its memory limit while it is inspected. So the process ends at half of that limit. */
const MAX_MB = 1536;

/**
 * isolated-vm overlooks a request that arrives just as the isolate begins to wait in a pause, until a further request wakes
 * it. So this harmless one is sent while an answer is missing. Its id is beyond those of the debugger and the host.
 */
const WAKE_UP = { id: 2 ** 30 + 1, method: "Runtime.getIsolateId" };

const quit = () => process.kill(process.pid, "SIGKILL");
const send = (answer: InspectedAnswer) => process.send?.(answer);

const isolate = new ivm.Isolate({ inspector: true, memoryLimit: 2 * MAX_MB });
const mainContext = isolate.createContextSync({ inspector: true });
const session = isolate.createInspectorSession();
let unansweredRequests = 0;
session.onResponse = (id, text) => {
  if (id === WAKE_UP.id) return;
  unansweredRequests--;
  send({ type: "inspector", text });
};
session.onNotification = (text) => send({ type: "inspector", text });
const runtime = compileRuntime(isolate, "fresh");

/**
 * The compiled exits, by URL. They are kept across reloads, so that a debugger sees an unchanged exit as one script.
 */
const scripts = new Map<string, Ivm.Script>();
let snapshot: (ChainSnapshot & { urls: string[]; data: Ivm.Reference<string>[][] }) | undefined;
let chain: Chain | undefined;
const ask = new ivm.Callback(((question, name) => chain?.answer(question, name) ?? "") satisfies Ask);

async function load({ code, urls, data }: InspectedRequest & { type: "load" }): Promise<void> {
  for (const string of snapshot?.data.flat() ?? []) string.release();
  const copy = (text: string) => mainContext.evalClosure("return $0", [text], { result: { reference: true } });
  snapshot = {
    code,
    urls,
    names: new Names(directoryFromStrings(data[0] ?? []), code.groups[0]?.denyPrefix ?? null),
    usualFields: code.exits.map(() => new UsualFields()),
    data: await Promise.all(data.map((strings) => Promise.all(strings.map(copy)))),
  };
  for (const [index, url] of urls.entries()) {
    if (scripts.has(url)) continue;
    const script = await isolate.compileScript(code.exits[index]?.fresh ?? "", { filename: url });
    // Running the script only creates a function, but it makes the script visible to the debugger.
    await script.run(mainContext);
    scripts.set(url, script);
  }
}

/** Runs the chain's next call in a fresh context, and returns the guest's output. */
async function runCall({ code, urls, data }: NonNullable<typeof snapshot>, current: Chain): Promise<string> {
  const settings = code.groups[current.group];
  const strings = dataIndexesOf(settings).flatMap((index) => data[index] ?? []);
  const context = await isolate.createContext({ inspector: true });
  const boot = await runtime.run(context, { reference: true });
  const bootArguments = [JSON.stringify(settings), ask, ...strings.map((string) => string.derefInto())];
  const entry = await boot.apply(undefined, bootArguments, { result: { reference: true } });
  const program = await (scripts.get(urls[current.exit] ?? "") as Ivm.Script).run(context, { reference: true });
  const output = await entry
    .apply(undefined, [program.derefInto({ release: true }), ...current.input()])
    .catch(() => "");
  for (const handle of [boot, entry, context]) handle.release();
  return `${output}`;
}

async function handleRequest(request: Exclude<InspectedRequest, { type: "inspector" }>): Promise<void> {
  if (request.type === "load") await load(request);
  else if (request.type === "script") await mainContext.eval(request.code, { filename: request.url });
  else {
    const [job] = unpackJobs(request.shapes, request.integers, request.texts);
    if (!job || !snapshot) return;
    chain = new Chain(job, snapshot);
    while (chain.exit >= 0)
      chain.addResult({ output: await runCall(snapshot, chain), ms: 0, fallbackReason: undefined });
  }
}

process.on("message", (request: InspectedRequest) => {
  if (request.type === "inspector") {
    unansweredRequests++;
    session.dispatchProtocolMessage(request.text);
  } else handleRequest(request).then(() => send({ type: "done" }), quit);
});
process.on("disconnect", quit);
setInterval(() => {
  if (process.memoryUsage.rss() > MAX_MB * 2 ** 20) quit();
  if (unansweredRequests > 0) session.dispatchProtocolMessage(JSON.stringify(WAKE_UP));
}, 20);
