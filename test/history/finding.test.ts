import { expect, test } from "vitest";
import { matcherFor, toSearchable } from "../../src/history/query/matching.js";
import { loginOfRow, parseUserFacts } from "../../src/history/record/directory-rows.js";
import { bill, historyIn, inEachStore, KELLER, moment } from "../support/history.js";
import { bearer } from "../support/service.js";

test.each([
  ...["müller", "MÜLLER", "Mu\u0308ller", "mueller", "muller", "Müller, Hans", "Hans Müller", "üll"].map((search) => [
    search,
    "Hans Müller",
    true,
  ]),
  ["Müller", "mueller", true],
  ["strauss", "Strauß", true],
  ["yilmaz", "Yılmaz", true],
  ["Müller, Eva", "Hans Müller", false],
  ["10%", "100", false],
  ["a_b", "axb", false],
  ["%_", "5%_x", true],
  [" , ", "Müller, Hans", false],
])("a search for %j in %j gives %s", (search, text, isFound) => {
  expect(matcherFor(search)(toSearchable(text))).toBe(isFound);
});

test("separators within a login, a file type, a name or an attribute stay text", () => {
  const isLogin = (name) => ["a: b", "Roth, Eva", "vogel"].includes(name);
  const facts = 'agents Roth, Eva, vogel; agents for Credit Note vogel; first name A; B; $Note "x; last name Wrong"';
  expect(loginOfRow(`a: b: ${facts}`, isLogin)).toBe("a: b");
  expect(parseUserFacts(facts, isLogin)).toEqual({
    fullName: "A; B",
    email: "",
    superior: "",
    absence: null,
    agents: [
      { fileType: null, logins: ["Roth, Eva", "vogel"] },
      { fileType: "Credit Note", logins: ["vogel"] },
    ],
  });
});

const HANS = {
  login: "hm",
  firstName: "Hans",
  lastName: "Müller",
  email: "hm@example.com",
  profiles: ["AP_1000"],
  superior: "roth",
  agents: ["roth", "vogel"],
  fileTypeAgents: { Invoice: ["vogel"] },
  absence: { from: "2026-03-01" },
  aliases: ["hansi"],
  attributes: { $Site: "Köln" },
};
const OTHERS = Array.from({ length: 20 }, (_, index) => ({ login: `other${index}` }));
const directory = (...users) => ({
  users: [...users, ...OTHERS],
  profiles: [{ name: "AP_1000" }, { name: "AP_2000" }, { name: "Empty" }],
});

inEachStore((store) =>
  test("the console finds documents and people, counts whole answers, and tells who gained and lost", async () => {
    const [roth, vogel] = [
      { login: "roth", firstName: "Eva", lastName: "Roth", profiles: ["AP_1000"] },
      { login: "vogel", profiles: ["AP_2000"] },
    ];
    const history = await historyIn(store, {
      "rights.csv": "Principal;Grant\n!EMPTY;AP_{Principal}\n",
      "directory.json": directory(HANS, roth, vogel),
    });
    const { call } = await history.service();
    const ask = async (route, query) =>
      (await call(`/console/history/${route}?${new URLSearchParams(query)}`, undefined, KELLER)).body;
    const countChanges = async () => (await call("/v1/history/changes", undefined, KELLER)).body.items.length;
    const sync = async (...users) => {
      await moment();
      const before = await countChanges();
      await call("/v1/directory", directory(...users), { ...bearer("s-token"), method: "PUT" });
      await expect.poll(countChanges).toBe(before + 1);
      await moment();
    };
    for (const id of ["RE-Ä-10", "RE-Ä-1", "5%_off"]) await call("/v1/rights", bill(id));
    const first = await moment();
    const married = { ...roth, lastName: "Lang" };
    await sync(HANS, { ...married, profiles: ["AP_1000", "AP_2000"] }, { ...vogel, profiles: ["AP_1000"] });
    await sync(HANS, married, { ...vogel, profiles: ["AP_1000"] });
    await sync({ ...married, status: "blocked" }, { ...vogel, profiles: ["AP_1000"] });
    await call("/v1/rights", bill("RE-Ä-1", { Principal: "2000" }));
    await sync(married, vogel, { login: "neu", profiles: ["AP_2000"] });

    const found = async (subject, text) => (await ask("search", { subject, text })).items.map(({ name }) => name);
    expect(await found("id", "re-ä")).toEqual(["RE-Ä-1", "RE-Ä-10"]);
    expect([await found("id", "%"), await found("id", "_")]).toEqual([["5%_off"], ["5%_off"]]);
    expect([await found("login", "eva roth"), await found("login", "lang")]).toEqual([["roth"], ["roth"]]);
    expect(await found("login", "empt")).toEqual(["Empty"]);
    expect((await ask("search", { subject: "login", text: "Mueller, Hans" })).items).toEqual([
      { kind: "user", name: "hm", fullName: "Hans Müller", hasLeft: true },
    ]);
    const page = await ask("search", { subject: "login", text: "other", limit: "15" });
    const rest = await ask("search", { subject: "login", text: "other", after: page.next });
    expect([page.total, page.items.length, rest.items.length, rest.next]).toEqual([20, 15, 5, null]);
    expect(await ask("search", { subject: "login", text: "fogel" })).toMatchObject({ similar: [{ name: "vogel" }] });
    expect((await ask("search", { subject: "id", text: "5%_of7" })).similar).toMatchObject([{ name: "5%_off" }]);

    const hans = {
      login: "hm",
      fullName: "Hans Müller",
      email: "hm@example.com",
      isLocked: false,
      profiles: ["AP_1000"],
      superior: "roth",
      agents: [
        { fileType: null, logins: ["roth", "vogel"] },
        { fileType: "Invoice", logins: ["vogel"] },
      ],
      absence: { from: "2026-03-01" },
    };
    const changes = await ask("readers-changes", { id: "RE-Ä-1" });
    expect(changes.map(({ gained, lost }) => [gained, lost].map((all) => all.map(Object.values).sort()))).toEqual([
      [[["vogel", "profiles", ["AP_1000"], []]], []],
      [
        [],
        [
          ["hm", "removed"],
          ["roth", "locked"],
        ],
      ],
      [
        [
          ["neu", "added"],
          ["vogel", "profiles", ["AP_2000"], []],
        ],
        [],
      ],
    ]);
    expect((await ask("entry", { login: "HM", at: first })).person).toEqual({ ...hans, leftAt: null });
    expect((await ask("entry", { login: "hm" })).person).toEqual({ ...hans, leftAt: changes[1].at });
    expect((await ask("entry", { login: "neu", at: first })).person).toBeUndefined();
    expect(await ask("entry", { login: "ap_1000", at: first, limit: "1" })).toMatchObject({
      profile: { name: "AP_1000", members: 2 },
      items: [{ login: "hm", fullName: "Hans Müller", isLocked: false }],
      next: expect.any(String),
    });

    const totals = [
      { login: "roth" },
      { login: "roth", from: first },
      { id: "RE-Ä-10", from: first },
      { everyone: "true" },
    ];
    expect(await Promise.all(totals.map((query) => ask("total", query)))).toEqual(
      [2, 3, 3, 3].map((total) => ({ total })),
    );
  }),
);
