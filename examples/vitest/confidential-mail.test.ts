import { runExit } from "gacl-host/testing";
import { expect, test } from "vitest";

const exit = new URL("../../userexits/confidential-mail.ts", import.meta.url);
const directory = { users: [{ login: "vogel" }, { login: "nowak" }], profiles: [{ name: "Management" }] };
const mail = (fields) => ({ id: "MAIL-1", fileType: "Mailroom", owner: "nowak", fields });

test("confidential mail is for the recipient and management only", async () => {
  const { rights } = await runExit(exit, mail({ Confidential: true, Recipient: "vogel" }), { directory });
  expect(rights).toEqual(["vogel", "Management"]);
});

test("without a recipient it gets no rights", async () => {
  const result = await runExit(exit, mail({ Confidential: true }), { directory });
  expect(result).toMatchObject({ ok: false, error: { code: "exception", file: "confidential-mail.ts" } });
});
