import { expect, test } from "vitest";
import { workspaceWith } from "../support/files.js";
import { bill } from "../support/history.js";
import { afterHook } from "../support/hosts.js";
import { serveInProcess } from "../support/service.js";

test("after 25 timeouts in a row, the rest of an array is overloaded, and each document keeps its place", async () => {
  const files = { "userexits/a.js": afterHook("while (this.DocFile.Loop);") };
  const { call } = await serveInProcess(workspaceWith(files, { limits: { timeMs: 100 }, workers: 2 }));
  const looping = Array.from({ length: 26 }, (_, index) => bill(`L${index}`, { Loop: true }));
  const { status, body } = await call("/v1/rights", [...looping, bill("last")]);

  expect(status).toBe(200);
  expect(body.slice(0, 25).map(({ id, error }) => [id, error.code])).toEqual(
    looping.slice(0, 25).map(({ id }) => [id, "timeout"]),
  );
  const message = expect.stringMatching(
    /^Not built\. Stopped after 25 documents in a row broke a limit, the last in a\.js: /,
  );
  expect(body.slice(25)).toEqual(
    ["L25", "last"].map((id) => ({
      id,
      ok: false,
      revision: body[0].revision,
      log: "",
      error: { code: "overloaded", message },
    })),
  );
});
