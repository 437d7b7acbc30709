import { counted } from "../shell/counted.js";

// The texts that name the table. Most differ only in that word, which in German is feminine for both tables.

const SYNTAX = "1000 · a|b · 47* · >=5000 · 100..500 · !a · EMPTY";

const inEnglish = (one: string, many: string) => ({
  count: counted("en", `1 ${one}`, `# ${many}`),
  addRow: `Add a ${one}`,
  workbookReadOnly: `Read-only: these ${many} are in a workbook. Edit them in Excel; they are loaded again when you save.`,
  loadedSame: (name: string) => `${name} has the same ${many} as the saved table.`,
  loadedNone: (revision: string) =>
    `Revision ${revision} had no ${many}, so this draft has no rows. It is not saved yet. Undo brings back the table before it.`,
  changedByOthers: `Someone else has changed the ${many}. When you save, your changes are merged with theirs.`,
  notInReview: `Your unsaved changes to the ${many} are not part of this review, and are not saved with it.`,
  allPass: counted("en", `The one case passes with the new ${many}.`, `All # cases pass with the new ${many}.`),
  wouldBreak: (n: number, all: number) =>
    `The new ${many} would break ${n.toLocaleString("en")} of ${counted("en", "1 case", "# cases")(all)}.`,
  breaksNone: `The new ${many} break no case.`,
  casesFailAlready: counted(
    "en",
    `1 case fails with the saved ${many} and with yours.`,
    `# cases fail with the saved ${many} and with yours.`,
  ),
  compared: `Each is built with the saved ${many} and with yours.`,
  documentsFailAlready: `Failing with the saved ${many} too`,
  restore: `Restore these ${many}`,
  cannotRestore: `The ${many} are in a workbook, which the console cannot save. Restore the whole revision instead.`,
});

const inGerman: typeof inEnglish = (one, many) => ({
  count: counted("de", `1 ${one}`, `# ${many}`),
  addRow: `${one} hinzufügen`,
  workbookReadOnly: `Nur lesbar: Diese ${many} stehen in einer Arbeitsmappe. Bearbeiten Sie sie in Excel; beim Speichern werden sie neu geladen.`,
  loadedSame: (name) => `${name} enthält dieselben ${many} wie die gespeicherte Tabelle.`,
  loadedNone: (revision) =>
    `Revision ${revision} hatte keine ${many}, daher hat dieser Entwurf keine Zeilen. Er ist noch nicht gespeichert. „Rückgängig“ holt die vorige Tabelle zurück.`,
  changedByOthers: `Jemand hat die ${many} inzwischen geändert. Beim Speichern werden diese Änderungen mit Ihren zusammengeführt.`,
  notInReview: `Ihre ungespeicherten Änderungen an den ${many} werden hier weder geprüft noch gespeichert.`,
  allPass: counted(
    "de",
    `Der Testfall besteht mit den neuen ${many}.`,
    `Alle # Testfälle bestehen mit den neuen ${many}.`,
  ),
  wouldBreak: (n, all) =>
    `Durch die neuen ${many} ${counted("de", "würde 1", "würden #")(n)} von ${counted("de", "1 Testfall", "# Testfällen")(all)} fehlschlagen.`,
  breaksNone: `Durch die neuen ${many} schlägt kein weiterer Testfall fehl.`,
  casesFailAlready: counted(
    "de",
    `1 Testfall schlägt mit den alten wie mit den neuen ${many} fehl.`,
    `# Testfälle schlagen mit den alten wie mit den neuen ${many} fehl.`,
  ),
  compared: `Verglichen werden die gespeicherten ${many} mit Ihren.`,
  documentsFailAlready: `Schlägt auch mit den gespeicherten ${many} fehl`,
  restore: `Diese ${many} wiederherstellen`,
  cannotRestore: `Die ${many} stehen in einer Arbeitsmappe, die die Konsole nicht speichern kann. Stellen Sie stattdessen die ganze Revision wieder her.`,
});

const en = {
  rules: {
    ...inEnglish("rule", "rules"),
    syntax: `A cell: ${SYNTAX}. An empty one fits anything. Grant: Name|Other · AP_{Field}`,
    absent: 'This workspace has no rules, because "rules" is null in gacl.config.json.',
  },
  restrictions: {
    ...inEnglish("restriction", "restrictions"),
    syntax: `Where a row applies, only those under Only can get in, and those under Never cannot, whatever rules and exits grant. A cell: ${SYNTAX}. An empty one fits anything. Only, Never: Name|Other · {Field}`,
    absent:
      'This workspace has no restrictions. To start, create restrictions.csv with the line FileType;Only;Never;Comment and add "restrictions": "restrictions.csv" to gacl.config.json.',
  },
};

const de: typeof en = {
  rules: {
    ...inGerman("Regel", "Regeln"),
    syntax: `Eine Zelle: ${SYNTAX}. Eine leere passt immer. Grant: Name|Weiterer · AP_{Feld}`,
    absent: 'Dieser Arbeitsbereich hat keine Regeln, weil "rules" in gacl.config.json null ist.',
  },
  restrictions: {
    ...inGerman("Einschränkung", "Einschränkungen"),
    syntax: `Trifft eine Zeile zu, kann nur Zugriff haben, wer unter Only steht, und niemand, der unter Never steht, gleich was Regeln und Exits vergeben. Eine Zelle: ${SYNTAX}. Eine leere passt immer. Only, Never: Name|Weiterer · {Feld}`,
    absent:
      'Dieser Arbeitsbereich hat keine Einschränkungen. Legen Sie dafür restrictions.csv mit der Zeile FileType;Only;Never;Comment an, und tragen Sie "restrictions": "restrictions.csv" in gacl.config.json ein.',
  },
};

export const tableTexts = { en, de };
