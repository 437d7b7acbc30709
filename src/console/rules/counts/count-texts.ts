import { counted } from "../../shell/counted.js";

const en = {
  column: "Applies to",
  columnHint: "Sort the view by the number of recorded documents that a row applies to.",
  never: "none",
  neverHint: "This row applies to no recorded document.",
  show: "Count the recorded documents for each row",
  counting: "Counting the recorded documents…",
  progress: (done: number, all: number) => `${done.toLocaleString("en")} of ${all.toLocaleString("en")}`,
  otherVersion: "There are no counts, because the service has not loaded this version of the file.",
  notCounted: "The recorded documents could not be counted.",
  noDocuments: "The history has no documents to count yet.",
  basis: counted("en", "Counted on 1 recorded document.", "Counted on # recorded documents."),
  unused: counted("en", "1 saved row applies to none.", "# saved rows apply to none."),
  masked: counted(
    "en",
    "1 document needs a masked field, and counts for no row.",
    "# documents need a masked field, and count for no row.",
  ),
  again: "Count again",
  keepLists: "Documents keep their old lists until they are rebuilt.",
  outdated: counted(
    "en",
    "1 recorded document keeps its old list until it is rebuilt.",
    "# recorded documents keep their old lists until they are rebuilt.",
  ),
  noneOutdated: "A rebuild would change the list of no recorded document.",
  failing: counted(
    "en",
    "1 document would fail, and keep its list even after a rebuild.",
    "# documents would fail, and keep their lists even after a rebuild.",
  ),
  stillFailing: counted(
    "en",
    "1 document failed before this save, and still does. A rebuild leaves its list as it is.",
    "# documents failed before this save, and still do. A rebuild leaves their lists as they are.",
  ),
  unknown: counted(
    "en",
    "For 1 document this is not known, because it needs a masked field.",
    "For # documents this is not known, because they need a masked field.",
  ),
  howToRebuild:
    "To rebuild, start the job GaclRebuildJob in DOCUMENTS, or wait for its next run. A document is also rebuilt when it is saved or forwarded. Sealed and archived files keep their lists.",
};

const de: typeof en = {
  column: "Trifft zu auf",
  columnHint: "Ansicht nach der Zahl der aufgezeichneten Dokumente sortieren, auf die eine Zeile zutrifft.",
  never: "keines",
  neverHint: "Diese Zeile trifft auf kein aufgezeichnetes Dokument zu.",
  show: "Aufgezeichnete Dokumente je Zeile zählen",
  counting: "Die aufgezeichneten Dokumente werden gezählt …",
  progress: (done, all) => `${done.toLocaleString("de")} von ${all.toLocaleString("de")}`,
  otherVersion: "Es gibt keine Zahlen, weil der Dienst diese Fassung der Datei nicht geladen hat.",
  notCounted: "Die aufgezeichneten Dokumente konnten nicht gezählt werden.",
  noDocuments: "Der Verlauf enthält noch keine Dokumente, die sich zählen lassen.",
  basis: counted("de", "Gezählt an 1 aufgezeichneten Dokument.", "Gezählt an # aufgezeichneten Dokumenten."),
  unused: counted("de", "1 gespeicherte Zeile trifft auf keines zu.", "# gespeicherte Zeilen treffen auf keines zu."),
  masked: counted(
    "de",
    "1 Dokument braucht ein maskiertes Feld und zählt für keine Zeile.",
    "# Dokumente brauchen ein maskiertes Feld und zählen für keine Zeile.",
  ),
  again: "Neu zählen",
  keepLists: "Dokumente behalten ihre alte Liste, bis sie neu berechnet werden.",
  outdated: counted(
    "de",
    "1 aufgezeichnetes Dokument behält seine alte Liste, bis es neu berechnet wird.",
    "# aufgezeichnete Dokumente behalten ihre alte Liste, bis sie neu berechnet werden.",
  ),
  noneOutdated: "Eine Neuberechnung würde die Liste keines aufgezeichneten Dokuments ändern.",
  failing: counted(
    "de",
    "1 Dokument würde fehlschlagen und seine Liste auch nach einer Neuberechnung behalten.",
    "# Dokumente würden fehlschlagen und ihre Liste auch nach einer Neuberechnung behalten.",
  ),
  stillFailing: counted(
    "de",
    "1 Dokument schlug schon vor dem Speichern fehl. Eine Neuberechnung lässt seine Liste, wie sie ist.",
    "# Dokumente schlugen schon vor dem Speichern fehl. Eine Neuberechnung lässt ihre Listen, wie sie sind.",
  ),
  unknown: counted(
    "de",
    "Für 1 Dokument ist das nicht bekannt, weil es ein maskiertes Feld braucht.",
    "Für # Dokumente ist das nicht bekannt, weil sie ein maskiertes Feld brauchen.",
  ),
  howToRebuild:
    "Starten Sie zur Neuberechnung den Job GaclRebuildJob in DOCUMENTS, oder warten Sie auf seinen nächsten Lauf. Ein Dokument wird auch beim Speichern oder Weiterleiten neu berechnet. Versiegelte und archivierte Mappen behalten ihre Liste.",
};

export const countTexts = { en, de };
