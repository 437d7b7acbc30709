// Builds one document's rights in a program. Run it with: node examples/embed.js
import { fileURLToPath } from "node:url";
import { createHost } from "gacl-host";

const host = await createHost({ config: fileURLToPath(new URL("workspace/gacl.config.json", import.meta.url)) });
const document = { id: "INV-1", fileType: "Invoice", forwardTo: ["keller"], fields: { Principal: "1000" } };
const result = await host.build(document, { now: "2026-12-21" });
await host.close();

// Store all three of result.fields with the document. On failure, keep the rights that it has.
console.log(
  result.ok ? `${result.id} opens for: ${result.entries.map(({ name }) => name).join(", ")}` : result.error.message,
);
