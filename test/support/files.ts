import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import iconv from "iconv-lite";
import { onTestFinished } from "vitest";
import { DIRECTORY } from "./hosts.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Writes text and bytes as they are, and anything else as JSON. */
export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    if (content === undefined) continue;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content, null, 2),
    );
  }
  return folder;
}

export const temporaryFolder = () => realpathSync(mkdtempSync(join(tmpdir(), "gacl-test-")));
export const removeFolder = (folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });

/** A folder that is removed when the test ends. */
export function folderWith(files = {}) {
  const folder = temporaryFolder();
  onTestFinished(() => removeFolder(folder));
  return write(folder, files);
}

/** A service would otherwise start three sandbox processes. For the default, give `workers: undefined`. */
export function workspaceFiles(files = {}, config = {}) {
  return {
    "gacl.config.json": { timeZone: "Europe/Berlin", workers: 1, ...config },
    "directory.json": DIRECTORY,
    "rights.csv": "Principal;Grant\n1000;AP_1000\n",
    "userexits/.keep": "",
    ...files,
  };
}

export const workspaceWith = (files, config) => folderWith(workspaceFiles(files, config));

export const configOf = (folder) => join(folder, "gacl.config.json");

export const windows1252 = (text) => iconv.encode(text, "windows-1252");

/** The ways in which editors and spreadsheets save the same text. */
export const SAVED_AS = {
  "UTF-8 with a BOM": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16 LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16 BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 without a BOM": (text) => Buffer.from(text, "utf16le"),
  "Windows-1252": windows1252,
  "decomposed umlauts": (text) => text.normalize("NFD"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "no last line end": (text) => text.trimEnd(),
};
