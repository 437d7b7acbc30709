import { counted } from "../shell/counted.js";

const en = {
  sign: "Something needs attention",
  verdicts: {
    bad: "This needs attention",
    note: "This needs attention",
    unchecked: "No problem so far, but not everything is checked",
    good: "Nothing needs attention",
  },
  levels: { bad: "Problem", note: "Warning", unchecked: "Not checked", good: "OK" },
  topics: { files: "Files", history: "History", clock: "Clock", documents: "Documents", check: "Check" },
  offline: "The service does not answer, so nothing can be checked now.",

  filesLoad: "The files load, and all changes are in effect.",
  fileWarnings: "The files load, with warnings:",
  waiting: "These changes have no effect until that is fixed:",

  historyOff: 'This workspace keeps no history. To turn it on, add "history": {} to gacl.config.json and restart.',
  historyWorks: "Decisions are being recorded.",
  historyDown: "The history is down, so the service refuses all decisions.",
  historyUnreadable: "The history cannot be read.",
  waitingForHistory: "Waiting for the history’s answer…",
  needsHistory: "This needs a history.",
  needsWorkingHistory: "This cannot be checked while the history does not work.",

  clockAgrees: "The service’s clock agrees with this computer’s.",
  clockDiffers: (service: string, own: string) =>
    `The service’s clock says ${service}, but this computer’s says ${own}. Correct the one that is wrong.`,
  historyIsLater: (clock: string, latest: string) =>
    `The service’s clock says ${clock}, but the history goes up to ${latest}. If the clock is wrong, set it right. If it is right, run “gacl history --repair”.`,

  noneFailing: "No document’s latest decision has failed.",
  failing: (n: number, isAll: boolean) =>
    `The latest decision failed for ${isAll ? "" : "at least "}${counted("en", "1 document", "# documents")(n)}.`,
  failedToday:
    "Decisions have failed in the last 24 hours. Without a history, only the recent failures below are known.",
  failingTitle: "Documents whose latest decision failed",
  failingHint: "They got no new rights. Fix the cause, and have them built again.",
  listChanged: "The number has changed since this list was loaded.",
  time: "Time",
  error: "Error",

  needsToken: "This needs the token of an administrator or an auditor.",
  enterToken: "Enter a token",
  tokenOffer: "With it, you see the failing documents and the findings.",
  checking: "The recorded documents are being checked.",
  progress: (done: number, total: number) => `${done.toLocaleString("en")} of ${total.toLocaleString("en")}`,
  checkFailed: "The check could not be finished.",
  findings: (n: number) =>
    `The check against the recorded documents has ${counted("en", "1 warning", "# warnings")(n)}.`,
  noFindings: "The check against the recorded documents has no warning.",
  nothingRecorded: "No document is recorded yet.",
  checkIsStale: "The last check had no warning, but the recorded documents or the date have changed since.",
  checked: (documents: number, time: string, seconds: string) =>
    `${counted("en", "1 document", "# documents")(documents)}, checked on ${time} in ${seconds} s.`,
  checkAgain: "Check again",
  outdated: counted(
    "en",
    "1 document keeps its old list until it is rebuilt.",
    "# documents keep their old lists until they are rebuilt.",
  ),
  findingsTitle: "Findings",
  showAll: (n: number) => `Show all ${n.toLocaleString("en")}`,
  showFewer: "Show fewer",
  sameAs: "The same as",
  notes: counted("en", "1 note on what is often right as it is", "# notes on what is often right as it is"),

  notCalled: "The service has called no exit since its start. Calls and timings appear with the first decision.",
  order: "The hooks run in this order",
  noExits: "There are no exits.",
  hooks: "Hooks",
  calls: "Calls",
  mean: "Mean",
  slowest: (limit: number) => `Slowest (limit ${limit} ms)`,
  failures: "Failures",
  sinceStart: "Counted since the service started, without trials in this console.",
  bundle: "Bundle",
  mayGrant: "may grant",
  mayRevoke: "may revoke",
  mayRead: "may read",
  nothing: "nothing",
  freshContext: "Gets a fresh context, which is slower:",
  recent: "Recent failures",
  recentHint: "Since this service started, newest first. They include skipped exits, and what has been fixed since.",
  reloadError: "The last reload failed",
  loadedAt: "Loaded at",
};

const de: typeof en = {
  sign: "Es besteht Handlungsbedarf",
  verdicts: {
    bad: "Es besteht Handlungsbedarf",
    note: "Es besteht Handlungsbedarf",
    unchecked: "Bisher kein Problem, aber nicht alles ist geprüft",
    good: "Es besteht kein Handlungsbedarf",
  },
  levels: { bad: "Problem", note: "Warnung", unchecked: "Ungeprüft", good: "OK" },
  topics: { files: "Dateien", history: "Verlauf", clock: "Uhr", documents: "Dokumente", check: "Prüfung" },
  offline: "Der Dienst antwortet nicht. Zurzeit lässt sich nichts prüfen.",

  filesLoad: "Die Dateien lassen sich laden, und alle Änderungen sind wirksam.",
  fileWarnings: "Die Dateien lassen sich laden, mit Warnungen:",
  waiting: "Diese Änderungen wirken erst, wenn das behoben ist:",

  historyOff:
    'Dieser Arbeitsbereich zeichnet keinen Verlauf auf. Um ihn einzuschalten, tragen Sie "history": {} in gacl.config.json ein und starten Sie neu.',
  historyWorks: "Entscheidungen werden aufgezeichnet.",
  historyDown: "Der Verlauf ist ausgefallen. Der Dienst lehnt deshalb alle Entscheidungen ab.",
  historyUnreadable: "Der Verlauf lässt sich nicht lesen.",
  waitingForHistory: "Die Antwort des Verlaufs steht noch aus …",
  needsHistory: "Dafür ist ein Verlauf nötig.",
  needsWorkingHistory: "Das lässt sich nicht prüfen, solange der Verlauf nicht funktioniert.",

  clockAgrees: "Die Uhr des Dienstes stimmt mit der dieses Computers überein.",
  clockDiffers: (service, own) =>
    `Die Uhr des Dienstes zeigt ${service}, die dieses Computers aber ${own}. Stellen Sie die Uhr, die falsch geht.`,
  historyIsLater: (clock, latest) =>
    `Die Uhr des Dienstes zeigt ${clock}, der Verlauf reicht aber bis ${latest}. Geht die Uhr falsch, stellen Sie sie. Geht sie richtig, führen Sie „gacl history --repair“ aus.`,

  noneFailing: "Bei keinem Dokument ist die letzte Entscheidung fehlgeschlagen.",
  failing: (n, isAll) =>
    `Bei ${isAll ? "" : "mindestens "}${counted("de", "1 Dokument", "# Dokumenten")(n)} ist die letzte Entscheidung fehlgeschlagen.`,
  failedToday:
    "In den letzten 24 Stunden sind Entscheidungen fehlgeschlagen. Ohne Verlauf sind nur die letzten Fehler unten bekannt.",
  failingTitle: "Dokumente, deren letzte Entscheidung fehlgeschlagen ist",
  failingHint:
    "Diese Dokumente haben keine neuen Rechte erhalten. Beheben Sie die Ursache, und lassen Sie die Rechte neu berechnen.",
  listChanged: "Die Anzahl hat sich geändert, seit diese Liste geladen wurde.",
  time: "Zeit",
  error: "Fehler",

  needsToken: "Dafür ist ein Admin- oder Prüfer-Token nötig.",
  enterToken: "Token eingeben",
  tokenOffer: "Damit sehen Sie die fehlgeschlagenen Dokumente und die Befunde.",
  checking: "Die aufgezeichneten Dokumente werden geprüft.",
  progress: (done, total) => `${done.toLocaleString("de")} von ${total.toLocaleString("de")}`,
  checkFailed: "Die Prüfung ließ sich nicht abschließen.",
  findings: (n) =>
    `Die Prüfung an den aufgezeichneten Dokumenten ergibt ${counted("de", "1 Warnung", "# Warnungen")(n)}.`,
  noFindings: "Die Prüfung an den aufgezeichneten Dokumenten ergibt keine Warnung.",
  nothingRecorded: "Es ist noch kein Dokument aufgezeichnet.",
  checkIsStale:
    "Die letzte Prüfung ergab keine Warnung, aber seitdem haben sich die aufgezeichneten Dokumente oder das Datum geändert.",
  checked: (documents, time, seconds) =>
    `${counted("de", "1 Dokument", "# Dokumente")(documents)}, geprüft am ${time} in ${seconds} s.`,
  checkAgain: "Erneut prüfen",
  outdated: counted(
    "de",
    "1 Dokument behält seine alte Liste bis zur nächsten Berechnung.",
    "# Dokumente behalten ihre alten Listen bis zur nächsten Berechnung.",
  ),
  findingsTitle: "Befunde",
  showAll: (n) => `Alle ${n.toLocaleString("de")} anzeigen`,
  showFewer: "Weniger anzeigen",
  sameAs: "Wie bei",
  notes: counted(
    "de",
    "1 Hinweis auf Stellen, die oft so gewollt sind",
    "# Hinweise auf Stellen, die oft so gewollt sind",
  ),

  notCalled:
    "Der Dienst hat seit seinem Start keinen Exit aufgerufen. Aufrufe und Zeiten erscheinen mit der ersten Entscheidung.",
  order: "In dieser Reihenfolge laufen die Hooks",
  noExits: "Es gibt keine Exits.",
  hooks: "Hooks",
  calls: "Aufrufe",
  mean: "Mittel",
  slowest: (limit) => `Längster (Grenze ${limit} ms)`,
  failures: "Fehler",
  sinceStart: "Gezählt seit dem Start des Dienstes, ohne Tests in dieser Konsole.",
  bundle: "Bundle",
  mayGrant: "darf vergeben",
  mayRevoke: "darf entziehen",
  mayRead: "darf lesen",
  nothing: "nichts",
  freshContext: "Erhält einen frischen Kontext, was langsamer ist:",
  recent: "Letzte Fehler",
  recentHint:
    "Seit dem Start dieses Dienstes, die neuesten zuerst. Dazu zählen auch übersprungene Exits und inzwischen Behobenes.",
  reloadError: "Das letzte Neuladen ist fehlgeschlagen",
  loadedAt: "Geladen am",
};

export const statusTexts = { en, de };
