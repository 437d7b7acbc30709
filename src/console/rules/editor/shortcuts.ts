import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";

type Actions = Record<"undo" | "redo" | "save", () => void>;

const KEYS: Record<string, keyof Actions> = { z: "undo", y: "redo", "shift z": "redo", s: "save" };

/**
 * Handles Ctrl (or ⌘) with Z, Y and S while `editor` is visible. Inputs outside the table keep the browser's own undo.
 */
export function useShortcuts(editor: RefObject<HTMLElement | null>, actions: Actions | undefined): void {
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent) => {
      if (!(event.ctrlKey || event.metaKey) || event.altKey || !editor.current?.offsetParent) return;
      const action = KEYS[`${event.shiftKey ? "shift " : ""}${event.key.toLowerCase()}`];
      const isInOtherBox = (event.target as Element).matches("input:not(.grid input, [type=file])");
      if (!actions || !action || (isInOtherBox && action !== "save")) return;
      event.preventDefault();
      if (!document.querySelector("dialog[open]")) actions[action]();
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  });
}
