// `gacl build --format json`, with a peer for the exit: node peer-build.ts ENGINE CONFIG DOCUMENTS
import { createReadStream, writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { peerOf } from "./peers.ts";

const [engine, config, documents] = process.argv.slice(2);
const build = await peerOf(engine, config);
let text = "";
for await (const line of createInterface({ input: createReadStream(documents) })) {
  text += `${JSON.stringify(await build(JSON.parse(line)))}\n`;
  if (text.length < 65_536) continue;
  writeSync(1, text);
  text = "";
}
writeSync(1, text);
