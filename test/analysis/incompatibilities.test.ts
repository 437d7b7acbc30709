import { expect, test } from "vitest";
import { command } from "../support/cli.js";
import { ROOT, workspaceWith } from "../support/files.js";
import { afterHook } from "../support/hosts.js";

const placesIn = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, place]) => place))].sort();

/** Each line that ends in `// warns` must get a warning, each that ends in `// apart` must be set apart, and no other. */
async function expectMarks(exits, config = {}) {
  const files = Object.entries(exits).map(([name, text]) => [`userexits/${name}`, text]);
  const { stdout, status } = await command(workspaceWith(Object.fromEntries(files), config), ["check"]);
  const marked = (mark) =>
    files
      .flatMap(([file, text]) => text.split("\n").flatMap((line, i) => (line.endsWith(mark) ? `${file}:${i + 1}` : [])))
      .sort();
  expect({
    status,
    warns: placesIn(stdout, /^(\S+): (?:warning|error)/gm),
    apart: placesIn(stdout, /^ {2}(\S+:\d+): /gm),
  }).toEqual({ status: 0, warns: marked("// warns"), apart: marked("// apart") });
  return stdout;
}

test("it lists what exits lack, also in a branch that never runs", async () => {
  const stdout = await expectMarks(
    {
      "a.js": `var util = util || {};
      function store(file) { file.sync(); } // warns
      function fill(list) { list[0].setFieldValue("A", 1); } // warns
      DocFile.prototype.save = function () { this.commit(); }; // warns
      ${afterHook(`if (!this.DocFile.Never) return;
        context.setSuperMode(true); // warns
        context.returnType = "html"; // warns
        util["getEnvironment"]("A"); // warns
        var { sleep } = util; // warns
        this.DocFile.sync(); // warns
        var file = context.file;
        file.archive(); // warns
        var user = context.findSystemUser("job");
        user = user.getSuperior();
        user
          .sync(); // warns
        for (var profile of user.getAccessProfiles()) profile.sync(); // warns
        var all = context.getSystemUsers();
        for (one = all.first(); one; one = all.next()) one.setAttribute("a", "b"); // warns
        try { new SqlObject("t", "c"); } catch (e) {} // warns
        FileResultset.fromIds([]); // warns
        new Partner(); // warns
        new XML("<a/>"); // warns
        store(file); fill([file]); file.save();`)}`,
    },
    { foreignGlobals: ["Partner"] },
  );
  expect(stdout).toContain("DocFile.sync() is not available, because it writes.");
  expect(stdout).toContain("AccessProfile.sync()");
  expect(stdout).toMatch(/new XML\(\).*DOMParser/);
});

test("it does not warn of what the script defines, or of names that only look alike", async () => {
  const stdout = await expectMarks({
    "a.js": `class File { sync() {} }
    function Email() {}
    this.ScriptCall = function () {};
    DocFile.prototype.getLastModifier = function () { return ""; };
    Object.assign(SystemUser.prototype, { getSkill() {} });
    util.sleep = function () {};
    var cache = { setFieldValue: function () {} };
    function local(context, util) { return context.event + util.hash(); }
    Gentable.prototype.ue_Save = function () {};
    ${afterHook(`if (!this.DocFile.Never) return;
      new File().sync(); new Email(); new ScriptCall(); util.sleep(); this.DocFile.getLastModifier(); context.getSystemUser().getSkill();
      cache.setFieldValue(); local(); this.Log = this.DocFile.archive + typeof context.extCall + typeof SqlObject;
      (function (it) { it.sync(); it.setAttribute(); it.getAutoText("id"); it.getCustomProperties(); })();
      { const file = context.file; } { const file = new File(); file.sync(); }`)}`,
  });
  expect(stdout).toContain("No problems.");
});

test("it follows imports, and sets apart what no hook calls", async () => {
  await expectMarks({
    "a.js": `#import "Shared"
    var idle = new DBConnection(); // apart
    var db = new DBConnection(); // warns
    var steps = { one: function () { util.beep(); } }; // warns
    Gentable.prototype.ue_Save = function () { onlyForeign(); require("Late"); context.file.sync(); }; // apart
    Gentable.prototype.ue_Load = aliased;
    ${afterHook(`if (this.DocFile.Never) { outer(); require("Tools").used(); steps[this.DocFile.Step](); db.close(); }`)}`,
    "b.js": `#import "Shared"\n${afterHook("if (this.DocFile.Never) forB();")}`,
    "c.ts": `import { used } from "./lib/typed";
    export function ue_AfterCreateGACLString(this: any) { if (this.DocFile.Never) used(this); }`,
    "lib/Shared.js": `function outer() { [1].forEach(function () { inner(); }); }
    var inner = function () { util.getTmpPath(); }; // warns
    function forB() { util.getDir(); } // warns
    function onlyForeign() { new Email(); } // apart
    function aliased() { new File(); } // apart
    function nobody() { nobody(); context.createFile(); } // apart`,
    "lib/Tools.js": `function used() { util.fileCopy(); } // warns
    function unused() { util.fileMove(); } // apart
    module.exports = { used: used, unused: unused };`,
    "lib/Late.js": "util.sleep(1); // apart",
    "lib/typed.ts": `type A = 1;
    export function used({ DocFile }: any) {
      DocFile.sync(); // warns
    }
    export function unused() {
      util.sleep(1); // apart
    }`,
  });
});

test("it warns of a comparator that returns a boolean", async () => {
  await expectMarks({
    "a.js": `function later(a, b) { if (a.x === b.x) return a.y > b.y; return a.x > b.x; }
    ${afterHook(`[].sort(function (a, b) { return a > b; }); // warns
      [].sort(later); // warns
      [].sort((a, b) => a <= b); // warns
      [].sort((a, b) => a - b); [].sort(); [].sort((a, b) => (a < b ? -1 : a > b));
      [].sort(function (a, b) { return [a].filter(function (x) { return x > b; }).length - 1; });`)}`,
  });
});

test("the list also comes for a workspace that does not load", async () => {
  const folder = workspaceWith({ "userexits/a.js": `context.setSuperMode(true);\n${afterHook("util.sleep(1);")}` });
  const { status, stdout } = await command(folder, ["check"]);
  expect([status, stdout]).toEqual([2, expect.stringContaining("userexits/a.js:3: warning: util.sleep()")]);
});

test("--strict fails for a use that a hook may reach, and for no other", async () => {
  const folder = workspaceWith({ "userexits/a.js": afterHook("if (this.DocFile.Never) util.sleep(1);") });
  expect((await command(folder, ["check", "--strict"])).status).toBe(1);
  const { status, stdout } = await command(`${ROOT}/examples/shared-library`, ["check", "--strict"]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/no hook calls:\n.*new SqlObject\(\)\n.*DocFile\.sync/)]);
});

test.each(["workspace", "exports"])("the example %s uses nothing that exits lack", async (name) => {
  const { status, stdout } = await command(`${ROOT}/examples/${name}`, ["check"]);
  expect([status, stdout]).toEqual([0, expect.not.stringMatching(/not available|no hook calls|comparator/)]);
});

test("it warns of a date or number that is written in the default locale", async () => {
  const stdout = await expectMarks({
    "a.js": afterHook(`var day = this.DocFile.Day, seen = [];
      if (day.toLocaleDateString() === "31.12.2030") this.revoke("Audit"); // warns
      seen.push(day.toLocaleTimeString(undefined, { hour: "2-digit" })); // warns
      seen.push((1.5).toLocaleString([])); // warns
      seen.push(day.toLocaleString("default", { month: "long" })); // warns
      seen.push(day.toLocaleDateString({ month: "long" })); // warns
      seen.push(new Intl.NumberFormat().format(1)); // warns
      seen.push(Intl.DateTimeFormat().format(day)); // warns
      seen.push(day.toLocaleDateString("de-DE"), day.toLocaleString(this.DocFile.Language), new Intl.NumberFormat("de"));
      seen.push("a".localeCompare("b"), "a".toLocaleUpperCase(), Intl.DateTimeFormat().resolvedOptions().timeZone);
      util.out("At " + day.toLocaleString());
      this.Log += day.toLocaleString();
      this.grant("Audit", \`since \${day.toLocaleDateString()}\`);`),
    "b.ts": `export function ue_AfterCreateGACLString() {
      if (new Date()?.toLocaleDateString(undefined)) this.grant("Audit"); // warns
    }`,
  });
  expect(stdout).toContain('Name the locale: toLocaleDateString("de-DE").');
});
