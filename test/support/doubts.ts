import { expect } from "vitest";
import { built } from "./cli.js";
import { workspaceWith } from "./files.js";
import { hostWith, NOW, namesOf } from "./hosts.js";

export const doubtsIn = ({ warnings }) =>
  warnings.filter(({ code }) => code === "doubtful_value").map(({ message }) => message);

/**
 * What becomes of a document without `strict` and with it: its names, and whether they are "sure", or in doubt and
 * maybe too "narrow" (a warning both times) or too "wide" (a failure under `strict`).
 */
export function summaryOf(lenient, strict) {
  const names = namesOf(lenient);
  const [doubt] = doubtsIn(lenient);
  if (strict.ok) expect({ ...strict, revision: "" }).toEqual({ ...lenient, revision: "" });
  else expect(strict.error).toEqual({ code: "invalid_document", message: expect.stringContaining(doubt) });
  return [doubt === undefined ? "sure" : strict.ok ? "narrow" : "wide", ...names].join(" ");
}

export async function summaries(config) {
  const hosts = await Promise.all([false, true].map((strict) => hostWith({ ...config, strict })));
  return async (document) => summaryOf(...(await Promise.all(hosts.map((host) => host.build(document, { now: NOW })))));
}

/** The same for each document of `in.csv`, through the command. */
export async function summariesOfFile(files, config = {}, file = "in.csv") {
  const [lenient, strict] = await Promise.all(
    [false, true].map((strict) => built(workspaceWith(files, { ...config, strict }), file)),
  );
  return lenient.map((result, index) => summaryOf(result, strict[index]));
}
