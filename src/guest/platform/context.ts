import type * as Api from "../../../types/platform.js";
import type { Realm } from "../runtime/call.js";
import { currentCall } from "../runtime/call.js";
import { withoutPrototype } from "../runtime/intrinsics.js";
import { findAlias, listAliases } from "./aliases.js";
import { iterateProperties } from "./attributes.js";
import { expandAutoText } from "./auto-text.js";
import { addInterval, datesDiff, formatDateAndTime, parseDate } from "./conversions/dates.js";
import { findLocale, localeOrDefault, toNumber, toText } from "./conversions/locales.js";
import { textInLanguage } from "./conversions/texts.js";
import { refuse, refuseArgument, refuseMissingData, refuseUnsupportedMembers, refuseWrite } from "./unavailable.js";

function warnOfWorkCalendar(call: string, useWorkCalendar: unknown): void {
  if (useWorkCalendar)
    currentCall().warn(
      `${call} counts calendar time, as there is no work calendar. Pass false as the fourth argument to say that this is meant.`,
    );
}

function differenceNamed(call: string): Api.Context["getDatesDiff"] {
  return (earlier, later, unit = "days", useWorkCalendar = true) => {
    warnOfWorkCalendar(call, useWorkCalendar);
    return datesDiff(earlier, later, unit, call);
  };
}

/** The compiler links only the calls of the plain `require`, so no other name for it can load a script. */
function enableModules(root?: unknown): boolean {
  if (Object(root) === root)
    (root as { require?: unknown }).require ??= () =>
      refuse("enableModules() cannot put require() on an object. Call require() itself.");
  return true;
}

/** Makes the global `context`. All calls in a V8 context share it, so it keeps its state in the current call. */
export function makeContext(realm: Realm): Api.Context {
  const { lookUps, directory } = realm;
  const context: Api.Context = {
    ...lookUps,
    get currentUser() {
      const { currentUser } = currentCall();
      return lookUps.findSystemUser(currentUser)?.login ?? currentUser;
    },
    get file() {
      return currentCall().docFile;
    },
    get fileType() {
      return currentCall().fileType;
    },
    get errorMessage() {
      return currentCall().errorMessage;
    },
    set errorMessage(message) {
      currentCall().errorMessage = String(message);
    },
    getSystemUser: () => lookUps.findSystemUser(currentCall().currentUser),
    getCurrentUserAttribute(name) {
      const { currentUser } = currentCall();
      if (currentUser === "") refuseMissingData("context.getCurrentUserAttribute()", "currentUser", "document");
      const user =
        lookUps.findSystemUser(currentUser) ??
        refuseMissingData("context.getCurrentUserAttribute()", currentUser, "directory");
      return user.getAttribute(name);
    },
    getAllAliases: () => listAliases(realm),
    getAliasByName: (name) => findAlias(name, realm),
    get scriptName() {
      const file = realm.ask("file", "");
      return file.includes(".") ? file.slice(0, file.lastIndexOf(".")) : file;
    },
    get returnValue() {
      return currentCall().returnValue;
    },
    set returnValue(value) {
      currentCall().returnValue = value;
    },
    getAutoText: (text, startTag, endTag) => expandAutoText(currentCall(), String(text), startTag, endTag),
    getCustomProperties(name, type) {
      const properties = directory.properties() ?? [];
      if (properties.length === 0) refuseMissingData("context.getCustomProperties()", "properties", "directory");
      return iterateProperties(properties, name, type);
    },
    convertStringToNumeric: toNumber,
    convertNumericToString: toText,
    convertDateToString: (date, locale) => formatDateAndTime(date, findLocale(locale, "convertDateToString()").date),
    convertStringToDate: (text, locale) =>
      parseDate(text, `${findLocale(locale, "convertStringToDate()").date} HH:MM:SS`),
    getLocaleValue(text, locale) {
      const language = localeOrDefault(locale, "getLocaleValue()");
      return (
        textInLanguage(String(text), language) ??
        refuseArgument("getLocaleValue()", language, "a language that the text has")
      );
    },
    getDatesDiff: differenceNamed("getDatesDiff()"),
    getTimestampsDiff: differenceNamed("getTimestampsDiff()"),
    addTimeInterval(date, amount, unit = "minutes", useWorkCalendar = true) {
      warnOfWorkCalendar("addTimeInterval()", useWorkCalendar);
      return addInterval(date, amount, unit);
    },
    enableModules,
    getLastError: () => "",
  };
  for (const name of Object.keys(context)) {
    const { get, set } = withoutPrototype({ ...Object.getOwnPropertyDescriptor(context, name) });
    if (get && !set) Object.defineProperty(context, name, { set: () => refuseWrite(`context.${name}`) });
  }
  refuseUnsupportedMembers(context, "context");
  return context;
}
