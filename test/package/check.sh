#!/usr/bin/env bash
# Installs the package in an empty folder, with the machine's own Node, and uses it as a customer would.
# Without an argument it checks the tarball of `npm pack`; otherwise what the argument names, such as a git URL.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

package=${1:-$scratch/$(cd "$root" && npm pack --silent --pack-destination "$scratch" | tail -n 1)}
cd "$scratch"
echo '{ "private": true, "type": "module" }' >package.json
npm install --loglevel=error "$package"
if [ -e node_modules/.bin/node ]; then echo "The package has put a node into the consumer's path." && exit 1; fi

npx gacl init new >/dev/null
npx gacl test --config new/gacl.config.json | grep "1 passed, 0 failed"
cp -r "$root/examples" "$root/userexits" .
npx gacl build examples/workspace/documents.json --config examples/workspace/gacl.config.json | grep "4 built, 0 failed"
node examples/embed.js | grep "INV-1 opens for: jobuser, Accounting_1000, keller, vogel"

cat >consumer.ts <<'TS'
import { createHost } from "gacl-host";
export { runExit } from "gacl-host/testing";
const result = await (await createHost()).build({ id: "1", fileType: "Invoice" });
// @ts-expect-error: a result has fields only once it is known to be ok
result.fields;
TS
tsc=("$root/node_modules/.bin/tsc" --noEmit --strict --module nodenext --target es2022 --lib es2022)
"${tsc[@]}" consumer.ts
"${tsc[@]}" userexits/*.ts
echo "The installed package works on Node $(node --version)."
