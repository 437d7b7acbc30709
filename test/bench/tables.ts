import { join } from "node:path";
import { figure, gaclBuild, medianRuns, report, scratch } from "./measure.ts";
import { directoryOf, documentsOf, EXIT, rulesOf, save, saveDocuments, saveWorkspace } from "./workload.ts";

const ownerOf = (index) => `user${`${index % 5000}`.padStart(6, "0")}`;
const hook = (body) => EXIT.replace("{\n", `{\n${body}\n`);

function withRule(name, grant, config) {
  const path = saveWorkspace(scratch(name), config);
  save(join(scratch(name), "rights.csv"), `${rulesOf(50)};;;;;;${grant}\n`);
  return path;
}

/** For each pair of a configuration and documents, the µs that one of them takes after loading. */
async function costs(pairs, count) {
  const commands = pairs.flatMap(([config, documents], at) =>
    [documents, documents.slice(0, 1)].map((some) =>
      gaclBuild(config, saveDocuments(scratch(`${at}-${some.length}.jsonl`), some)),
    ),
  );
  const runs = await medianRuns(commands);
  return pairs.map((_, at) => ((runs[2 * at].ms - runs[2 * at + 1].ms) * 1000) / count);
}

/** A rule and an exit each get one name: from a table, or from a field. */
export async function tables() {
  const documents = [...documentsOf(50_000, 5000)];
  for (const [index, { fields }] of documents.entries())
    Object.assign(fields, { Key: `K${(index * 7919) % 100_000}`, Keeper: ownerOf(index * 7919) });
  const rows = Array.from({ length: 100_000 }, (_, index) => `K${index};${ownerOf(index)};Name ${index}\n`);
  const table = { file: save(scratch("table.csv"), `Key;Owner;Name\n${rows.join("")}`), key: "Key" };
  const without = withRule("no-table", "{Keeper}", { exits: [hook("this.grant(this.DocFile.Keeper);")] });
  const within = withRule("table", "{T[Key].Owner}", {
    tables: { T: table },
    exits: [hook('this.grant(this.table("T").get(this.DocFile.Key).Owner);')],
  });
  const [none, large] = await costs(
    [
      [without, documents],
      [within, documents],
    ],
    documents.length,
  );
  report("A table of 100,000 rows against none, for each document after loading", large / none, "×", {
    max: 1.6,
    from: `${figure(large)} and ${figure(none)} µs`,
  });
}

export async function items() {
  const config = withRule("items", "{Items.Owner}", {
    itemsField: "Gentable",
    fieldTypes: { "Items.Amount": "number" },
    exits: [hook('for (var item of this.Items) if (item.Amount > 5000) this.grant("Team_1");')],
  });
  const withItems = (length) =>
    Array.from(documentsOf(2000, 5000), (document, at) => {
      const Gentable = Array.from({ length }, (_, index) => ({
        Owner: ownerOf(at + (index % 10)),
        Amount: index * 30.5,
      }));
      return { ...document, fields: { ...document.fields, Gentable } };
    });
  const [few, many] = await costs(
    [20, 200].map((length) => [config, withItems(length)]),
    2000,
  );
  report("200 line items against 20, for each document after loading", many / few, "×", {
    max: 10,
    from: `${figure(many)} and ${figure(few)} µs`,
  });
}

/** The same kinds of conditions as in the rules, with values that no document has. */
function idleRestrictions(count) {
  const rows = Array.from({ length: count }, (_, index) =>
    [`Invoice;;X${index}*;>=5000;;`, `;;;;${2e6 + index * 10}..${2e6 + index * 10 + 9};`, `;!1009;;;;Secret ${index}`][
      index % 3
    ].concat(`;Team_${index % 200};`),
  );
  return `FileType;Principal;CostCenter;TotalAmount;OrderNumber;CreditorName;Only;Never\n${rows.join("\n")}\n`;
}

/** Each tenant's accounting has 1,000 members, and so has HR. Every list has the first, and 10 people are in both. */
export async function restrictions() {
  const users = 10_000;
  const directory = directoryOf(users);
  for (const { profiles } of directory.users.slice(0, 100)) profiles.push("HR");
  for (let index = 0; index < 900; index++) directory.users.push({ login: `clerk${index}`, profiles: ["HR"] });
  const documents = [...documentsOf(30_000, users)];
  for (const [index, { fields }] of documents.entries())
    fields.Subject = directory.users[(1 + (index % 999)) * 10 + (fields.Principal % 10)].login;
  const workspace = (name, rows, config) => {
    const path = saveWorkspace(scratch(name), {
      users: 1,
      ...config,
      ...(rows && { restrictions: "restrictions.csv" }),
    });
    save(join(scratch(name), "directory.json"), directory);
    save(join(scratch(name), "restrictions.csv"), rows ?? "");
    return [path, documents];
  };
  const [none, idle, only, denied] = await costs(
    [
      workspace("unrestricted", null, { restrictions: null }),
      workspace("idle", idleRestrictions(1000)),
      workspace("only", "Only\nHR\n"),
      workspace("denied", "Never\n{Subject}\n", { denyPrefix: "xDENYx" }),
    ],
    documents.length,
  );
  const against = (what, cost, max) =>
    report(what, cost / none, "×", { max, from: `${figure(cost)} and ${figure(none)} µs` });
  against("1,000 restrictions that do not apply against none", idle, 1.6);
  against("Only HR, which replaces a profile of 1,000 members by 10 of them", only, 2.4);
  against("Never for one of 1,000 members, with a deny entry", denied, 2.4);
  const [listed] = await costs([[workspace("listed", "Never\n{Subject}\n")[0], documents.slice(0, 1000)]], 1000);
  against("The same without denyPrefix, which lists the other 999", listed);
}
