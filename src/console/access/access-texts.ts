const counted = (locale: string, one: string, many: string) => (n: number) =>
  `${n.toLocaleString(locale)} ${n === 1 ? one : many}`;

const en = {
  searchFor: "Search for",
  now: "Now",
  search: "Search",
  caveat: "This is what gacl-host decided. DOCUMENTS may have failed to store it.",
  future: "This moment is in the future. The answer rests on what is recorded so far.",
  readers: (id: string) => `Who could open ${id}`,
  readableDocuments: (login: string) => `What ${login} could open`,
  listing: (login: string) => `Documents whose list has ${login}`,
  through: "Through",
  decidedAt: (time: string) => `The list was decided on ${time}.`,
  lastDecidedAt: (time: string) => `The last list of this period was decided on ${time}.`,
  wholeDecision: "The whole decision",
  noListYet: "No list had been decided for this document by then.",
  noDocuments: "No documents.",
  showListed: "Show the documents whose list still has this login",
  unchanged: "No change",
  unchangedRun: (n: number) => `${n.toLocaleString("en")} decisions without a change`,
  failed: "Failed",
  subjects: { id: "Document", login: "Person or profile", everyone: "Everyone" },
  nameLabels: { id: "Document ID, or a part of it", login: "Login or name, or a part of it" },
  date: "Date",
  time: "Time",
  untilDate: "Until date",
  untilTime: "Until time",
  timeHint: (zone: string) =>
    `No date means now. A date without a time means any time on that day. Add “Until date” for a longer period. Times are in ${zone}.`,
  reviewTimeHint: (zone: string) =>
    `The review is for one moment. No date means now, and a date without a time means the end of that day. Times are in ${zone}.`,
  anyTime: "At any time from",
  until: "until",
  startsLater: "The history starts within this period. The answer covers the rest of it.",
  beforeHistory: "The history starts after this period.",
  periods: "When",
  totals: {
    id: counted("en", "person", "people"),
    login: counted("en", "document", "documents"),
    everyone: counted("en", "line", "lines"),
  },
  counting: "Counting…",
  standings: {
    locked: (login: string) => `${login} was locked at this time, and could open nothing.`,
    unknown: (login: string) => `${login} was not in the directory at this time.`,
    profile: (name: string) => `${name} is a profile. A member who is locked or denied could not open these documents.`,
    unrecorded: () => "The history starts after this time, so it has no answer. “Changes” shows when it starts.",
  },

  review: "Periodic review: who could open how many documents",
  reviewHint:
    "There is a line for each person and each name through which they get in. A document can count in several lines. Locked users have no line.",
  documents: "Documents",

  matches: (n: number, text: string) => `${counted("en", "match", "matches")(n)} for “${text}”`,
  noMatch: {
    id: (text: string) => `No recorded document has “${text}” in its ID.`,
    login: (text: string) => `No recorded person or profile has “${text}” in the login or name.`,
  },
  didYouMean: "Did you mean:",
  hasLeft: "no longer in the directory",

  entryAsOf: (time: string) => `As in the directory on ${time}.`,
  leftAt: (time: string) => `Removed from the directory on ${time}. This is the last entry before that.`,
  locked: "locked",
  email: "E-mail",
  profiles: "Profiles",
  superior: "Superior",
  agents: "Agents",
  agentsFor: (fileType: string) => `Agents for ${fileType}`,
  absence: "Absence",
  absent: (from: string | undefined, until: string | undefined) =>
    `${from ? `from ${from} ` : ""}until ${until ?? "further notice"}`,
  none: "None",
  members: counted("en", "member", "members"),

  timeline: "Timeline",
  timelineHint:
    "Decisions, and the changes of the directory that altered who could open the document. Oldest first. Pick one to see that moment.",
  inDirectory: "Directory",
  inSettings: "Settings",
  gained: "Gained access:",
  lost: "Lost access:",
  causes: {
    added: "new user",
    removed: "removed",
    locked: "locked",
    unlocked: "unlocked",
    profiles: "profiles changed",
    settings: "settings changed",
  },
  more: (n: number) => `${n.toLocaleString("en")} more`,
};

const de: typeof en = {
  searchFor: "Suche nach",
  now: "Jetzt",
  search: "Suchen",
  caveat: "So hat gacl-host entschieden. Das Speichern in DOCUMENTS kann fehlgeschlagen sein.",
  future: "Dieser Zeitpunkt liegt in der Zukunft. Die Antwort beruht auf dem, was bisher aufgezeichnet ist.",
  readers: (id) => `Wer ${id} öffnen durfte`,
  readableDocuments: (login) => `Was ${login} öffnen durfte`,
  listing: (login) => `Dokumente, auf deren Liste ${login} steht`,
  through: "Über",
  decidedAt: (time) => `Die Liste wurde am ${time} festgelegt.`,
  lastDecidedAt: (time) => `Die letzte Liste dieses Zeitraums wurde am ${time} festgelegt.`,
  wholeDecision: "Die ganze Entscheidung",
  noListYet: "Bis dahin war für dieses Dokument noch keine Liste festgelegt.",
  noDocuments: "Keine Dokumente.",
  showListed: "Dokumente zeigen, auf deren Liste dieses Login noch steht",
  unchanged: "Keine Änderung",
  unchangedRun: (n) => `${n.toLocaleString("de")} Entscheidungen ohne Änderung`,
  failed: "Fehlgeschlagen",
  subjects: { id: "Dokument", login: "Person oder Profil", everyone: "Alle" },
  nameLabels: { id: "Dokument-ID oder ein Teil davon", login: "Login, Name oder ein Teil davon" },
  date: "Datum",
  time: "Uhrzeit",
  untilDate: "Bis Datum",
  untilTime: "Bis Uhrzeit",
  timeHint: (zone) =>
    `Ohne Datum gilt der jetzige Zeitpunkt. Ein Datum ohne Uhrzeit meint den ganzen Tag. Mit „Bis Datum“ fragen Sie nach einem längeren Zeitraum. Zeitzone: ${zone}.`,
  reviewTimeHint: (zone) =>
    `Die Prüfung gilt für einen Zeitpunkt: ohne Datum für jetzt, bei einem Datum ohne Uhrzeit für das Ende dieses Tages. Zeitzone: ${zone}.`,
  anyTime: "Irgendwann von",
  until: "bis",
  startsLater: "Der Verlauf beginnt erst innerhalb dieses Zeitraums. Die Antwort gilt für den Rest.",
  beforeHistory: "Der Verlauf beginnt erst nach diesem Zeitraum.",
  periods: "Wann",
  totals: {
    id: counted("de", "Person", "Personen"),
    login: counted("de", "Dokument", "Dokumente"),
    everyone: counted("de", "Zeile", "Zeilen"),
  },
  counting: "Wird gezählt …",
  standings: {
    locked: (login) => `${login} war zu dieser Zeit gesperrt und durfte nichts öffnen.`,
    unknown: (login) => `${login} stand zu dieser Zeit nicht im Verzeichnis.`,
    profile: (name) =>
      `${name} ist ein Profil. Ein gesperrtes oder ausgeschlossenes Mitglied durfte diese Dokumente nicht öffnen.`,
    unrecorded: () =>
      "Der Verlauf beginnt erst nach dieser Zeit und kennt daher keine Antwort. Seinen Beginn zeigt „Änderungen“.",
  },

  review: "Regelmäßige Prüfung: Wer wie viele Dokumente öffnen durfte",
  reviewHint:
    "Es gibt eine Zeile je Person und je Name, über den sie Zugriff hat. Ein Dokument kann in mehreren Zeilen zählen. Gesperrte Benutzer haben keine Zeile.",
  documents: "Dokumente",

  matches: (n, text) => `${n.toLocaleString("de")} Treffer für „${text}“`,
  noMatch: {
    id: (text) => `Kein aufgezeichnetes Dokument hat „${text}“ in seiner ID.`,
    login: (text) => `Keine aufgezeichnete Person und kein Profil hat „${text}“ im Login oder Namen.`,
  },
  didYouMean: "Meinten Sie:",
  hasLeft: "nicht mehr im Verzeichnis",

  entryAsOf: (time) => `Stand des Verzeichnisses am ${time}.`,
  leftAt: (time) => `Am ${time} aus dem Verzeichnis entfernt. Dies ist der letzte Eintrag davor.`,
  locked: "gesperrt",
  email: "E-Mail",
  profiles: "Profile",
  superior: "Vorgesetzter",
  agents: "Vertreter",
  agentsFor: (fileType) => `Vertreter für ${fileType}`,
  absence: "Abwesenheit",
  absent: (from, until) => `${from ? `vom ${from} ` : ""}bis ${until ?? "auf Weiteres"}`,
  none: "Keine",
  members: counted("de", "Mitglied", "Mitglieder"),

  timeline: "Zeitleiste",
  timelineHint:
    "Entscheidungen und die Änderungen im Verzeichnis, durch die jemand Zugriff erhielt oder verlor. Älteste zuerst. Wählen Sie einen Eintrag, um diesen Zeitpunkt zu sehen.",
  inDirectory: "Verzeichnis",
  inSettings: "Einstellungen",
  gained: "Zugriff erhalten:",
  lost: "Zugriff verloren:",
  causes: {
    added: "neuer Benutzer",
    removed: "entfernt",
    locked: "gesperrt",
    unlocked: "entsperrt",
    profiles: "Profile geändert",
    settings: "Einstellungen geändert",
  },
  more: (n) => `${n.toLocaleString("de")} weitere`,
};

export const accessTexts = { en, de };
