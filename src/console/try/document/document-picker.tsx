import { useEffect, useState } from "preact/hooks";
import type { ParsedDocuments, TrialDocument } from "../../../server/console-api.js";
import { api, toUpload, type Upload, useRequest } from "../../shell/api.js";
import { FileButton, Notice } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import { PASTED, useUploads } from "../../shell/uploads.js";

/** Lets the user paste or upload documents, and pick one. The service parses pasted text like a file. */
export function DocumentPicker({ onPick }: { onPick(document: TrialDocument): void }) {
  const t = useTexts();
  const [input, setInput] = useState<string | Upload>("");
  const uploads = useUploads();
  const { value: parsed, error } = useRequest(
    async (signal) => {
      if (typeof input === "string") uploads.remove(PASTED);
      if (typeof input === "string" && input.trim() === "") return undefined;
      const upload = typeof input === "string" ? await toUpload(new Blob([input]), PASTED) : input;
      const answer = await api<ParsedDocuments>("documents", upload, { signal });
      if (answer.documents.length > 0) uploads.add(upload);
      return answer;
    },
    [input],
    150,
  );
  const pick = (index: number) => {
    const document = parsed?.documents[index];
    if (document) onPick(document);
  };
  useEffect(() => pick(0), [parsed]);
  const errors = [
    ...(error ? [error.message] : []),
    ...(parsed?.faults.slice(0, 3).map((fault) => `${t.line} ${fault}`) ?? []),
  ];
  return (
    <>
      <div class="bar">
        <textarea
          rows={1}
          spellcheck={false}
          aria-label={t.paste}
          placeholder={t.paste}
          value={typeof input === "string" ? input : ""}
          onInput={(event) => setInput(event.currentTarget.value)}
        />
        <FileButton label={t.upload} onUpload={setInput} />
      </div>
      {parsed && parsed.documents.length > 1 && (
        <label>
          {t.pick} {parsed.isCut && `(${t.firstOnly})`}
          <select key={input} onChange={(event) => pick(event.currentTarget.selectedIndex)}>
            {parsed.documents.map(({ id }, index) => (
              <option key={index}>{id}</option>
            ))}
          </select>
        </label>
      )}
      {errors.map((message) => (
        <Notice key={message} tone="bad">
          {message}
        </Notice>
      ))}
    </>
  );
}
