import { sign } from "node:crypto";
import { strToU8, unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import { pemOf } from "../../src/bundles/trust/keys.js";
import { verifyBundle } from "../../src/bundles/trust/verify.js";
import { bundleOf, installed, KEYS, OTHER_KEYS } from "../support/bundles.js";
import { configOf, workspaceWith } from "../support/files.js";
import { afterHook, hostWith, invoice, loadWarnings, namesOf, refusal } from "../support/hosts.js";

const SOURCES = { "a.js": `#import "l"\n${afterHook('this.grant("Audit");')}`, "lib/l.js": "var l;" };
const GOOD = await bundleOf(SOURCES, { grant: ["Audit"], settings: { limit: 1 } });
const FILE = "userexits/bundles/b-1.0.0.gaclbundle";
const TEXT = strToU8("var x;");

function repacked(changes) {
  const files = Object.entries({ ...unzipSync(GOOD), ...changes }).filter(([, content]) => content !== undefined);
  return Buffer.from(zipSync(Object.fromEntries(files)));
}

const manifestWith = (change) =>
  strToU8(JSON.stringify({ ...JSON.parse(Buffer.from(unzipSync(GOOD)["manifest.json"])), ...change }));
const resigned = (manifest, keys = KEYS) =>
  repacked({ "manifest.json": manifest, "manifest.sig": sign(null, manifest, keys.privateKey) });
const replaced = (bytes, from, to) => Buffer.from(bytes.toString("latin1").replaceAll(from, to), "latin1");

/** Its headers say that it is small. */
function bomb() {
  const size = Buffer.alloc(4);
  size.writeUInt32LE(21_000_001);
  return replaced(repacked({ big: new Uint8Array(21_000_001) }), size.toString("latin1"), "\x01\0\0\0");
}

test.each([
  ["a changed file", "changed_file", '"a.js" was changed', () => repacked({ "a.js": TEXT })],
  ["an added file", "added_file", '"b.js" was added', () => repacked({ "b.js": TEXT })],
  ["a missing file", "missing_file", '"lib/l.js" is in the signed manifest', () => repacked({ "lib/l.js": undefined })],
  [
    "a changed manifest",
    "bad_signature",
    "signature does not fit",
    () => repacked({ "manifest.json": manifestWith({ grant: ["*"] }) }),
  ],
  [
    "a manifest that is not even JSON",
    "bad_signature",
    "signature does not fit",
    () => repacked({ "manifest.json": TEXT }),
  ],
  ["no signature", "unsigned", "no manifest.sig", () => repacked({ "manifest.sig": undefined })],
  ["another publisher", "other_key", "from another publisher", () => bundleOf(SOURCES, {}, OTHER_KEYS)],
  [
    "another key behind the trusted one's name",
    "bad_signature",
    "signature does not fit",
    () => resigned(manifestWith({}), OTHER_KEYS),
  ],
  [
    "another key file alone",
    "other_key",
    "from another publisher",
    () => repacked({ "publisher.pub": strToU8(pemOf(OTHER_KEYS.publicKey)) }),
  ],
  [
    "an unknown apiVersion",
    "unknown_api_version",
    'needs apiVersion "2"',
    () => resigned(manifestWith({ apiVersion: 2 })),
  ],
  ["an unknown format", "unknown_format", 'has format "3"', () => resigned(manifestWith({ format: 3 }))],
  ["a name that is a path", "bad_manifest", '"name" must be', () => resigned(manifestWith({ name: "../x" }))],
  ...["../x.js", "/x.js", "lib/../../x.js", "lib\\x.js", "C:x.js"].map((path) => [
    `the path ${path}`,
    "unsafe_path",
    "could lead out",
    () => repacked({ [path]: TEXT }),
  ]),
  ["a link", "link", '"x.js" is a link', () => repacked({ "x.js": [TEXT, { os: 3, attrs: 0o120777 * 0x10000 }] })],
  ["a name twice", "duplicate_name", "appears twice", () => replaced(repacked({ "z.js": TEXT }), "z.js", "a.js")],
  ["names that differ in case", "duplicate_name", "appears twice", () => repacked({ "A.js": TEXT })],
  [
    "too many files",
    "too_many_files",
    "500 files",
    () => repacked(Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`f${index}`, TEXT]))),
  ],
  ["too much content", "too_large", "20 MB", bomb],
  ["a cut archive", "not_an_archive", "cut off", () => GOOD.subarray(0, 300)],
])("a bundle with %s is refused, on every load", async (_, fault, message, make) => {
  const bytes = await make();
  await expect(verifyBundle(bytes, "file", KEYS.publicKey)).rejects.toMatchObject({ fault });
  const error = await refusal(configOf(workspaceWith({ ...(await installed(GOOD)), [FILE]: bytes })));
  expect(error).toContain(`${FILE}: `);
  expect(error).toContain(message);
});

test("the same content in a ZIP from another tool loads", async () => {
  const host = await hostWith(
    configOf(workspaceWith({ ...(await installed(GOOD)), [FILE]: repacked({ "lib/": new Uint8Array() }) })),
  );
  expect(namesOf(await host.build(invoice()))).toEqual(["Audit"]);
});

test("another bundle of the same publisher, in the installed one's place, is refused, and so is none", async () => {
  const files = await installed(GOOD);
  expect(
    await refusal(configOf(workspaceWith({ ...files, [FILE]: await bundleOf(SOURCES, { grant: ["*"] }) }))),
  ).toContain("not the one that was installed");
  expect(await refusal(configOf(workspaceWith({ ...files, [FILE]: undefined })))).toContain("Install b 1.0.0 again");
});

test.each([
  [{ limt: 2 }, 'no setting "limt". Did you mean "limit"'],
  [{ limit: "2" }, "must be a number"],
])("the customer's settings %j are checked against the manifest", async (settings, message) => {
  const files = await installed(GOOD);
  files["userexits/bundles.json"].bundles.b.settings = settings;
  expect(await refusal(configOf(workspaceWith(files)))).toMatch(
    new RegExp(`^userexits/bundles\\.json:\\d+: .*${message}`),
  );
});

test.each([FILE, "userexits/b.gaclbundle"])(
  "a bundle that was copied to %s stays inactive, with the command to install it",
  async (file) => {
    const config = configOf(workspaceWith({ [file]: GOOD }));
    expect(await loadWarnings(config)).toEqual([expect.stringContaining(`gacl bundle install ${file} --trust`)]);
    expect(namesOf(await (await hostWith(config)).build(invoice()))).toEqual([]);
  },
);
