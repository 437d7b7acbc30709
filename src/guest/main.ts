import { Directory, type PackedDirectory, TABLES } from "../rights/directory.js";
import { LIMITS } from "../rights/limits.js";
import { current, type Realm } from "./call.js";
import { exposeTopLevel, installGlobals } from "./globals.js";
import { parse } from "./intrinsics.js";
import type { Program } from "./modules.js";
import { toJson } from "./output.js";
import { definePeople, type People } from "./platform/people.js";
import type { Ask } from "./protocol.js";
import { beginCall, runCall, thrown } from "./runner.js";
import { warmUp } from "./warm/realm.js";

/** The one function of a context that its process holds. Only strings come back from it. */
type Entry = (text: string, program?: Program) => string;

/** Serves one call, and then one question: "" if the hook's work still stands as it was reported. */
function freshEntry(realm: Realm, people: People): Entry {
  let unchanged = () => true;
  return (inputJson, program) => {
    if (!program) return unchanged() ? "" : "changed";
    const { output, snapshot } = runCall(
      beginCall(realm, inputJson),
      program,
      { thrown, expose: exposeTopLevel },
      people,
    );
    const json = toJson(output);
    const reported = snapshot?.();
    unchanged = () => snapshot?.() === reported;
    return json;
  };
}

/** Sets a new context up. `tables` are the directory's, two strings for each. */
export function boot(mode: "fresh" | "warm", settingsJson: string, askProcess: Ask, ...tables: string[]): Entry {
  const packed = Object.fromEntries(
    TABLES.map((name, index) => [name, { lines: tables[2 * index], slots: tables[2 * index + 1] }]),
  );
  const directory = new Directory(packed as PackedDirectory);
  const people = definePeople({
    directory,
    today: () => current().today,
    startOf: (day) => new Date(`${day}T00:00:00`),
    warn: (message) => current().warn(message),
  });
  const ask: Ask = (question, name) =>
    typeof name === "string" && name.length <= LIMITS.nameChars ? askProcess(question, name) : "";
  const realm: Realm = { directory, settings: parse(settingsJson), lookUps: people.lookUps, ask };
  const added = installGlobals(realm, people);
  return mode === "warm" ? warmUp(realm, people, added) : freshEntry(realm, people);
}
