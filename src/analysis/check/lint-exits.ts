import { KnownNames } from "../../pipeline/names/known-names.js";
import type { Snapshot } from "../../pipeline/snapshot.js";
import { fieldKey } from "../../rights/list/list.js";
import { typesByKey } from "../../rights/values/document.js";
import type { Case } from "../../sources/cases/cases.js";
import { documentsOfCases } from "../cases/case-documents.js";
import { findIncompatibilities, type Incompatibilities } from "../lint/incompatibilities.js";
import { SeenFields } from "./documents/seen-fields.js";

/** Finds what will not work in the code of the loaded exits. The cases are added to `fields`, which show what exists. */
export function lintExits(snapshot: Snapshot, cases: readonly Case[], fields = new SeenFields()): Incompatibilities {
  const { exits, settings } = snapshot;
  for (const document of documentsOfCases(snapshot, cases)) fields.add(document);
  const declared = typesByKey(settings.fieldTypes);
  return findIncompatibilities([...new Set(exits.map(({ group }) => group))], settings.foreignGlobals, {
    names: new KnownNames(snapshot, fields.names),
    fileTypes: settings.fileTypes,
    typeOfField: (name) => declared.get(fieldKey(name)) ?? fields.typeOf(name),
  });
}
