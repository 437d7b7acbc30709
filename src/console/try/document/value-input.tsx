function textOfValue(value: unknown): string {
  const isNested = (part: unknown) => typeof part === "object" && part !== null;
  const lines = [value].flat();
  return lines.some(isNested) ? JSON.stringify(value) : lines.map((line) => line ?? "").join("\n");
}

/** The input for a field, or for a cell of a line item. A list of values has a line for each. */
export function ValueInput({
  value,
  onValue,
  ...attributes
}: {
  value: unknown;
  onValue(value: unknown): void;
  id?: string;
  placeholder?: string;
  "aria-label"?: string;
}) {
  if (typeof value === "boolean")
    return (
      <input
        {...attributes}
        type="checkbox"
        checked={value}
        onChange={(event) => onValue(event.currentTarget.checked)}
      />
    );
  const text = textOfValue(value);
  return (
    <textarea
      {...attributes}
      rows={Math.min(text.split("\n").length, 6)}
      spellcheck={false}
      value={text}
      onInput={(event) => onValue(event.currentTarget.value)}
    />
  );
}
