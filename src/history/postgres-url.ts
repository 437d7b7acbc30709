import { resolve } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { refuse } from "../support/problems.js";

/** No message quotes the address, because it has the password. */
function refuseUrl(message: string): never {
  refuse("GACL_HISTORY_URL", undefined, message);
}

function isReadable(text: string): boolean {
  // The address of a Unix socket has a user but no host, which `URL` does not allow.
  const withHost = text.replace("@/", "@localhost/");
  if (!URL.canParse(withHost)) return false;
  // A password like `12/x` reads as a port and a path, and leaves the `@` behind the host.
  const { username, pathname, searchParams } = new URL(withHost);
  return username !== "" || ![pathname, ...searchParams.keys()].join().includes("@");
}

/** Returns `GACL_HISTORY_URL` in the form that the store's process can connect to. Throws a `LoadError`. */
export function toConnectionString(text: string): string {
  if (!/^postgres(ql)?:\/\//.test(text)) refuseUrl("It must start with postgres://.");
  // These characters have no other meaning in the address, so they can only be meant as themselves.
  const url = text.replace(/[# ]|%(?![\da-f]{2})/gi, encodeURIComponent);
  if (!isReadable(url))
    refuseUrl(
      "It must look like postgres://USER:PASSWORD@HOST:5432/DATABASE. In the password, write / as %2F and ? as %3F, or put the password into PGPASSWORD.",
    );
  // The store's process runs in another folder.
  return url.replace(/(?<=[?&]ssl(?:rootcert|cert|key)=)[^&]+/g, (file) =>
    encodeURIComponent(resolve(percentDecode(file))),
  );
}
