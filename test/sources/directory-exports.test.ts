import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { doubtsIn, summaries } from "../support/doubts.js";
import { configOf, workspaceWith } from "../support/files.js";
import { afterHook, hostWith, invoice, loadWarnings, NOW, namesOf, refusal } from "../support/hosts.js";

/** keller is absent, and vogel, his agent, has the value. */
const withColumn = (column, value, other = "") =>
  `Login;Agents;AbsentFrom;${column}\nkeller;vogel;2026-12-01;${other}\nvogel;;;${value}\n`;
const FORWARDED = invoice({}, { forwardTo: "keller" });
const joined = async (directory) => (await summaries({ directory }))(FORWARDED);

function usersOf({ context }) {
  return [...context.getSystemUsers(true)].map((user) =>
    [
      user.login,
      `${user.firstName} ${user.lastName}`.trim(),
      user.getStatus(),
      user.getSuperior()?.login ?? "",
      [...user.getAccessProfiles()].map(({ name }) => name).join("|"),
    ].join(";"),
  );
}

describe("a lock column", () => {
  test.each([
    ["Enabled", "False", "True"],
    ["accountEnabled", "FALSE", "TRUE"],
    ["Aktiv", "nein", "ja"],
    ["IsActive", "0", "1"],
    ["Aktiv", "", "X"],
    ["Konto aktiviert", "FALSCH", "WAHR"],
    ["Disabled", "True", "False"],
    ["Gesperrt", "X", ""],
    ["LockedOut", "True", "NULL"],
    ["Block credential", "True", "False"],
    ["Sperrkennzeichen", "J", "N"],
    ["ist_deaktiviert", "ja", "nein"],
    ["userAccountControl", "514", "512"],
    ["userAccountControl", "66050", "66048"],
    ["UserAccountControl", "0x202", "0x200"],
    ["userAccountControl", "NORMAL_ACCOUNT, ACCOUNTDISABLE", "NORMAL_ACCOUNT"],
    ["UFLAG", "64", "0"],
    ["Status", "gesperrt", "aktiv"],
    ["Status", "removable", "registered"],
    ["Status", "blocked", "inherited"],
    ["AccountStatus", "Disabled", "Enabled"],
  ])("%s locks with %j, and not with %j", async (column, locked, unlocked) => {
    expect(await joined(withColumn(column, locked, unlocked))).toBe("sure keller");
    expect(await joined(withColumn(column, unlocked, unlocked))).toBe("sure keller vogel");
    expect(await loadWarnings({ directory: withColumn(column, locked, unlocked) })).toEqual([]);
  });

  test("stays an attribute, and beats a status that says otherwise", async () => {
    const { context } = await hostWith({ directory: "Login;Status;Enabled\na;released;False\n" });
    expect([context.findSystemUser("a").getStatus(), context.findSystemUser("a").getAttribute("Enabled")]).toEqual([
      "blocked",
      "False",
    ]);
  });

  test.each([
    ["Sperrgrund", "Kündigung", 1],
    ["HR_Locked", "yes", 1],
    ["ActiveFlag", "N", 1],
    ["Austrittsdatum", "30.11.2026", 1],
    ["accountExpires", "134000000000000000", 1],
    ["Enabled", "vielleicht", 1],
    ["Mitarbeiterstatus", "inaktiv", 1],
    ["Beschäftigungsstatus", "ausgetreten", 1],
    ["EmployeeStatus", "Terminated", 1],
    ["Sign-in allowed", "False", 1],
    ["Anmeldung zulässig", "Nein", 1],
    ["LOEVM", "X", 1],
  ])("%s with %j may be one, so the agent joins in doubt", async (column, value, warnings) => {
    const directory = withColumn(column, value);
    expect(await joined(directory)).toBe("wide keller vogel");
    expect(await loadWarnings({ directory })).toEqual(Array(warnings).fill(expect.stringContaining(`"${column}"`)));
  });

  test("that is empty for one user leaves that lock in doubt", async () => {
    expect(await joined(withColumn("Enabled", "", "True"))).toBe("wide keller vogel");
    expect(await joined(withColumn("Enabled", "", "False"))).toBe("sure keller vogel");
  });

  test.each([
    ["$Gesperrt", "ja"],
    ["PasswordNeverExpires", "True"],
    ["onPremisesSyncEnabled", "False"],
    ["Aktivität", "0"],
    ["Block", "C"],
    ["Mitarbeiterstatus", "Vollzeit"],
    ["OnlineStatus", "true"],
    ["MFAStatus", "Disabled"],
    ["accountExpires", "9223372036854775807"],
    ["accountExpires", "0"],
    ["lockoutTime", "0"],
    ["AccountLockoutTime", ""],
  ])("%s with %j is none", async (column, value) => {
    expect(await joined(withColumn(column, value))).toBe("sure keller vogel");
    expect(await loadWarnings({ directory: withColumn(column, value) })).toEqual([]);
  });

  test("in doubt matters from its date on, for an agent who is not on the workflow list anyway, also through an exit", async () => {
    expect(await joined(withColumn("Austritt", "22.12.2026"))).toBe("sure keller vogel");
    const directory = withColumn("Austritt", "21.12.2026");
    expect(await (await summaries({ directory }))({ ...FORWARDED, owner: "vogel" })).toBe("sure vogel keller");
    const host = await hostWith({ directory, exits: { "a.js": afterHook('this.addWorkflowEntry("keller");') } });
    expect(doubtsIn(await host.build(invoice(), { now: NOW }))).toEqual([
      expect.stringMatching(/"vogel".*"Austritt" has "21.12.2026" \(directory:3/),
    ]);
  });
});

describe("Get-ADUser | Export-Csv", () => {
  const dn = (name, unit = "Gruppen") => `CN=${name},OU=${unit},DC=example,DC=com`;
  const exported = (memberOf) =>
    [
      "#TYPE Selected.Microsoft.ActiveDirectory.Management.ADUser",
      '"DistinguishedName","Enabled","GivenName","Manager","MemberOf","Name","ObjectClass","SamAccountName","State","Surname","UserPrincipalName"',
      `"${dn("Keller\\, Jonas", "Kiel")}","False","Jonas","${dn("Brandt\\, Sabine", "Kiel")}","${memberOf}","Keller, Jonas","user","keller",,"Keller","jk@example.com"`,
      `"${dn("Brandt\\, Sabine", "Kiel")}","True","Sabine",,"","Brandt, Sabine","user","brandt","SH","Brandt","sb@example.com"`,
      "",
    ].join("\r\n");
  const groups = [dn("Einkauf\\, Nord"), dn("Pr\\C3\\BCfung")];

  test.each([";", "; ", "|", ",", " ", "\r\n"])("is read with its groups joined by %j", async (joint) => {
    const directory = exported(groups.join(joint));
    expect(usersOf(await hostWith({ directory }))).toEqual([
      "keller;Jonas Keller;blocked;brandt;Einkauf, Nord|Prüfung",
      "brandt;Sabine Brandt;released;;",
    ]);
    expect(await loadWarnings({ directory })).toEqual([]);
  });

  test.each([
    "Microsoft.ActiveDirectory.Management.ADPropertyValueCollection",
    "System.Object[]",
    "System.Collections.Generic.List`1[System.String]",
    `{${groups[0]}...}`,
  ])("is refused where it has written %s for the groups", async (cell) => {
    expect(await refusal({ directory: exported(cell) })).toMatch(
      /^directory:3: Column "MemberOf": the export has written .*-join[^\n]*$/,
    );
  });

  test("gets a warning for a ruined attribute, and for two groups of one name, which strict refuses", async () => {
    expect(await loadWarnings({ directory: "SamAccountName,proxyAddresses\na,System.String[]\n" })).toEqual([
      expect.stringMatching(/^directory:2: .*"proxyAddresses"/),
    ]);
    const directory = exported(`${dn("Einkauf", "Kiel")};${dn("Einkauf", "Bonn")}`);
    expect(await loadWarnings({ directory })).toEqual([expect.stringContaining("have one name")]);
    expect(await refusal({ directory, strict: true })).toContain("have one name");
  });

  test("finds a manager by name only if the export has no distinguished names", async () => {
    const manager = `"${dn("Brandt", "Bonn")}"`;
    expect(usersOf(await hostWith({ directory: `SamAccountName,Name,Manager\na,A,${manager}\nb,Brandt,\n` }))[0]).toBe(
      "a;;released;b;",
    );
    expect(
      usersOf(
        await hostWith({
          directory: `SamAccountName,Name,Manager,DN\na,A,${manager},x\nb,Brandt,,"${dn("Brandt", "Kiel")}"\n`,
        }),
      )[0],
    ).toBe("a;;released;;");
    expect(
      usersOf(await hostWith({ directory: `SamAccountName,Name,Manager\na,A,${manager}\nb,Brandt,\nc,Brandt,\n` }))[0],
    ).toBe("a;;released;;");
  });
});

test.each([
  [
    "Entra ID",
    "userPrincipalName,displayName,surname,mail,givenName,id,accountEnabled,onPremisesSamAccountName,manager,groups\njk@example.com,Jonas Keller,Keller,,Jonas,1f,False,keller,sb@example.com,Einkauf; Audit\nsb@example.com,S,,,,2e,True,,,\n",
    ["keller;Jonas Keller;blocked;sb@example.com;Einkauf|Audit", "sb@example.com;;released;;"],
  ],
  [
    "csvde",
    `DN,objectClass,sAMAccountName,userAccountControl,sn,memberOf\n"CN=a,DC=x",user,a,514,X'4dc3bc6c6c6572',"CN=Einkauf\\\\, Nord,DC=x;X'${Buffer.from("CN=Büro,DC=x").toString("hex")}'"\n"CN=Büro,DC=x",group,Büro,,,\n`,
    ["a;Müller;blocked;;Einkauf, Nord|Büro"],
  ],
  [
    "a database",
    "Login;FirstName;LastName;Status;Profiles;Superior;Agents;AbsentFrom\na;NULL;Null;NULL;\\N;NULL;NULL;NULL\n",
    ["a;Null;released;;"],
  ],
  [
    "a table with our own columns too",
    "Login;SamAccountName;Profiles;MemberOf;Superior;Manager\na;x;P;CN=Q,DC=x;;b\nb;y;;;;\n",
    ["a;;released;;P", "b;;released;;"],
  ],
])("the users of %s are read as they come", async (_, directory, users) => {
  expect(usersOf(await hostWith({ directory }))).toEqual(users);
  expect(await loadWarnings({ directory })).toEqual([]);
});

test.each([
  ["cp850", undefined],
  ["macintosh", undefined],
  ["cp850", "cp850"],
  ["windows-1252", "cp850"],
  ["iso-8859-2", "iso-8859-2"],
])("a directory in %s is read with the encoding %s", async (written, encoding) => {
  const name = written === "iso-8859-2" ? "Łódź" : "Geschäftsführung";
  const folder = workspaceWith(
    { "directory.json": iconv.encode(`Login;Profiles\na;${name}\n`, written), "rights.csv": `Grant;F\n${name};\n` },
    { encoding },
  );
  const result = await (await hostWith(configOf(folder))).build(invoice());
  expect([namesOf(result), result.warnings]).toEqual([[name], []]);
});

test("Windows-1252 with quotation marks and foreign names is not taken for another code page", async () => {
  const folder = workspaceWith({
    "directory.json": iconv.encode("Login;Profiles\nDušan;„Škoda“ Málaga\n", "windows-1252"),
  });
  expect(usersOf(await hostWith(configOf(folder)))).toEqual(["Dušan;;released;;„Škoda“ Málaga"]);
});

test("a garbled name gets a warning", async () => {
  expect(await loadWarnings({ directory: "Login;Profiles\na;GeschÃ¤ftsfÃ¼hrung\n" })).toEqual([
    expect.stringMatching(/^directory:2: .*garbled/),
  ]);
});

test("profiles that only users name count toward the limit", async () => {
  const profiles = (from) => Array.from({ length: 100_001 }, (_, index) => `p${from + index}`);
  const users = [
    { login: "a", profiles: profiles(0) },
    { login: "b", profiles: profiles(100_000) },
  ];
  expect(await refusal({ directory: { users } })).toContain("limit of 200,000 profiles");
});

test.each([
  [["Vertrieb, Nord;Einkauf"], ["Vertrieb, Nord|Einkauf"], undefined],
  [["Vertrieb, Nord", "Einkauf|Audit"], ["Vertrieb, Nord", "Einkauf|Audit"], undefined],
  [["Vertrieb, Nord", "Einkauf\nAudit"], ["Vertrieb, Nord", "Einkauf|Audit"], undefined],
  [["Vertrieb, Nord;"], ["Vertrieb, Nord"], undefined],
  [["Einkauf,Audit"], ["Einkauf|Audit"], undefined],
  [["{Einkauf, Audit}", "Audit"], ["Einkauf|Audit", "Audit"], undefined],
  [["Vertrieb, Nord", "Vertrieb, Süd"], ["Vertrieb|Nord", "Vertrieb|Süd"], ':2: "Vertrieb, Nord" is read as several'],
  [["Einkauf;Audit", "Einkauf,Audit"], ["Einkauf|Audit", "Einkauf,Audit"], ':3: "Einkauf,Audit" is read as one'],
])("the whole column of groups %j shows whether a comma separates them", async (cells, profiles, warning) => {
  const directory = `Login;Gruppen\n${cells.map((cell, at) => `u${at};"${cell}"\n`).join("")}`;
  expect(usersOf(await hostWith({ directory })).map((user) => user.split(";")[4])).toEqual(profiles);
  expect(await loadWarnings({ directory })).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test.each([
  ["Vertreter;AbsentFrom", "vogel"],
  ["Stellvertreter;Abwesend von", "V@example.com"],
  ["Vertreter(in);abwesend ab", "Vogel, Eva"],
  ["VERTRETUNG;AbsentFrom", "CN=Vogel\\, Eva,DC=x"],
])("under %s, %j is an agent", async (columns, agent) => {
  const directory = `Login;mail;Name;${columns}\nkeller;;;${agent};01.12.2026\nvogel;v@example.com;Vogel, Eva;;\n`;
  expect([await joined(directory), await loadWarnings({ directory })]).toEqual(["sure keller vogel", []]);
});

test.each([
  ["Login;Vertreter", "Agents"],
  ["Login;AbsentFrom;Vertreter;Vertreter 2", "Agents"],
  ["SamAccountName;AbsentFrom;Urlaubsvertretung", "Agents"],
  ["Login;AbsentFrom;Vertreter für", "Agents"],
  ["Benutzername;Zugriffsprofile", "Profiles"],
  ["Login;Vorgesetzte(r)", "Superior"],
  ["Login;Urlaub bis", "AbsentUntil"],
  ["Login;$Vertreter", undefined],
  ["Login;Agents;Vertreter", undefined],
  ["SamAccountName;ProfilePath;PrimaryGroup", undefined],
])("the last column of %s may be meant as %s", async (header, meant) => {
  const warning = `"${header.split(";").at(-1)}" is read as an attribute. If it is meant as "${meant}"`;
  expect(await loadWarnings({ directory: `${header}\n` })).toEqual(meant ? [expect.stringContaining(warning)] : []);
});

test("a list of one name may be that name alone, as ConvertTo-Json writes it", async () => {
  const keller = { login: "keller", profiles: "Audit", agents: "vogel", aliases: "", absent: true };
  const directory = { users: [keller, { login: "vogel", profiles: "A|B" }] };
  expect(usersOf(await hostWith({ directory }))).toEqual(["keller;;released;;Audit", "vogel;;released;;A|B"]);
  expect(await joined(directory)).toBe("sure keller vogel");
  expect(await refusal({ directory: { users: [{ login: "a", profiles: "A, B" }] } })).toContain("must be a list");
});
