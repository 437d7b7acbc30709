// npm run bench [-- PART…]
import { availableParallelism, cpus } from "node:os";
import * as beside from "./beside.ts";
import { diffCost } from "./diff.ts";
import { workspaces } from "./example.ts";
import { exported } from "./exports.ts";
import { goingLive } from "./going-live.ts";
import * as history from "./history.ts";
import { idioms } from "./idioms.ts";
import * as inputs from "./inputs.ts";
import * as limits from "./limits.ts";
import * as loop from "./loop.ts";
import { timed } from "./measure.ts";
import { service, serviceUnderStress, serviceWithLoops } from "./service.ts";
import * as speed from "./speed.ts";
import * as tables from "./tables.ts";

const { peers, sharedLibrary, latency, scaling, patterns, memory, checking, start, largeField } = speed;
const PARTS = {
  ...limits,
  ...history,
  workspaces,
  peers,
  sharedLibrary,
  idioms,
  latency,
  scaling,
  patterns,
  exported,
  ...tables,
  memory,
  checking,
  start,
  largeField,
  ...inputs,
  ...loop,
  service,
  serviceUnderStress,
  serviceWithLoops,
  ...beside,
  diffCost,
  goingLive,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !(name in PARTS));
if (unknown) throw new Error(`There is no part "${unknown}". The parts are: ${Object.keys(PARTS).join(", ")}.`);

/** A run takes long, so the other parts go on. */
function reportFailure(error) {
  console.error(error);
  process.exitCode = 1;
}

console.log(`${availableParallelism()} × ${cpus()[0].model}, Node ${process.versions.node}\n`);
for (const name of wanted) {
  const ms = await timed(() => PARTS[name]().catch(reportFailure));
  console.log(`(The part "${name}" took ${Math.round(ms / 1000)} s.)\n`);
}
console.log(process.exitCode ? "A bound was MISSED, or a part failed." : "All bounds were met.");
