import { describe, expect, test } from "vitest";
import { verifyBundle } from "../../src/bundles/trust/verify.js";
import {
  describePattern,
  matcherOf,
  resolvePattern,
  uncoveredPatterns,
} from "../../src/rights/list/exits/name-patterns.js";
import { bundleOf, installed, KEY_FILES, MANIFEST } from "../support/bundles.js";
import { built, command } from "../support/cli.js";
import { folderWith, workspaceWith, write } from "../support/files.js";
import { afterHook, invoice, namesOf } from "../support/hosts.js";
import { serveInProcess } from "../support/service.js";

test.each([
  ["{a}", { a: "Personal" }, ["personal"], ["{a}", "personal2"], "Personal (from {a})"],
  ["AP_{a}_*", { a: 1000 }, ["ap_1000_x"], ["ap_2000_x"], "AP_1000_* (from AP_{a}_*)"],
  ["{a}", { a: "*" }, ["*"], ["audit"], "* (from {a}; the setting's * is no wildcard)"],
  ["{a}", { a: "{b}$&", b: "x" }, ["{b}$&"], ["x", "x$&"], "{b}$& (from {a})"],
  ["{a}{b}", { a: ["x", "", "y"], b: 1 }, ["x1", "y1"], ["1"], "x1 (from {a}{b}), y1 (from {a}{b})"],
  ["{a}{b}", { a: ["x", "y"], b: [1, 2] }, [], ["x1", "y2"], "no name (from {a}{b})"],
  ...["", " ", null, [], true, {}, "\0"].map((a) => [
    "{a}*",
    { a },
    [],
    ["audit", "true", "null"],
    "no name (from {a}*)",
  ]),
  ["{constructor}*", {}, [], ["audit"], "no name (from {constructor}*)"],
  ["{a}", undefined, ["{a}"], ["a"], "{a}"],
])("%s with the settings %j permits %j, and not %j", (written, settings, permitted, refused, shown) => {
  const patterns = resolvePattern(written, settings);
  expect([...permitted, ...refused].filter(matcherOf(patterns))).toEqual(permitted);
  expect(patterns.map(describePattern).join(", ")).toBe(shown);
});

test("a star in a value does not cover a wildcard, but a wildcard covers it", () => {
  const [literal, wildcard] = [resolvePattern("{a}", { a: "A*" }), resolvePattern("A*", {})];
  expect([uncoveredPatterns(wildcard, literal), uncoveredPatterns(literal, wildcard)]).toEqual([wildcard, []]);
});

const SOURCES = { "a.js": afterHook("this.grant(this.DocFile.N || this.Settings.profile);") };
const FOLLOWING = { grant: ["{profile}"], settings: { profile: "Audit" } };
const bundle = (folder, line) => command(folder, ["bundle", ...line.split(" ")]);
const customer = (files) =>
  workspaceWith(
    { ...KEY_FILES, "documents.json": [invoice(), invoice({ N: "Audit" }, { id: "other" })], ...files },
    { rules: null },
  );

describe("at a customer's site", () => {
  test("a permission follows the setting, and each command shows the resulting name", async () => {
    const folder = customer({ "b.gaclbundle": await bundleOf(SOURCES, FOLLOWING) });
    expect((await bundle(folder, "inspect b.gaclbundle")).stdout).toMatch(/May grant +Audit \(from {profile}\)/);
    const shown = /May grant +Management \(from {profile}\)\n/;
    expect((await bundle(folder, "install b.gaclbundle --trust p.pub --yes --set profile=Management")).stdout).toMatch(
      shown,
    );
    expect((await bundle(folder, "list")).stdout).toMatch(shown);
    expect((await command(folder, ["check", "--strict"])).status).toBe(0);
    const [own, other] = await built(folder, "documents.json");
    expect([namesOf(own), other.error.code]).toEqual([["Management"], "forbidden"]);
    const { call } = await serveInProcess(folder);
    expect((await call("/v1/status")).body.bundles).toMatchObject([{ name: "b", grant: ["Management"] }]);
  });

  test.each([
    ["another value", {}, {}, "--set profile=job", "job"],
    ["the same value", {}, {}, "--set profile=AUDIT", undefined],
    ["an empty value", {}, {}, "--set profile=", undefined],
    ["a new default", {}, { version: "2.0.0", settings: { profile: "job" } }, "", "job"],
    [
      "a new default that is not used",
      { profile: "vogel" },
      { version: "2.0.0", settings: { profile: "job" } },
      "",
      undefined,
    ],
    ["the old default as a fixed name", { profile: "vogel" }, { version: "2.0.0", grant: ["Audit"] }, "", "Audit"],
  ])("%s is judged by the resulting names", async (_, settings, manifest, flags, wider) => {
    const files = await installed(await bundleOf(SOURCES, FOLLOWING));
    files["userexits/bundles.json"].bundles.b.settings = settings;
    const folder = customer({ ...files, "b.gaclbundle": await bundleOf(SOURCES, { ...FOLLOWING, ...manifest }) });
    const { stdout } = await bundle(folder, `install b.gaclbundle ${flags}`.trim());
    expect(stdout).toMatch(wider ? new RegExp(`wider permissions.*\\n +May grant +${wider}\\b`) : "no new permissions");
  });

  test("a rollback shows the names that the present settings give", async () => {
    const next = await bundleOf(SOURCES, { ...FOLLOWING, version: "2.0.0", grant: [] });
    const folder = customer({ ...(await installed(await bundleOf(SOURCES, FOLLOWING))), "b.gaclbundle": next });
    await bundle(folder, "install b.gaclbundle --yes --set profile=job");
    expect((await bundle(folder, "rollback b")).stdout).toMatch(/May grant +job \(from {profile}\)/);
  });

  test("a value that the directory lacks is a warning before the question", async () => {
    const folder = customer({ "b.gaclbundle": await bundleOf(SOURCES, FOLLOWING) });
    expect((await bundle(folder, "install b.gaclbundle --trust p.pub --set profile=Managment")).stdout).toMatch(
      /warning: The settings turn {profile} into "Managment".*Did you mean "Management"\?[\s\S]*Install b/,
    );
  });

  test("in format 1, braces stay ordinary characters", async () => {
    const folder = customer(await installed(await bundleOf(SOURCES, { ...FOLLOWING, format: 1 })));
    write(folder, { "documents.json": [invoice(), invoice({ N: "{profile}" }, { id: "other" })] });
    expect((await built(folder, "documents.json")).map(({ ok }) => ok)).toEqual([false, true]);
  });

  test("without a placeholder, install, check and the failed document all name the setting", async () => {
    const settings = { profile: "Audit", onlyRead: "vogel" };
    const folder = customer({ "b.gaclbundle": await bundleOf(SOURCES, { grant: ["Audit"], settings }) });
    const advice = `may not grant "Management". It may grant only: Audit. Its setting "profile" has the value "Management". Change the setting, or ask the publisher to use "{profile}" in "grant"`;
    await bundle(folder, "install b.gaclbundle --trust p.pub --yes --set onlyRead=keller");
    expect((await command(folder, ["check", "--strict"])).status).toBe(0);
    expect((await bundle(folder, "install b.gaclbundle --yes --set profile=Management")).stdout).toContain(advice);
    const checked = await command(folder, ["check", "--strict"]);
    expect([checked.status > 0, checked.stdout]).toEqual([true, expect.stringContaining(advice)]);
    expect((await built(folder, "documents.json"))[0].error.message).toContain(advice);
    expect((await bundle(folder, "install b.gaclbundle --set profile=Personal")).stdout).toContain(
      'not grant "Personal"',
    );
  });
});

describe("in the bundle's folder", () => {
  const source = (manifest, more) =>
    folderWith({ ...KEY_FILES, ...SOURCES, "gacl-bundle.json": { ...MANIFEST, ...manifest }, ...more });
  const PACK = "pack . --key p.key --out b.gaclbundle";

  test("the permissions follow a case's own settings, also when packing", async () => {
    const directory = {
      users: [
        { login: "keller", profiles: ["Personal"] },
        { login: "brandt", profiles: ["Audit"] },
      ],
    };
    const folder = source(FOLLOWING, {
      "tests/directory.json": directory,
      "tests/a.yaml": [
        { name: "default", document: invoice(), expect: { can: "brandt", cannot: "keller" } },
        {
          name: "own",
          settings: { profile: "Personal" },
          document: invoice(),
          expect: { can: "keller", cannot: "brandt" },
        },
      ],
    });
    for (const { status, stdout } of [await command(folder, ["test"]), await bundle(folder, PACK)])
      expect([status, stdout]).toEqual([0, expect.stringContaining("2 passed")]);
  });

  test("only a bundle with a placeholder gets format 2", async () => {
    const formatOf = async (manifest) =>
      (await verifyBundle(await bundleOf(SOURCES, manifest), "b", undefined)).manifest.format;
    expect([
      await formatOf({ grant: ["A*"] }),
      await formatOf({ ...FOLLOWING, grant: [], revoke: ["{profile}"] }),
    ]).toEqual([1, 2]);
  });

  test.each([
    ["{Profile}", 'which "settings" does not have. Did you mean "profile"?'],
    ["{profile", "has a brace that is not part of a placeholder"],
    ["{flag}", "must then be a text, a number, or a list"],
    ["{a}_{b}", "can use only one list"],
  ])("%s is refused at its line", async (name, message) => {
    const folder = source({ revoke: [name], settings: { profile: "", flag: true, a: [], b: [] } });
    const { status, stderr } = await bundle(folder, PACK);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).toContain(`gacl-bundle.json:10: error: "${name}" in "revoke"`);
  });
});
