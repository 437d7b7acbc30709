import { expect, test } from "vitest";
import { openContent } from "../../src/formats/content.js";
import { CAVEAT } from "../../src/history/query/tables.js";
import { write } from "../support/files.js";
import { bill, historyIn, KELLER, moment } from "../support/history.js";
import { afterHook, DIRECTORY, list } from "../support/hosts.js";
import { bearer } from "../support/service.js";

const DOWNLOAD = "/console/history/download";
const AT = "at=2099-01-02T03:04:05Z";
const AS_OF = "2099-01-02 04:04:05 GMT+01:00";
const csv = (...lines) => `\ufeff${lines.join("\r\n")}\r\n`;

test("a download has the whole answer, as CSV or as a workbook, and is for administrators only", async () => {
  const { call, url } = await (await historyIn("SQLite")).service();
  const more = Array.from({ length: 1001 }, (_, index) => bill(`M${index}`, { Principal: "9", RightsWorkflow: "job" }));
  await call("/v1/rights", [bill("=A", { RightsWorkflow: list("vogel", "lorenz") }), more[0]]);
  await call("/v1/rights", more.slice(1));
  const download = (query, as = KELLER) => call(`${DOWNLOAD}?${AT}&${query}`, undefined, as);

  expect(await download("id=%3DA&format=csv")).toMatchObject({
    headers: { "content-type": "text/csv; charset=utf-8" },
    body: csv(
      "Document;Login;Via;Why;As of;Note;Name",
      `'=A;vogel;vogel;vogel: took part in the workflow;${AS_OF};${CAVEAT};`,
      `'=A;Müller;AP_1000;AP_1000: rule rights.csv:2;${AS_OF};;`,
    ),
  });
  // lorenz is blocked, so the login is on a list without being able to open the document.
  expect((await download("login=lorenz&format=csv")).body).toBe(csv("Login;ID;Via;As of;Note"));
  expect((await download("login=lorenz&listed=true&format=csv")).body).toBe(
    csv(
      "Login on the list;ID;Via;As of;Note",
      `lorenz;'=A;lorenz;${AS_OF};These lists have this login. That does not mean that the person could open the documents. ${CAVEAT}`,
    ),
  );

  const twoPages = [
    ["Login", "ID", "Via", "As of", "Note"],
    ...more.map(({ id }, index) => ["job", id, "job", AS_OF, index === 0 ? CAVEAT : ""]),
  ];
  expect((await download("login=job&format=csv")).body).toBe(csv(...twoPages.map((cells) => cells.join(";"))));
  const workbook = await fetch(`${url}${DOWNLOAD}?${AT}&login=job&format=xlsx`, KELLER);
  const { rows } = await openContent([Buffer.from(await workbook.arrayBuffer())], { file: "access.xlsx" });
  expect((await Array.fromAsync(rows)).flat().map(({ cells }) => cells.filter(Boolean))).toEqual(
    twoPages.map((cells) => cells.filter(Boolean)),
  );

  const refused = await Promise.all([
    download("id=unknown&format=csv"),
    download("login=job&format=pdf"),
    download("login=job&format=csv", {}),
    download("login=job&format=csv", bearer("s-token")),
  ]);
  expect(refused.map(({ status }) => status)).toEqual([404, 400, 401, 403]);
});

test("the rules of a revision come as they were then, and only to administrators", async () => {
  const { folder, record, service } = await historyIn("SQLite");
  const [withRules] = await record(bill("A"));
  write(folder, { "rights.csv": "Grant\nAudit\n", "gacl.config.json": { rules: null, history: {} } });
  const { call } = await service();
  const { body: withoutRules } = await call("/v1/rights", bill("A"));
  const rulesOf = ({ revision }, as = KELLER) => call(`/console/history/rules?revision=${revision}`, undefined, as);

  expect((await rulesOf(withRules)).body).toEqual({
    name: `${withRules.revision.slice(0, 8)}/rights.csv`,
    base64: btoa("Principal;Grant\n1000;AP_1000\n"),
  });
  expect(await rulesOf(withoutRules)).toMatchObject({ status: 404, body: { error: { code: "no_rules" } } });
  expect((await rulesOf(withRules, bearer("s-token"))).status).toBe(403);
});

test("an auditor's questions get the same answers as commands, as routes and as downloads", async () => {
  const withTemp = (...profiles) => ({
    profiles: [...DIRECTORY.profiles, { name: "Nobody" }],
    users: [...DIRECTORY.users, ...(profiles.length > 0 ? [{ login: "temp", profiles }] : [])],
  });
  const { folder, record, service, gacl, lines } = await historyIn("SQLite", {
    "directory.json": withTemp("AP_1000"),
    "userexits/a.js": afterHook('if (this.DocFile.Bad) throw new Error("bad");'),
  });
  const bad = (id) => bill(id, { Bad: true });
  await record(bill("INV-1"), bill("INV-2", { RightsWorkflow: "Nobody" }), bad("INV-3"));
  const from = await moment();
  write(folder, { "directory.json": withTemp() });
  const [failed] = await record(bad("INV-2"), bill("INV-3"), bad("INV-4"));
  const { call } = await service();
  const until = await moment();
  const get = async (path) => (await call(path, undefined, KELLER)).body;
  const route = async (question) => {
    const items = [];
    for (let after = ""; after !== undefined; ) {
      const page = await get(`/v1/history/${question}&limit=1${after}`);
      items.push(...page.items);
      after = page.next === null ? undefined : `&after=${page.next}`;
    }
    return items;
  };
  const left = (await route("changes?"))[1].at;
  const [period, flags] = [`from=${from}&until=${until}`, ["--from", from, "--until", until]];
  const [via, periods] = [["AP_1000"], [{ from, until: left }]];
  const error = expect.objectContaining({ message: expect.stringContaining("bad") });
  const questions = [
    [
      ["who", "INV-1", ...flags],
      `who?id=INV-1&${period}`,
      `id=INV-1&${period}`,
      [
        { login: "Müller", via, periods: [{ from, until }] },
        { login: "temp", via, periods },
      ],
      /^Document;Login;Via;Why;Periods;As of;Note;Period asked for;Name\r\n.*\r\nINV-1;temp;AP_1000;AP_1000: rule rights.csv:2;\d.* until \d/m,
    ],
    [
      ["access", "temp", ...flags],
      `access?login=temp&${period}`,
      `login=temp&${period}`,
      ["INV-1", "INV-2"].map((id) => ({ id, via, periods })),
      /Login;ID;Via;Periods;As of;Note;Period asked for\r\ntemp;INV-1;AP_1000;\d.* until \d/,
    ],
    [["access", "nobody"], "access?login=nobody", "login=nobody", [{ id: "INV-2", via: ["Nobody"] }], /nobody;INV-2/],
    [
      ["access", "--everyone"],
      "everyone?",
      "everyone=true",
      [{ login: "Müller", via: "AP_1000", documents: 3 }],
      /Login;Via;Documents;As of;Note;Name\r\nMüller;AP_1000;3;/,
    ],
    [
      ["history", "--failing"],
      "failing?",
      "failing=true",
      [
        { id: "INV-2", decision: failed.decision, at: expect.any(String), error },
        expect.objectContaining({ id: "INV-4" }),
      ],
      /ID;Decision;At;Code;Error;As of;Note\r\nINV-2;[^;]+;[^;]+;\w+;a\.js:2: bad;/,
    ],
  ];
  await Promise.all(
    questions.map(async ([args, question, query, items, table]) => {
      expect([await lines(...args), await route(question)]).toEqual([items, items]);
      expect((await get(`${DOWNLOAD}?${query}&format=csv`)).slice(1)).toMatch(table);
    }),
  );
  const early = await get(`${DOWNLOAD}?id=INV-1&from=2020-01-01&format=csv`);
  expect(early).toMatch(/;"2020-01-01 00:00:00 GMT\+01:00 until [^;]+\. The history starts within this period, at \d/);
  expect(await get(`${DOWNLOAD}?id=INV-1&${period}&format=csv`)).not.toContain("The history starts within");
  expect((await gacl("who", "INV-1", "--from", "2020-01-01")).stdout).toMatch(
    /temp +AP_1000.*\n {2}[\d :.-]+ until [\d :.-]+\n\n2 people could open INV-1 at some time.*\n.*\nThe history starts at/,
  );

  // temp has left, and was never on a list by name.
  expect(await get("/v1/history/access?login=temp")).toMatchObject({ standing: "unknown", items: [] });
  for (const [path, code, text] of [
    ["/v1/history/access?login=Muller", "unknown_name", 'Did you mean "Müller"'],
    [`${DOWNLOAD}?login=tmp&listed=true&format=xlsx`, "unknown_name", 'Did you mean "temp"?'],
    [`${DOWNLOAD}?id=inv-2&format=csv`, "unknown_document", 'Did you mean "INV-2" or'],
    [`${DOWNLOAD}?login=temp&at=2020-01-01&format=csv`, "unrecorded", "no record"],
    [`${DOWNLOAD}?id=INV-4&format=csv`, "unrecorded", "no record"],
    [`${DOWNLOAD}?format=csv`, "bad_request", "exactly one"],
    [`${DOWNLOAD}?everyone=true&${period}&format=csv`, "bad_request", '"from"'],
  ])
    expect((await get(path)).error, path).toEqual({ code, message: expect.stringContaining(text) });
});
