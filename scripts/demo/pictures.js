// `npm run pictures`: takes the pictures in docs/ from the demo. Look at them before you commit them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { launchChromium } from "../chromium.js";

/** @typedef {import("playwright-core").Page} Page */

const pathOf = (/** @type {string} */ name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const go = (/** @type {Page} */ page, /** @type {string} */ hash) => page.goto(new URL(hash, page.url()).href);

/** @type {Record<string, (page: Page) => Promise<void>>} Each picture by its name, with the steps that lead to it. */
const PICTURES = {
  async console(page) {
    await page.getByLabel("Upload a file").setInputFiles(pathOf("examples/workspace/documents.json"));
    await page.getByLabel("Which document").selectOption({ label: "PO-2001" });
    await page.getByLabel("As of").fill("2026-12-21");
    await page.getByRole("combobox", { name: "Login" }).fill("yilmaz");
    await page.getByText("yilmaz cannot open").first().waitFor();
    await page.locator("details[open] > summary", { hasText: "Step by step" }).click();
  },
  async "console-review"(page) {
    await go(page, "#rules");
    await page.getByLabel("TotalAmount, Line 3").fill(">=9000");
    await page.keyboard.press("Control+s");
    await page.getByRole("dialog").getByText("schröder").last().waitFor();
  },
  async "console-access"(page) {
    await go(page, "#access?id=INV-1001");
    await page.getByRole("link", { name: "hansen" }).first().waitFor();
  },
  async "console-changes"(page) {
    await go(page, "#changes");
    await page.getByText("Controlling now checks").waitFor();
  },
};

/** Returns the address that the demo prints. @param {import("node:stream").Readable} output */
async function addressIn(output) {
  for await (const line of createInterface(output)) {
    const [address] = /http:\S+/.exec(line) ?? [];
    if (address) return address;
  }
  throw new Error("The demo did not start.");
}

const demo = spawn(process.execPath, [pathOf("scripts/demo/serve.js"), "--port", "0", "--log-level", "error"], {
  stdio: ["ignore", "pipe", "inherit"],
});
const ended = once(demo, "exit");
try {
  const address = await addressIn(demo.stdout);
  const browser = await launchChromium();
  try {
    for (const [name, show] of Object.entries(PICTURES)) {
      const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, locale: "en-GB" });
      await page.goto(address);
      await show(page);
      await page.evaluate("document.activeElement.blur(); scrollTo(0, 0)");
      // The console polls, so the network is never idle. This lets the smaller requests of a view finish.
      await page.waitForTimeout(2000);
      await page.screenshot({ path: pathOf(`docs/${name}.png`), fullPage: true });
      await page.close();
      console.log(`docs/${name}.png`);
    }
  } finally {
    await browser.close();
  }
} finally {
  demo.kill();
  await ended;
}
