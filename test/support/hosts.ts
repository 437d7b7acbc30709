import { expect, onTestFinished } from "vitest";
import { createHost } from "../../src/index.js";
import "./sandbox-processes.js";

export const NOW = "2026-12-21T10:30:00+01:00";
export const MODES = ["auto", "fresh-context"];

export const DIRECTORY = {
  users: [
    { login: "job" },
    {
      login: "brandt",
      firstName: "Sabine",
      lastName: "Brandt",
      email: "sb@example.com",
      profiles: ["Management"],
      aliases: ["Chefin"],
    },
    {
      login: "keller",
      profiles: ["Invoice", "Approvers"],
      superior: "brandt",
      agents: ["vogel", "lorenz"],
      absence: { from: "2026-12-20", until: "2027-01-04" },
      attributes: { $Site: "Kiel", Level: 3 },
    },
    {
      login: "vogel",
      profiles: ["Approvers"],
      agents: ["Müller"],
      absence: { from: "2026-12-21", until: "2026-12-21" },
    },
    { login: "lorenz", status: "blocked", profiles: ["Approvers"] },
    { login: "Müller", profiles: ["AP_1000"], agents: ["brandt"] },
  ],
  profiles: [
    { name: "Audit", attributes: { $Region: "Nord" } },
    { name: "AP_2000" },
    { name: "Approvers", parent: "Management" },
  ],
};

export const BASE = { directory: DIRECTORY, rules: null, exits: null, timeZone: "Europe/Berlin" };

export const afterHook = (body) => `RightsGACL.prototype.ue_AfterCreateGACLString = function () {\n${body}\n};`;
export const beforeHook = (body) => `RightsGACL.prototype.ue_BeforeCreateGACLString = function () {\n${body}\n};`;
export const invoice = (fields = {}, rest = {}) => ({ id: "INV-1", fileType: "Invoice", fields, ...rest });
export const list = (...names) => (names.length === 0 ? "" : `\r\n${names.join("\r\n")}\r\n`);

export function namesOf(result, field = "Rights") {
  expect(result.error).toBeUndefined();
  return result.fields[field].split("\r\n").filter(Boolean);
}

/** A host that is closed when the test ends. A concurrent test passes its own context. */
export async function hostWith(config = {}, options = {}, context = { onTestFinished }) {
  const host = await createHost({ config: typeof config === "string" ? config : { ...BASE, ...config }, ...options });
  context.onTestFinished(() => host.close());
  return host;
}

export const buildEach = (host, documents, options) => Promise.all(documents.map((one) => host.build(one, options)));

/**
 * A host in each isolation mode behind one `build`. Every document is built twice with the fast path and once in a
 * fresh context, and all three results must be equal. So each exit in the suite is also a differential test.
 */
export async function bothModes(config) {
  const [auto, fresh] = await Promise.all(MODES.map((isolation) => hostWith({ ...config, isolation })));
  return async (document = invoice(), now = NOW) => {
    const [first, second, reference] = await Promise.all(
      [auto, auto, fresh].map((host) => host.build(document, { now })),
    );
    expect(first).toEqual(reference);
    expect(second).toEqual(reference);
    return reference;
  };
}

/** The result of one document with these exits: a source, or sources by file name. */
export async function run(exits, document = invoice(), config = {}) {
  const build = await bothModes({ exits: typeof exits === "string" ? { "exit.js": exits } : exits, ...config });
  return build(document);
}

/** Evaluates expressions inside an After hook, in one pair of hosts. A throw gives `{ error: message }`. */
export async function evaluate(expressions, document = invoice(), config = {}) {
  const cases = expressions.map(
    (expression, index) => `case "${index}": this.Log = JSON.stringify([${expression}]); break;`,
  );
  const build = await bothModes({
    exits: { "exit.js": afterHook(`switch (this.DocFileID) {\n${cases.join("\n")}\n}`) },
    ...config,
  });
  const values = [];
  for (const index of expressions.keys()) {
    const result = await build({ ...document, id: `${index}` });
    values.push(result.ok ? JSON.parse(result.log)[0] : { error: result.error.message });
  }
  return values;
}

/** Checks a table of `expression: value`. */
export async function expectValues(table, document, config) {
  const values = await evaluate(Object.keys(table), document, config);
  expect(Object.fromEntries(Object.keys(table).map((expression, index) => [expression, values[index]]))).toEqual(table);
}

export const throwing = (text) => ({ error: expect.stringContaining(text) });

/** The problems with which a workspace is refused, as `file:line: message`. */
export async function refusal(config) {
  const error = await hostWith(config).then(
    () => expect.unreachable("The workspace loaded."),
    (thrown) => thrown,
  );
  expect(error.name).toBe("LoadError");
  return error.message;
}

/** A logger that keeps its lines. */
export function memoryLog() {
  const lines = [];
  const writer = (level) => (fields, msg) => lines.push({ level, ...fields, msg });
  return { lines, debug: writer("debug"), info: writer("info"), warn: writer("warn"), error: writer("error") };
}

export async function loadWarnings(config) {
  const logger = memoryLog();
  await hostWith(config, { logger });
  return logger.lines.filter(({ level }) => level === "warn").map(({ at, msg }) => `${at}: ${msg}`);
}
