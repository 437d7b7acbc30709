import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { StepClues } from "../../../analysis/explain/exit-source.js";
import type { ExitSource } from "../../../server/console-api.js";
import { AdminTokenForm, isTokenRefused, useAdminToken, useAuditor } from "../../shell/admin-token.js";
import { api, useRequest } from "../../shell/api.js";
import { Notice } from "../../shell/controls.js";
import { Loading } from "../../shell/history/feedback.js";
import { useTexts } from "../../shell/texts.js";

/** A longer clue is left out of the URL. */
const MAX_CLUE_CHARS = 300;

interface Props extends StepClues {
  file: string;
  /** Without it, the service finds the line by the clues. */
  line?: number | undefined;
  /** The text is loaded again when this changes. */
  revision: string;
}

function Code({ file, text, line }: ExitSource & { file: string }) {
  const t = useTexts().trial;
  const frame = useRef<HTMLElement>(null);
  const marked = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    if (frame.current && marked.current)
      frame.current.scrollTop = marked.current.offsetTop - frame.current.clientHeight / 2;
  }, [text, line]);
  const lines = text.trimEnd().split(/\r?\n/);
  const digits = String(lines.length).length;
  const numbered = lines.map((code, index) => `${String(index + 1).padStart(digits)}  ${code}\n`);
  // A file may be very long, so only the marked line gets an element of its own.
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: The keyboard must be able to scroll it.
    <section ref={frame} class="exit-source" tabIndex={0} aria-label={t.sourceOf(`${file}:${line}`)}>
      <pre>
        {numbered.slice(0, line - 1).join("")}
        <mark ref={marked}>{numbered[line - 1]}</mark>
        {numbered.slice(line).join("")}
      </pre>
    </section>
  );
}

function LoadedSource({ line, revision, ...wanted }: Props) {
  const [token] = useAdminToken();
  const clues = Object.entries(wanted).filter(
    ([key, clue]) => clue && (key === "file" || clue.length <= MAX_CLUE_CHARS),
  );
  const query = `${new URLSearchParams(clues as string[][])}`;
  const { value, error, isPending } = useRequest(
    (signal) => api<ExitSource>(`exit-source?${query}`, undefined, { token, signal }),
    [query, token, revision],
  );
  if (value) return <Code file={wanted.file} text={value.text} line={line ?? value.line} />;
  if (isPending) return <Loading />;
  return isTokenRefused(error) ? <AdminTokenForm /> : <Notice tone="bad">{error?.message}</Notice>;
}

/** A button that shows an exit's source below it. Only an admin token gets it. */
export function SourceToggle(props: Props) {
  const t = useTexts().trial;
  const [isOpen, setOpen] = useState(false);
  const [isAuditor] = useAuditor();
  if (isAuditor) return null;
  return (
    <>
      {" "}
      <button
        type="button"
        class="link small"
        aria-label={t.sourceOf(props.file)}
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        {t.source}
      </button>
      {isOpen && <LoadedSource {...props} />}
    </>
  );
}
