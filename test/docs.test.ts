import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { describe, expect, test } from "vitest";
import { configSchema } from "../src/sources/config/config-schema.js";

const root = join(import.meta.dirname, "..");
const read = (file: string) => readFileSync(join(root, file), "utf8");

// Links are checked against git's list, not the disk: a link to an ignored file, or in the wrong case, fails on GitHub.
const files = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
  cwd: root,
  encoding: "utf8",
})
  .split("\0")
  .filter((file) => file !== "" && existsSync(join(root, file)));
const pages = files.filter((file) => file.endsWith(".md"));

const withoutCodeBlocks = (markdown: string) => markdown.replace(/^ *(`{3,}|~{3,})[\s\S]*?^ *\1/gm, "");

/** The anchors that GitHub gives to the headings. */
function anchorsIn(markdown: string): string[] {
  const anchors: string[] = [];
  for (const [, heading = ""] of withoutCodeBlocks(markdown).matchAll(/^#{1,6} +(.*)$/gm)) {
    const slug = heading
      .replace(/\[([^\]]*)\]\([^)]*\)/g, "$1")
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-");
    let anchor = slug;
    for (let repeat = 1; anchors.includes(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.push(anchor);
  }
  return anchors;
}

/** The targets of relative links and pictures, whether they are inline, defined for reference, or in HTML. */
function linksIn(markdown: string): string[] {
  const prose = withoutCodeBlocks(markdown).replace(/(`+)[\s\S]*?\1/g, "code");
  return [...prose.matchAll(/(?:\]\(|^\[[^\]]+\]: +|\b(?:href|src)=")([^\s)"]+)/gm)]
    .map(([, target = ""]) => target)
    .filter((target) => !/^[a-z][a-z\d+.-]*:/i.test(target));
}

function resolve(page: string, link: string): { file: string; anchor: string | undefined } {
  const [path, anchor] = link.split("#").map(decodeURIComponent);
  return { file: path ? posix.join(posix.dirname(page), path).replace(/\/$/, "") : page, anchor };
}

function isBroken(page: string, link: string): boolean {
  const { file, anchor } = resolve(page, link);
  if (!files.some((known) => known === file || known.startsWith(`${file}/`))) return true;
  return anchor !== undefined && pages.includes(file) && !anchorsIn(read(file)).includes(anchor);
}

describe("the manual", () => {
  test.each(pages)("every link, picture and anchor in %s resolves", (page) => {
    expect(linksIn(read(page)).filter((link) => isBroken(page, link))).toEqual([]);
  });

  test("every page that the product names exists", () => {
    const mentions = files
      .filter((file) => /^(src|templates|examples|runtime|types|userexits)\//.test(file))
      .flatMap((file) =>
        // This finds both docs/page.md and join("docs", "page.md").
        [...read(file).matchAll(/\bdocs(?:\/|",\s*")([\w-]+\.md(?:#[\w-]+)?)/g)].map(([, page]) => ({
          file,
          link: `docs/${page}`,
        })),
      );
    expect(mentions).not.toEqual([]);
    expect(mentions.filter(({ link }) => isBroken("README.md", link))).toEqual([]);
  });

  test.each(["CONTRIBUTING.md", "docs/architecture.md"])("every path of the project that %s names exists", (page) => {
    const paths = read(page).match(/(?<=`)(src|test|types|docs|templates|runtime)\/[\w./-]*(?=`)/g) ?? [];
    expect(paths.length).toBeGreaterThan(10);
    expect(paths.filter((path) => isBroken("README.md", path))).toEqual([]);
  });

  test("every key of the configuration is in its table", () => {
    const table = read("docs/files.md").split("## Configuration")[1].split("\n## ")[0];
    const keys = Object.keys(configSchema.shape).filter((key) => key !== "$schema");
    expect(keys).toContain("timeZone");
    expect(keys.filter((key) => !table.includes(`\`${key}\``))).toEqual([]);
  });

  test.each([
    ["Context", "context"],
    ["Util", "util"],
  ])("every member of the interface %s is in the table of the script API", (name, object) => {
    const body = read("types/platform.d.ts").split(`interface ${name} `)[1].split("\n}")[0];
    const members = body.match(/(?<=^ {2}(?:readonly )?)\w+(?=[(:<?])/gm);
    const row = read("docs/scripts.md").split(`\n| \`${object}\` |`)[1].split("|")[0];
    expect(members.length).toBeGreaterThan(20);
    expect(members.filter((member) => member !== "getLastError" && !row.includes(`\`${member}\``))).toEqual([]);
  });

  test("every page and picture in docs/ can be reached from the README", () => {
    const reached = new Set(["README.md"]);
    for (const page of reached) {
      if (pages.includes(page)) for (const link of linksIn(read(page))) reached.add(resolve(page, link).file);
    }
    expect(files.filter((file) => file.startsWith("docs/") && !reached.has(file))).toEqual([]);
  });
});

describe("the link check", () => {
  test("derives anchors as GitHub does", () => {
    const markdown = "# `gacl diff FILE…`\n## 5. Größe & [Zeit](a.md)\n## Keys\n## Keys\n```sh\n# a comment\n```";
    expect(anchorsIn(markdown)).toEqual(["gacl-diff-file", "5-größe--zeit", "keys", "keys-1"]);
  });

  test("finds relative links outside code", () => {
    const markdown = '[two\nlines](a.md#b) ![c](c.png) <img src="d.png"> `e[f](g)` [h](https://example.com)\n[i]: i.md';
    expect(linksIn(markdown)).toEqual(["a.md#b", "c.png", "d.png", "i.md"]);
  });

  test.each(["missing.md", "Exits.md", "exits.md#missing", "#missing", "../node_modules"])("rejects %s", (link) => {
    expect(isBroken("docs/tutorial.md", link)).toBe(true);
  });
});
