import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { startNode } from "../support/cli.js";
import { ROOT } from "../support/files.js";

test("the demo records a past in a copy, which it removes", { tags: ["slow"], timeout: 90_000 }, async () => {
  const { child, output, done } = startNode(ROOT, ["scripts/demo/serve.js", "--port", "0"], {
    GACL_HISTORY_URL: "the demo must not use this",
  });
  await expect.poll(() => output.stdout, { timeout: 80_000 }).toContain("Ctrl+C");
  const [, url, token] = /(http:\S+)\/#admin-token=(\w+)/.exec(output.stdout);
  const [, folder] = /Workspace: +(.+)/.exec(output.stdout);
  const ask = async (route) => {
    const response = await fetch(`${url}/v1/history/${route}`, { headers: { authorization: `Bearer ${token}` } });
    return (await response.json()).items;
  };

  const changes = await ask("changes");
  expect(changes.map(({ by }) => by)).toEqual([null, "sync", "brandt", "sync"]);
  expect(Date.now() - Date.parse(changes[0].at)).toBeGreaterThan(35 * 86_400_000);
  const cover = (await ask("access?login=nowak&from=2000-01-01")).find(({ id }) => id === "INV-1001");
  expect(cover.periods).toEqual([{ from: changes[1].at, until: changes[3].at }]);
  expect(await ask("who?id=INV-1001")).toContainEqual(expect.objectContaining({ login: "hansen" }));
  expect(await ask("failing")).toMatchObject([{ id: "PO-2002" }]);

  expect(existsSync(folder)).toBe(true);
  child.kill("SIGINT");
  expect(await done).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/clock/i) });
  expect(existsSync(folder)).toBe(false);
});
