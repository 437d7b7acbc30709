const en = {
  off: "This workspace keeps no history.",
  turnOn: "To turn it on, add this to gacl.config.json and start the service again. It records from then on.",
  errors: {
    unknown_document: "No decision on this document is recorded.",
    unknown_name: "No recorded directory or list has this login or profile.",
    unrecorded: "The history has no record for that time. Choose a later one.",
    unknown_decision: "This decision is no longer in the history.",
    unknown_revision: "This revision is no longer in the history.",
    pruned: "The history no longer reaches back to this moment (see keepDays). Choose a later one.",
    history_down: "The history's store is not available at the moment. The service's log says why.",
    too_large: "The answer has too many rows for a workbook. Download it as CSV.",
    read_only:
      "Only administrators and auditors may read the history. Start the service with GACL_ADMIN_TOKEN, GACL_ADMIN_TOKENS or GACL_AUDIT_TOKENS.",
  },
  noAnswer: "The service does not answer.",
  shownSoFar: (n: number) => `${n.toLocaleString("en")} shown, and there may be more.`,
  shownOf: (n: number, total: number) => `${n.toLocaleString("en")} of ${total.toLocaleString("en")} shown.`,

  active: "in use",
  newer: "Another revision is in use by now.",
  refresh: "Refresh",
  by: (author: string | null) =>
    author === null ? "changed in the files" : author === "sync" ? "by the directory job" : `by ${author}`,
  inFiles: "in the files",
  partlyInFiles: "and partly in the files",
  resumed: "still in use by a running service",
  first: "The history starts with these files:",
  erased: (n: number) =>
    `A document was erased, with ${n === 1 ? "1 decision" : `${n.toLocaleString("en")} decisions`}.`,
  noRows: "No row is different.",
  fileChanges: { added: "new file", removed: "file removed", changed: "changed" },
  rowChanges: { added: "Added:", removed: "Removed:" },
  moreLines: (n: number) =>
    n === 1 ? "1 more line is not listed." : `${n.toLocaleString("en")} more lines are not listed.`,
  restoreHint:
    "Restoring opens a revision's rules or restrictions in the editor. Nothing changes until you review and save them.",
  wholeRevision: "Restore the whole revision",
  commandHint: "This command writes all files of the revision into the folder DIR. It overwrites nothing.",
};

const de: typeof en = {
  off: "Dieser Arbeitsbereich zeichnet keinen Verlauf auf.",
  turnOn:
    "Zum Einschalten tragen Sie dies in gacl.config.json ein und starten den Dienst neu. Ab dann wird aufgezeichnet.",
  errors: {
    unknown_document: "Zu diesem Dokument ist keine Entscheidung aufgezeichnet.",
    unknown_name: "Dieses Login oder Profil steht in keinem aufgezeichneten Verzeichnis und auf keiner Liste.",
    unrecorded: "Für diese Zeit ist im Verlauf nichts aufgezeichnet. Wählen Sie eine spätere.",
    unknown_decision: "Diese Entscheidung ist nicht mehr im Verlauf.",
    unknown_revision: "Diese Revision ist nicht mehr im Verlauf.",
    pruned: "Der Verlauf reicht nicht mehr bis zu diesem Zeitpunkt zurück (siehe keepDays). Wählen Sie einen späteren.",
    history_down: "Der Speicher des Verlaufs ist zurzeit nicht verfügbar. Den Grund nennt das Protokoll des Dienstes.",
    too_large: "Die Antwort hat zu viele Zeilen für eine Arbeitsmappe. Laden Sie sie als CSV herunter.",
    read_only:
      "Nur Administratoren und Prüfer dürfen den Verlauf lesen. Starten Sie den Dienst mit GACL_ADMIN_TOKEN, GACL_ADMIN_TOKENS oder GACL_AUDIT_TOKENS.",
  },
  noAnswer: "Der Dienst antwortet nicht.",
  shownSoFar: (n) => `${n.toLocaleString("de")} angezeigt; es kann weitere geben.`,
  shownOf: (n, total) => `${n.toLocaleString("de")} von ${total.toLocaleString("de")} angezeigt.`,

  active: "in Kraft",
  newer: "Inzwischen ist eine andere Revision in Kraft.",
  refresh: "Aktualisieren",
  by: (author) =>
    author === null ? "in den Dateien geändert" : author === "sync" ? "vom Verzeichnisabgleich" : `von ${author}`,
  inFiles: "in den Dateien",
  partlyInFiles: "und teils in den Dateien",
  resumed: "von einem laufenden Dienst weiter verwendet",
  first: "Der Verlauf beginnt mit diesen Dateien:",
  erased: (n: number) =>
    `Ein Dokument wurde mit ${n === 1 ? "1 Entscheidung" : `${n.toLocaleString("de")} Entscheidungen`} aus dem Verlauf gelöscht.`,
  noRows: "Keine Zeile ist anders.",
  fileChanges: { added: "neue Datei", removed: "Datei entfernt", changed: "geändert" },
  rowChanges: { added: "Hinzugefügt:", removed: "Entfernt:" },
  moreLines: (n) =>
    n === 1
      ? "1 weitere Zeile ist nicht aufgeführt."
      : `${n.toLocaleString("de")} weitere Zeilen sind nicht aufgeführt.`,
  restoreHint:
    "Das Wiederherstellen öffnet die Regeln oder Einschränkungen einer Revision im Editor. Erst wenn Sie sie prüfen und speichern, ändert sich etwas.",
  wholeRevision: "Ganze Revision wiederherstellen",
  commandHint: "Dieser Befehl schreibt alle Dateien der Revision in den Ordner DIR. Er überschreibt nichts.",
};

export const historyTexts = { en, de };
