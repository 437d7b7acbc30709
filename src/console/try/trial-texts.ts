const en = {
  open: "Open in “Try a document”",
};

const de: typeof en = {
  open: "In „Dokument testen“ öffnen",
};

export const trialTexts = { en, de };
