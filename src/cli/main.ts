import "./prestart-sandbox.js";
import { setFlagsFromString } from "node:v8";
import { guardStreams } from "./io/streams.js";
import { runProgram } from "./run.js";

// The two flags work together: without them a long build needs a tenth more time, and more memory.
// Documents that wait for their exits survive the first garbage collections. V8 would conclude that all documents live
// long, and allocate them in the old generation, which is expensive to collect.
setFlagsFromString("--no-allocation-site-pretenuring");
// V8 would let garbage pile up to several times the live data. Two commands allow more than the others: in the
// service a full collection delays decisions, and a diff keeps most of what it allocates.
setFlagsFromString(`--heap-growing-percent=${["serve", "diff"].includes(process.argv[2] ?? "") ? 150 : 50}`);

guardStreams();
void runProgram(process.argv.slice(2)).then((status) => {
  process.exitCode = status;
});
