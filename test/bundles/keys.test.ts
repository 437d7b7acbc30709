import { generateKeyPairSync } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { extendKeyChain, formatKeyChanges } from "../../src/bundles/trust/key-changes.js";
import { pemOf } from "../../src/bundles/trust/keys.js";
import { bundleOf, MANIFEST } from "../support/bundles.js";
import { built, command } from "../support/cli.js";
import { folderWith, workspaceWith, write } from "../support/files.js";
import { afterHook, invoice, namesOf } from "../support/hosts.js";

const KEYS = Object.fromEntries(["a", "b", "c", "x"].map((name) => [name, generateKeyPairSync("ed25519")]));
const KEY_FILES = Object.fromEntries(
  Object.entries(KEYS).flatMap(([name, { privateKey, publicKey }]) => [
    [`${name}.key`, pemOf(privateKey)],
    [`${name}.pub`, pemOf(publicKey)],
  ]),
);
const PERMISSIONS = { grant: ["*"], settings: { word: "w" } };
const exitOf = (major) => afterHook(`this.grant(this.Settings.word + ${major});`);
const chainOf = (names, bundle = "b") =>
  extendKeyChain(
    [],
    [...names].map((name) => KEYS[name].privateKey),
    bundle,
    "file",
  );

/** A version that is signed by that key, with a chain that the packer did not check. */
const versionOf = (major, key, chain) =>
  bundleOf(
    { "a.js": exitOf(major), ...(chain && { "gacl-key-changes.json": formatKeyChanges(chain) }) },
    { ...PERMISSIONS, version: `${major}.0.0` },
    KEYS[key],
  );

async function customer() {
  const folder = workspaceWith({ ...KEY_FILES, "d.json": invoice() });
  const install = async (bytes, ...more) => {
    write(folder, { "new.gaclbundle": await bytes });
    return command(folder, ["bundle", "install", "new.gaclbundle", "--yes", ...more]);
  };
  expect((await install(versionOf(1, "a"), "--trust", "a.pub", "--set", "word=mine")).status).toBe(0);
  const format = () => JSON.parse(readFileSync(join(folder, "userexits/bundles.json"), "utf8")).format;
  return { folder, install, format, granted: async () => namesOf((await built(folder, "d.json"))[0]) };
}

function partner() {
  const folder = folderWith(KEY_FILES);
  const pack = (major, ...keys) => {
    write(folder, {
      "src/gacl-bundle.json": { ...MANIFEST, ...PERMISSIONS, version: `${major}.0.0` },
      "src/a.js": exitOf(major),
    });
    const previous = keys.slice(0, -1).flatMap((key) => ["--previous-key", `${key}.key`]);
    return command(folder, [
      "bundle",
      "pack",
      "src",
      "--out",
      `${major}.gaclbundle`,
      "--key",
      `${keys.at(-1)}.key`,
      ...previous,
    ]);
  };
  return { folder, pack, packed: (major) => readFileSync(join(folder, `${major}.gaclbundle`)) };
}

test("a customer who skipped two changes of key upgrades with no --trust, and the old keys are refused, also after a rollback", async () => {
  const { pack, packed } = partner();
  for (const [major, ...keys] of [
    [2, "a", "b"],
    [3, "b", "c"],
    [4, "c"],
  ])
    expect((await pack(major, ...keys)).status).toBe(0);
  const { folder, install, granted, format } = await customer();
  expect(format()).toBe(1);
  expect(await install(packed(4))).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("The publisher's key changes"),
  });
  expect([await granted(), format()]).toEqual([["mine4"], 2]);
  expect((await command(folder, ["bundle", "rollback", "b"])).status).toBe(0);
  expect(await granted()).toEqual(["mine1"]);
  for (const [bytes, ...more] of [
    [versionOf(9, "a")],
    [versionOf(9, "a"), "--trust", "a.pub", "--replace-publisher"],
    [packed(2)],
  ])
    expect(await install(bytes, ...more)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("which is retired"),
    });
  expect((await install(versionOf(9, "x", chainOf("ax")))).stderr).toContain("has not vouched for it");
  expect([(await install(packed(3))).status, await granted()]).toEqual([0, ["mine3"]]);
});

test("a vouching counts only if it is the trusted key's own, for this bundle and this key", async () => {
  const { install, granted } = await customer();
  const [real] = chainOf("ab");
  const [strange] = chainOf("xc");
  const forged = [
    [chainOf("xc"), "has not vouched for it"],
    [chainOf("ab"), "has not vouched for it"],
    [chainOf("ac", "another"), "is not for the bundle b"],
    [[{ ...strange, from: real.from }], "was edited"],
    [[{ ...real, to: strange.to }], "was edited"],
    [[real, strange], "was edited"],
  ];
  for (const [chain, message] of forged)
    expect(await install(versionOf(2, "c", chain))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  expect((await install(versionOf(2, "c", chainOf("xc")), "--trust", "a.pub")).stderr).toContain("another publisher");
  expect(await granted()).toEqual(["mine1"]);
  expect((await install(versionOf(2, "c", chainOf("ac")), "--trust", "a.pub")).status).toBe(0);
});

test("after a lost key the customer replaces the publisher, and keeps settings and earlier versions", async () => {
  const { folder, install, granted } = await customer();
  const replacing = ["--trust", "c.pub", "--replace-publisher"];
  expect((await install(versionOf(2, "c"), "--trust", "c.pub")).stderr).toContain("--replace-publisher");
  expect((await install(versionOf(2, "c"), "--replace-publisher")).stderr).toContain("needs the new public key");
  expect((await install(versionOf(2, "x"), ...replacing)).stderr).toContain("another publisher");
  expect((await install(versionOf(1, "c"), ...replacing)).stderr).toContain("A new key needs a new version");
  expect([(await install(versionOf(2, "c"), ...replacing)).status, await granted()]).toEqual([0, ["mine2"]]);
  await command(folder, ["bundle", "rollback", "b"]);
  expect([await granted(), (await install(versionOf(3, "a"))).status]).toEqual([["mine1"], 2]);
});

test("pack repeats a change without harm, and signs with no key that customers would refuse", async () => {
  const { folder, pack, packed } = partner();
  await pack(2, "a", "b", "c");
  const first = packed(2);
  await pack(2, "b", "c");
  expect(packed(2).equals(first)).toBe(true);
  for (const [keys, message] of [
    ["a", "is retired"],
    ["x", "Nothing vouches"],
    ["ax", "is retired"],
    ["ca", "cannot follow another"],
  ])
    expect(await pack(3, ...keys)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  rmSync(join(folder, "src/gacl-key-changes.json"));
  expect((await pack(3, "x")).status).toBe(0);
});

test("a passphrase encrypts a new key, and opens it", async () => {
  const { folder, pack } = partner();
  await pack(1, "a");
  const run = (env, ...args) => command(folder, ["bundle", ...args], "", env);
  const packing = ["pack", "src", "--out", "e.gaclbundle", "--key"];
  await run({ GACL_KEY_PASSPHRASE: "Größe 1" }, "keygen", "--out", "e");
  await run({ GACL_KEY_PASSPHRASE: "two" }, "keygen", "--out", "f");
  expect(readFileSync(join(folder, "e.key"), "utf8")).toContain("ENCRYPTED");
  expect((await run({}, ...packing, "e.key")).stderr).toContain("Set GACL_KEY_PASSPHRASE");
  expect((await run({ GACL_KEY_PASSPHRASE: "no" }, ...packing, "e.key")).stderr).toContain("does not open");
  expect((await run({ GACL_KEY_PASSPHRASE: "Größe 1" }, ...packing, "e.key", "--previous-key", "a.key")).status).toBe(
    0,
  );
  const both = { GACL_KEY_PASSPHRASE: "two", GACL_PREVIOUS_KEY_PASSPHRASE: "Größe 1" };
  expect((await run(both, ...packing, "f.key", "--previous-key", "e.key")).status).toBe(0);
});
