import { expect, test } from "vitest";
import { command } from "../support/cli.js";
import { workspaceWith } from "../support/files.js";
import { afterHook, invoice } from "../support/hosts.js";

const CONFIG = {
  fieldTypes: { NetAmount: "number", Approver1: "text", "Items.Amount": "number" },
  itemsField: "Lines",
  denyPrefix: "xDENYx",
  tables: { Sites: { file: "sites.csv", key: "No" } },
};
const FILES = {
  "rights.csv": "Principal;Grant\n1;Audit\n",
  "sites.csv": "No;Secret\n1;yes\n",
  "userexits/tests/a.yaml": [{ name: "a", document: invoice({ Kategorie: "A" }), expect: { rights: [] } }],
};
const PREAMBLE =
  "if (!this.DocFile.Never) return; var self = this, file = this.DocFile, user = context.getSystemUser();";

/** A line that ends in `// Name` must get a warning that suggests this name, and no other line may get one. */
async function expectSuggestions(exits) {
  const files = Object.entries(exits).map(([name, text]) => [`userexits/${name}`, text]);
  const { stdout } = await command(workspaceWith({ ...FILES, ...Object.fromEntries(files) }, CONFIG), ["check"]);
  const suggestions = [
    ...stdout.matchAll(/^(userexits\S+): \w+: .*(?:Did you mean "(.*?)"|Write this.DocFile.(\w+))/gm),
  ];
  const marked = files.flatMap(([file, text]) =>
    text.split("\n").flatMap((line, at) => (line.includes(" // ") ? `${file}:${at + 1} ${line.split(" // ")[1]}` : [])),
  );
  expect(stdout).not.toContain(": error");
  expect(suggestions.map(([, place, meant, field]) => `${place} ${meant ?? field}`)).toEqual(marked);
}

test("gacl check finds a misspelt name in code that no case runs", async () => {
  await expectSuggestions({
    "a.js": `var GROUP = "Managment"; // Management
      var NAMES = ["Audit", "Invoce"]; // Invoice
      function isIn(one, name) { return one.hasAccessProfile(name); }
      RightsGACL.prototype.help = function () { return this.DocFileId; }; // DocFileID
      ${afterHook(`${PREAMBLE}
      file.Katgorie; // Kategorie
      context.file["Prinzipal"]; // Principal
      var { NetAmuont } = self.DocFile; // NetAmount
      "Kategori" in file; // Kategorie
      file.hasField("Categorie"); // Kategorie
      file.getFieldValue("Aprover1", "Array"); // Approver1
      file.getAutoText("No. %Principl%"); // Principal
      this.readRightsFromField("RightsWorkflwo"); // RightsWorkflow
      DocFile.Kategorie; // Kategorie
      file.getID(); // getid
      for (var item of this.Items) item.Amout; // Amount
      this.Items.filter(Boolean).some(({ Ammount }) => Ammount); // Amount
      this.Items.reduce(function (sum, one) { return sum + one.Amuont; }, 0); // Amount
      this.table("Sites").get(1).Secert; // Secret
      isIn(user, "Aprovers"); // Approvers
      context.findAccessProfile(GROUP); this.help();
      for (var i = 0; i < NAMES.length; i++) this.revoke(NAMES[i]);
      ["keler"].forEach((login) => context.findSystemUser(login)); // keller
      user.getSuperior().getAttribute("$Stie"); // $Site
      user.propCache.site; // Site
      user.Login; // login
      context.currentuser; // currentUser
      util.makeGaclValue("job"); // makeGACLValue
      this.grant(file.Kategorie ? "Audit" : "Audti"); // Audit
      this.grant("xDENYxkellr"); // xDENYxkeller
      this.GACL += "Audti" + this.LineBreak; // Audit
      this.GACL = this.GACL.replace("\\r\\nAudti\\r\\n", "\\r\\n"); // Audit
      this.GACL.indexOf("audit"); // Audit
      this.GACL.split("\\r\\n").filter((name) => name !== "Mueller"); // Müller
      this.RightsWF.hasOwnProperty("brand"); // brandt
      for (var profile of user.getAccessProfiles()) profile.name == "Managemnt"; // Management
      Array.from(user.getAccessProfiles()).some((one) => ["Invoices"].includes(one.name)); // Invoice
      switch (context.currentUser) { case "Keller": } // keller`)}`,
    "b.ts": `export function ue_BeforeCreateGACLString(this: any) {
      if (this.DocFile.Never) delete this.RightsInitial.Audti; // Audit
    }`,
  });
});

test("it is silent about other names, names from data, feature tests and a script's own members", async () => {
  await expectSuggestions({
    "a.js": `Object.assign(RightsGACL.prototype, { log: function () {} });
      DocFile.prototype.getId = function () { return this.getid(); };
      ${afterHook(`${PREAMBLE}
      file.Project; file.Approver2; file.VatAmount; file.KATEGORIE; file.Category || file.Kategorie; file.getId();
      context.findSystemUser(file.Kategorie); user.hasAccessProfile("AP_3000"); user.hasAccessProfile("audit");
      context.findSystemUser("Audit"); user.getAttribute("site"); user.getAttribute("particulars.email");
      typeof user.Login; user.Login || user.login; user.toString(); file instanceof DocFile; DocFile.name;
      this.grant("AUDIT"); this.grant("xDENYxkeller"); this.GACL += "AP_100" + file.Principal + "\\r\\n";
      this.GACL.indexOf("Approver"); this.RightsWF["audit"] = "audit"; this.RightsWF.hasOwnProperty("job");
      this.items = []; this.log(this.settings); file.Kategorie == "Audits"; new Error().name == "Audti";`)}`,
    "b.js": afterHook("this.settings = 1;"),
  });
});
