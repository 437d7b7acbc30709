import { fieldKey } from "../../../rights/list/list.js";
import {
  type Document,
  type FieldLayout,
  type FieldType,
  type FieldValue,
  valueAt,
} from "../../../rights/values/document.js";

const MAX_FIELDS = 5000;
/** The number of documents of each layout from which the types are taken. */
const MAX_SAMPLES = 50;

function typeOfValue(value: FieldValue): FieldType | undefined {
  if (typeof value === "object") return "day" in value ? "date" : undefined;
  if (typeof value === "string") return value === "" ? undefined : "text";
  return typeof value === "number" ? "number" : "boolean";
}

/** The fields and item columns that some documents have, and the types of their values. */
export class SeenFields {
  readonly #fields = new Map<string, { name: string; types: Set<FieldType> }>();
  readonly #samples = new WeakMap<FieldLayout, number>();

  get names(): string[] {
    return Array.from(this.#fields.values(), ({ name }) => name);
  }

  has(name: string): boolean {
    return this.#fields.has(fieldKey(name));
  }

  /** Returns the type that the field has in all these documents. */
  typeOf(name: string): FieldType | undefined {
    const [type, other] = this.#fields.get(fieldKey(name))?.types ?? [];
    return other ? undefined : type;
  }

  add(document: Document): void {
    // An item has the document's fields too.
    const holder = document.items[0] ?? document;
    const { layout } = holder;
    const samples = this.#samples.get(layout) ?? 0;
    if (samples >= MAX_SAMPLES) return;
    this.#samples.set(layout, samples + 1);
    for (const [index, name] of layout.names.entries()) {
      if (!this.has(name) && this.#fields.size < MAX_FIELDS)
        this.#fields.set(fieldKey(name), { name, types: new Set() });
      const type = typeOfValue(valueAt(holder, index) as FieldValue);
      if (type) this.#fields.get(fieldKey(name))?.types.add(type);
    }
  }
}
