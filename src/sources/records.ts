import { fieldKey } from "../rights/list/list.js";

/** Finds the columns of a list of objects. Each distinct key becomes a column, in the first spelling that appears. */
export class RecordColumns {
  readonly names: string[] = [];
  readonly #byKey = new Map<string, number>();
  readonly #byName = new Map<string, number>();

  /**
   * Returns the values of one object by their columns. It has no entry for a column that the object lacks, as there may
   * be far more columns than it has keys. `onDuplicate` is called if it has two keys for the same column.
   */
  cellsOf(
    entries: readonly (readonly [string, unknown])[],
    onDuplicate: (name: string) => never,
  ): Map<number, unknown> {
    const cells = new Map<number, unknown>();
    for (const [name, value] of entries) {
      const column = this.#byName.get(name) ?? this.#register(name);
      if (cells.has(column)) onDuplicate(name);
      cells.set(column, value);
    }
    return cells;
  }

  #register(name: string): number {
    const key = fieldKey(name);
    const column = this.#byKey.get(key) ?? this.names.push(name.trim()) - 1;
    this.#byKey.set(key, column);
    this.#byName.set(name, column);
    return column;
  }
}
