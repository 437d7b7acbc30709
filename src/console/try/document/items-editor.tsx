import { fieldKey } from "../../../rights/list/list.js";
import { ITEM_PREFIX, isItemField } from "../../../rights/values/document.js";
import { AddNameForm, RemoveButton } from "../../shell/controls.js";
import { useTexts } from "../../shell/texts.js";
import { asNumberIfClear, type EditedItems } from "./edited-document.js";
import { ValueInput } from "./value-input.js";

/** Adds an empty column. It may be typed as `Amount`, or as `Items.Amount` like in a rule. */
export function withColumn(items: EditedItems, typed: string): EditedItems {
  const name = isItemField(typed) ? typed.slice(ITEM_PREFIX.length).trim() : typed;
  if (name === "" || items.columns.some((other) => fieldKey(other) === fieldKey(name))) return items;
  return { ...items, columns: [...items.columns, name], rows: items.rows.map((row) => [...row, null]) };
}

export function withEmptyItem(items: EditedItems): EditedItems {
  return { ...items, rows: [...items.rows, items.columns.map(() => null)] };
}

export function ItemsEditor({ items, onChange }: { items: EditedItems; onChange(items: EditedItems): void }) {
  const t = useTexts().trial;
  const { columns, rows, numberColumns } = items;
  const setRows = (next: unknown[][]) => onChange({ ...items, rows: next });
  const setCell = (item: number, column: number, value: unknown) =>
    setRows(rows.with(item, (rows[item] ?? []).with(column, value)));
  const removeColumn = (column: number) =>
    onChange({ ...items, columns: columns.toSpliced(column, 1), rows: rows.map((row) => row.toSpliced(column, 1)) });
  return (
    <>
      <h3>{t.items}</h3>
      {rows.length > 0 && (
        <div class="items">
          <table aria-label={t.items}>
            <thead>
              <tr>
                <td />
                {columns.map((name, column) => (
                  <th key={name} scope="col">
                    {name}
                    <RemoveButton what={t.column(name)} onClick={() => removeColumn(column)} />
                  </th>
                ))}
                <td />
              </tr>
            </thead>
            <tbody>
              {rows.map((row, item) => (
                <tr key={item}>
                  <th scope="row" class="soft">
                    {item + 1}
                  </th>
                  {columns.map((name, column) => (
                    <td key={name}>
                      <ValueInput
                        aria-label={t.cell(name, item + 1)}
                        value={row[column]}
                        onValue={(value) =>
                          setCell(item, column, numberColumns.includes(name) ? asNumberIfClear(value) : value)
                        }
                      />
                    </td>
                  ))}
                  <td>
                    <RemoveButton what={t.item(item + 1)} onClick={() => setRows(rows.toSpliced(item, 1))} />
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      <div class="bar">
        <button type="button" onClick={() => onChange(withEmptyItem(items))}>
          {t.addItem}
        </button>
        {rows.length > 0 && <AddNameForm label={t.newColumn} onAdd={(name) => onChange(withColumn(items, name))} />}
      </div>
    </>
  );
}
