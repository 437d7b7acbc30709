import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { KILL } from "../support/documents/server.js";
import { write } from "../support/files.js";
import { afterHook } from "../support/hosts.js";
import { connected, fileOf, installation, stepFor, VERSIONS } from "../support/installation.js";

const saved = (workspace) => JSON.parse(readFileSync(join(workspace, "directory.json"), "utf8"));
const usersOf = (count) =>
  Array.from({ length: count }, (_, index) => ({
    login: `user${index}`,
    firstName: "Jürgen",
    lastName: `Größer-${index}`,
    email: `user${index}@example.com`,
    profiles: ["AP_1000", "Audit"],
  }));

test.each(VERSIONS)("on %s the job sends all that exits can ask about people", async (version) => {
  const { workspace } = await connected({
    version,
    workspace: { "userexits/a.js": afterHook('context.findSystemUser("a").getAttribute("$Site");') },
    settings: { skipProperties: ["secret"], directoryAttributes: ["$Floor"] },
    users: [
      { login: "locked", status: "blocked" },
      { login: "hidden", invisible: true, profiles: ["Hidden"], superior: "locked", attributes: { $Site: "Köln" } },
      { login: "away", absent: true, agents: ["hidden"], fileTypeAgents: { Mailroom: ["locked"] } },
      { login: "soon", agents: ["away"], absentFrom: "2099-01-02T00:00:00", absentUntil: "2099-01-05T00:00:00" },
      { login: "back", absentFrom: "2020-01-01T00:00:00", absentUntil: "2099-01-05T00:00:00" },
    ],
    profiles: [
      { name: "Hidden", invisible: true, parent: "All", properties: [{ name: "KST", type: "t", value: "1" }] },
      { name: "All" },
    ],
    aliases: [{ name: "Chefin", login: "hidden" }],
    properties: [
      { name: "Limit", type: "gacl", value: "5000" },
      { name: "Password", type: "secret", value: "x" },
    ],
  });
  const { users, ...rest } = saved(workspace);
  expect(users).toMatchObject([
    { login: "locked", status: "blocked" },
    { login: "hidden", profiles: ["Hidden"], superior: "locked", attributes: { $Site: "Köln", $Floor: "" } },
    { login: "away", absent: true, agents: ["hidden"], fileTypeAgents: { Mailroom: ["locked"] } },
    { login: "soon", agents: ["away"], absence: { from: "2099-01-02", until: "2099-01-05" } },
    { login: "back" },
  ]);
  expect([users[4].absence, users[4].absent]).toEqual([undefined, undefined]);
  expect(rest).toMatchObject({
    profiles: [{ name: "Hidden", parent: "All", properties: [{ name: "KST", value: "1" }] }, { name: "All" }],
    aliases: [{ name: "Chefin", login: "hidden" }],
    properties: [{ name: "Limit", value: "5000" }],
  });
});

test("50,000 users fit into a script's 4 MB, in which a list of a fifth of them does not", {
  tags: ["slow"],
}, async () => {
  const { server, workspace } = await installation({ version: "5.0.9", users: usersOf(50_000) });
  expect((await server.run("GaclDirectoryJob")).log).toContain("50000 users and 3 profiles");
  expect(saved(workspace).users.map(({ login }) => login)).toEqual(server.users.map(({ login }) => login));
  server.users.length = 10_000;
  write(server.scripts, {
    "Greedy.js":
      "var all = [], list = context.getSystemUsers(); for (var u = list.first(); u; u = list.next()) all.push(u);",
  });
  await expect(server.run("Greedy")).rejects.toThrow(/memory limit/);
});

test("parts take effect together, also where two replicas take them in turn", { tags: ["slow"] }, async () => {
  const { server, workspace, names } = await connected({ replicas: 2 });
  const before = saved(workspace);
  server.users.push(...usersOf(3000));
  server.fault = (name, request) => (name === "send" && request.url.includes("last=true") ? KILL : undefined);
  expect((await server.run("GaclDirectoryJob")).isKilled).toBe(true);
  expect(saved(workspace)).toEqual(before);
  server.fault = () => undefined;
  for (const id of ["a", "b", "c"]) {
    server.users.push({ login: `new-${id}` });
    server.files.set(id, fileOf(id, {}, { steps: [stepFor(`new-${id}`)] }));
    expect(await server.run("GaclOnForward", { file: id })).toMatchObject({ ok: true });
    expect(names(id)).toEqual(["AP_1000", `new-${id}`]);
  }
  expect(saved(workspace).users).toHaveLength(3007);
});

test("when many users would vanish the job asks, and the answer holds for that number alone", async () => {
  const { server, workspace, set } = await connected({ users: usersOf(20) });
  server.users.length = 15;
  const { error } = await server.run("GaclDirectoryJob");
  expect([error, saved(workspace).users.length]).toEqual([expect.stringContaining("5 users would vanish"), 20]);
  set({ approve: /approve: "(.+?)"/.exec(error)[1] });
  expect([(await server.run("GaclDirectoryJob")).ok, saved(workspace).users.length]).toEqual([true, 15]);
  server.users.length = 3;
  expect([(await server.run("GaclDirectoryJob")).ok, saved(workspace).users.length]).toEqual([false, 15]);
});
