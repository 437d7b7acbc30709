import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { toUpload, type Upload } from "./api.js";
import { useTexts } from "./texts.js";

export function Notice({ tone, children }: { tone: "good" | "bad" | "note"; children: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      {children}
    </div>
  );
}

export function FileLocation({ file, line }: { file?: string | undefined; line?: number | undefined }) {
  return file === undefined ? null : <code>{line === undefined ? file : `${file}:${line}`}</code>;
}

/** A `<details>` element that renders its content only while it is open, because that content may be long. */
export function LazyDetails({ summary, children }: { summary: ComponentChildren; children: ComponentChildren }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{summary}</summary>
      {isOpen && children}
    </details>
  );
}

export function FileButton({ label, onUpload }: { label: string; onUpload(upload: Upload): void }) {
  const read = async (input: HTMLInputElement) => {
    const file = input.files?.[0];
    if (file) onUpload(await toUpload(file, file.name));
    // Clearing the input lets the user choose the same file again after editing it.
    input.value = "";
  };
  return (
    <label class="button">
      {label}
      <input type="file" class="unseen" onChange={(event) => read(event.currentTarget)} />
    </label>
  );
}

/** A form for the name of a new field or column. */
export function AddNameForm({ label, onAdd }: { label: string; onAdd(name: string): void }) {
  const t = useTexts();
  const [name, setName] = useState("");
  const submit = (event: Event) => {
    event.preventDefault();
    if (name.trim() !== "") onAdd(name.trim());
    setName("");
  };
  return (
    <form class="bar" onSubmit={submit}>
      <input
        aria-label={label}
        placeholder={label}
        value={name}
        onInput={(event) => setName(event.currentTarget.value)}
      />
      <button type="submit">{t.add}</button>
    </form>
  );
}

/**
 * Wraps the click handler of a button that the click removes or disables. The keyboard focus would be lost, so it moves
 * to the nearest enabled control before the button.
 */
export function withFocusKept(action: () => void): (event: Event) => void {
  return ({ currentTarget }) => {
    const all = [...document.querySelectorAll<HTMLElement>("main :is(input, select, textarea, button)")];
    const candidates = all.slice(0, all.indexOf(currentTarget as HTMLElement) + 1);
    action();
    requestAnimationFrame(() =>
      candidates.findLast((control) => control.isConnected && control.matches(":enabled"))?.focus(),
    );
  };
}

export function RemoveButton({ what, onClick }: { what: string; onClick(): void }) {
  const label = useTexts().remove(what);
  return (
    <button type="button" class="remove" aria-label={label} title={label} onClick={withFocusKept(onClick)}>
      ×
    </button>
  );
}
