import type { NoEffect } from "../../analysis/explain/no-effect.js";
import {
  describeNoEffect,
  describeObstacle,
  describeRestrictionCells,
  OUTCOME_TEXTS,
  STEP_TEXTS,
} from "../../analysis/explain/wording.js";
import type { ErrorCode } from "../../rights/list/result.js";
import type { FoundValue, Obstacle } from "../../rights/rules/near-rules.js";
import { quote } from "../../support/quote.js";

const en = {
  open: "Open in “Try a document”",

  fromCases: "From the test cases",
  chooseCase: "Choose a case",
  showCases: "Show the test cases",
  hasStandIns: "This case has its own users, tables or settings. Here it is built with those of the workspace.",

  items: "Line items",
  cell: (column: string, item: number) => `${column}, item ${item}`,
  item: (item: number) => `item ${item}`,
  column: (name: string) => `column ${name}`,
  addItem: "Add an item",
  newColumn: "New item column",

  todaysBuild: (id: string) => `This is a new build of ${id}, with today's rules, exits and directory.`,
  sameList: (at: string) => `It gives the same list as was recorded on ${at}.`,
  otherList: (at: string) => `It differs from the list that was recorded on ${at}.`,
  failedThen: (at: string) => `The decision of ${at} failed, so the document kept its earlier list.`,
  edited: (at: string) =>
    `You have changed the document or the date, so it is not compared with the decision of ${at}.`,
  onlyNow: "Only in the new build:",
  onlyThen: "Only in the recorded list:",
  masked: (fields: string) =>
    `This build needs ${fields}, which the history has masked. So its list and its reasons may be wrong. Enter the value from DOCUMENTS.`,
  maskedValue: "masked in the history",
  recordedDecision: "The recorded decision",

  isProfile: "That is a profile. Enter one of its members.",
  byStored: "By the stored list",
  byRecorded: "By the recorded list",
  afterBuild: "After a new build",
  keepsStored: "The build fails, so the document keeps the list that it has.",
  profiles: (names: string) => (names === "" ? "The user has no profile." : `Profiles: ${names}`),
  mentions: (name: string) => `${name} is named, but not granted for this document, in`,
  obstacle: describeObstacle,

  /** The codes are English words already. */
  errorCodes: {} as Record<string, string>,

  stepByStep: "Step by step",
  steps: STEP_TEXTS,
  outcomes: OUTCOME_TEXTS,
  noEffect: describeNoEffect,
  restrictionCells: describeRestrictionCells,
  source: "Source",
  sourceOf: (file: string) => `Source of ${file}`,
};

function germanValue({ field, text }: FoundValue): string {
  if (text === undefined) return `das Dokument hat kein Feld ${field}`;
  return `${field} ist ${text === "" ? "leer" : quote(text)}`;
}

function germanObstacle(obstacle: Obstacle): string {
  const item = obstacle.item === undefined ? "" : `Position ${obstacle.item}: `;
  switch (obstacle.kind) {
    case "noItems":
      return "das Dokument hat keine Positionen";
    case "fileType":
      return `${item}der Mappentyp ist ${obstacle.fileType}, die Regel verlangt ${obstacle.wanted}`;
    case "condition":
      return `${item}${germanValue(obstacle.found)}, die Regel verlangt ${obstacle.wanted}`;
    case "validFrom":
      return `${item}sie gilt ab ${obstacle.day}`;
    case "validUntil":
      return `${item}sie galt bis ${obstacle.day}`;
    case "grant":
      return `${item}${obstacle.found.map(germanValue).join(", ")}, daher ergibt ${obstacle.grant} nicht diesen Namen`;
  }
}

function germanNoEffect(noEffect: NoEffect, isAdded: boolean): string {
  const lead = `ohne Wirkung ${isAdded ? "hinzugefügt" : "entfernt"}`;
  const origins = {
    protected: "den geschützten Namen",
    rule: "einer Regel",
    workflow: "dem Workflow",
    exit: "einem Exit",
    restriction: "einer Einschränkung",
    document: "dem Dokument",
  };
  if (typeof noEffect === "object") return `${lead}: Der Name kommt weiterhin aus ${origins[noEffect.stillFrom]}`;
  const reasons = {
    tooLate: "Die Liste war schon gebildet. Verwenden Sie this.grant() oder this.revoke()",
    protected: "Der Name ist geschützt",
    inInitialRights: "Die initialen Rechte des Dokuments enthalten ihn ohnehin",
    grantedAnyway: "Die Regeln oder der Workflow vergeben ihn ohnehin",
  };
  return `${lead}: ${reasons[noEffect]}`;
}

const de: typeof en = {
  open: "In „Dokument testen“ öffnen",

  fromCases: "Aus den Testfällen",
  chooseCase: "Testfall wählen",
  showCases: "Testfälle anzeigen",
  hasStandIns: "Dieser Testfall hat eigene Benutzer, Tabellen oder Einstellungen. Hier gelten die des Arbeitsbereichs.",

  items: "Positionen",
  cell: (column, item) => `${column}, Position ${item}`,
  item: (item) => `Position ${item}`,
  column: (name) => `Spalte ${name}`,
  addItem: "Position hinzufügen",
  newColumn: "Neue Positionsspalte",

  todaysBuild: (id) =>
    `Dies ist eine neue Berechnung von ${id}, mit den Regeln, den Exits und dem Verzeichnis von heute.`,
  sameList: (at) => `Sie ergibt dieselbe Liste, die am ${at} aufgezeichnet wurde.`,
  otherList: (at) => `Sie weicht von der Liste ab, die am ${at} aufgezeichnet wurde.`,
  failedThen: (at) => `Die Entscheidung vom ${at} ist fehlgeschlagen; das Dokument hat seine frühere Liste behalten.`,
  edited: (at) =>
    `Sie haben das Dokument oder den Stichtag geändert, daher entfällt der Vergleich mit der Entscheidung vom ${at}.`,
  onlyNow: "Nur in der neuen Berechnung:",
  onlyThen: "Nur in der aufgezeichneten Liste:",
  masked: (fields) =>
    `Diese Berechnung braucht ${fields}, was der Verlauf maskiert hat. Liste und Gründe können daher falsch sein. Tragen Sie den Wert aus DOCUMENTS ein.`,
  maskedValue: "im Verlauf maskiert",
  recordedDecision: "Die aufgezeichnete Entscheidung",

  isProfile: "Das ist ein Profil. Geben Sie eines seiner Mitglieder ein.",
  byStored: "Nach der gespeicherten Liste",
  byRecorded: "Nach der aufgezeichneten Liste",
  afterBuild: "Nach neuer Berechnung",
  keepsStored: "Die Berechnung schlägt fehl, daher behält das Dokument seine bisherige Liste.",
  profiles: (names) => (names === "" ? "Der Benutzer hat kein Profil." : `Profile: ${names}`),
  mentions: (name) => `${name} wird genannt, für dieses Dokument aber nicht vergeben, in`,
  obstacle: germanObstacle,

  errorCodes: {
    invalid_document: "ungültiges Dokument",
    unknown_name: "unbekannter Name",
    exception: "Fehler im Exit",
    timeout: "Zeit überschritten",
    memory: "Speicher erschöpft",
    crash: "Absturz",
    invalid_result: "ungültiges Ergebnis",
    forbidden: "nicht erlaubt",
    overloaded: "überlastet",
    internal: "interner Fehler",
  } satisfies Record<ErrorCode, string>,

  stepByStep: "Schritt für Schritt",
  steps: {
    workflow: { title: "Workflow", ifEmpty: "niemand war beteiligt" },
    rules: { title: "Regeln", ifEmpty: "keine Regel trifft zu" },
    initialRights: {
      title: "Initiale Rechte und Regeln",
      ifEmpty: "das Dokument hat keine, und keine Regel trifft zu",
    },
    restrictions: { title: "Einschränkungen", ifEmpty: "keine trifft zu" },
    notRun: "nicht ausgeführt",
    unusedHook: "kein Exit hat diesen Hook",
  },
  outcomes: {
    noChange: "keine Änderung",
    failed: "fehlgeschlagen",
    failedAndSkipped: "fehlgeschlagen, wird übersprungen",
    otherHookFailed: "übersprungen, da sein anderer Hook fehlschlug",
    otherFileType: "nicht für diesen Mappentyp",
  },
  noEffect: germanNoEffect,
  restrictionCells({ only, never }) {
    const cells = [
      ...(only ? [`nur ${only.join(", ") || "niemand"}`] : []),
      ...(never.length > 0 ? [`nie ${never.join(", ")}`] : []),
    ];
    return cells.join("; ") || "sie nennt niemanden";
  },
  source: "Quelltext",
  sourceOf: (file) => `Quelltext von ${file}`,
};

export const trialTexts = { en, de };
