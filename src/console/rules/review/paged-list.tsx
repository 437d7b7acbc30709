import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { useTexts } from "../../shell/texts.js";

const INITIAL_COUNT = 100;

/** A list that may have thousands of items. It renders the first ones, and more when the user asks for them. */
export function PagedList<T>({ items, children }: { items: readonly T[]; children(item: T): ComponentChildren }) {
  const t = useTexts();
  const [count, setCount] = useState(INITIAL_COUNT);
  return (
    <>
      {items.length > 0 && (
        <ul class="paged-list">
          {items.slice(0, count).map((item, index) => (
            <li key={index}>{children(item)}</li>
          ))}
        </ul>
      )}
      {items.length > count && (
        <div class="bar">
          <span class="soft">{t.more(items.length - count)}</span>
          <button type="button" onClick={() => setCount(count * 2)}>
            {t.editor.showMore}
          </button>
        </div>
      )}
    </>
  );
}
