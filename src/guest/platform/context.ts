import type * as Api from "../../../types/platform.js";
import { current } from "../call.js";
import { NativeProxy, reflect } from "../intrinsics.js";
import { addInterval, datesDiff } from "./dates.js";
import { expandAutoText } from "./doc-file.js";
import { readOnly, refuseOutside, refuseWrite, withhold } from "./unavailable.js";

/** What JavaScript itself asks of any object. */
const PROBED = ["toJSON", "then", "__esModule"];

function warnOfWorkCalendar(call: string, useWorkCalendar: unknown): void {
  if (useWorkCalendar)
    current().warn(
      `${call} counts calendar time, as there is no work calendar. Pass false as the fourth argument to say that this is meant.`,
    );
}

export function makeContext(lookUps: Api.LookUps): Api.Context {
  const context: Api.Context = {
    ...lookUps,
    get currentUser() {
      const { currentUser } = current();
      return lookUps.findSystemUser(currentUser)?.login ?? currentUser;
    },
    get file() {
      return current().docFile;
    },
    get fileType() {
      return current().fileType;
    },
    get errorMessage() {
      return current().errorMessage;
    },
    set errorMessage(message) {
      current().errorMessage = String(message);
    },
    getSystemUser: () => lookUps.findSystemUser(current().currentUser),
    getAutoText: (text) => expandAutoText(current(), String(text)),
    getDatesDiff(earlier, later, unit = "days", useWorkCalendar = true) {
      warnOfWorkCalendar("getDatesDiff()", useWorkCalendar);
      return datesDiff(earlier, later, unit);
    },
    addTimeInterval(date, amount, unit = "minutes", useWorkCalendar = true) {
      warnOfWorkCalendar("addTimeInterval()", useWorkCalendar);
      return addInterval(date, amount, unit);
    },
    enableModules: () => true,
    getLastError: () => "",
  };
  for (const name of ["currentUser", "file", "fileType"])
    Object.defineProperty(context, name, { set: () => refuseWrite(`context.${name}`) });
  withhold(context, "context", {
    writers:
      "setSuperMode changeScriptUser createFile createSystemUser deleteSystemUser createAccessProfile deleteAccessProfile addCustomProperty setOrAddCustomProperty",
  });

  // Any other member is one that the server has and we lack. Reading it as undefined could pass for an answer.
  const lacking = new NativeProxy(
    {},
    {
      ...readOnly("context"),
      preventExtensions: reflect.preventExtensions,
      get: (target, key, receiver) =>
        typeof key === "symbol" || key in target || PROBED.includes(key)
          ? reflect.get(target, key, receiver)
          : refuseOutside(`context.${key}`),
      set: (target, key, value, receiver) =>
        typeof value === "function" ? reflect.set(target, key, value, receiver) : refuseWrite(`context.${String(key)}`),
    },
  );
  return Object.setPrototypeOf(context, lacking);
}
