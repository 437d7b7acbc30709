import { expect, test } from "vitest";
import { historyIn } from "../support/history.js";
import { open, textOf } from "./support.js";

test("an admin token in the address is used and removed, also when it is pasted into an open page", async () => {
  const { url } = await (await historyIn("SQLite")).serve();
  const page = await open(`${url}/#admin-token=wrong`);
  const openChanges = async () => {
    await page.waitForURL(`${url}/#try`);
    await page.getByRole("link", { name: "Changes" }).click();
  };
  await openChanges();
  await page.locator("main [type=password]").waitFor();

  await page.goto(`${url}/#admin-token=k-token`);
  await openChanges();
  await expect.poll(textOf(page)).toContain("The history starts with these files");
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain("k-token");
});
