import { expect, test } from "vitest";
import { describeSyntaxError, parseJsonFile } from "../../src/formats/json/json.js";

const BROKEN = '{ "a": 1 "b": 2 }';

test("a fault in the first line of a file is placed in that line", () => {
  expect(() => parseJsonFile(BROKEN, "a.json")).toThrow("a.json:1: Not valid JSON, at character 10 of the line");
});

test("a fault in the first line of a streamed value is placed in the value, which may start anywhere", () => {
  expect(describeSyntaxError(BROKEN, undefined).message).toContain("at character 10 of the value");
});

test("True, as PowerShell prints it, gets the advice to write it in lower case", () => {
  expect(() => parseJsonFile('{ "strict": True }', "a.json")).toThrow("write true, false and null in lower case");
});
