import { expect, test } from "vitest";
import { Directory, packDirectory } from "../../src/rights/directory/directory.js";
import { findPeople } from "../../src/server/people-search.js";

const user = (login, firstName, lastName) => ({ login, firstName, lastName, profiles: [], aliases: [], absence: null });
const directory = new Directory(
  packDirectory([user("aschroeder", "Anja", "Schröder"), user("schroeter", "Tim", "Vogel")], []),
);

test.each([
  ["Schröder", true, ["aschroeder"]],
  ["Anja", true, ["aschroeder"]],
  ["schroe", true, ["schroeter", "aschroeder"]],
  ["aschreoder", true, ["aschroeder", "schroeter"]],
  ["Anja", false, []],
])("%s, with names %s, finds %j", async (text, seesNames, logins) => {
  expect((await findPeople(directory, text, seesNames)).map(({ name }) => name)).toEqual(logins);
});

test("a full name is only for those who see names", async () => {
  expect(await findPeople(directory, "aschr", true)).toMatchObject([{ fullName: "Anja Schröder" }]);
  expect(await findPeople(directory, "aschr", false)).toEqual([{ name: "aschroeder", kind: "user" }]);
});
