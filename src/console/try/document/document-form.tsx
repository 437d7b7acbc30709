import { useId } from "preact/hooks";
import { fieldKey } from "../../../rights/list/list.js";
import { isItemField } from "../../../rights/values/document.js";
import type { Overview } from "../../../server/console-api.js";
import { AddNameForm, RemoveButton } from "../../shell/controls.js";
import { NameInput } from "../../shell/name-input.js";
import { useTexts } from "../../shell/texts.js";
import { type EditedDocument, type EditedItems, withItems } from "./edited-document.js";
import { ItemsEditor, withColumn, withEmptyItem } from "./items-editor.js";
import { ValueInput } from "./value-input.js";

function Field({
  name,
  value,
  placeholder,
  onValue,
  onRemove,
}: {
  name: string;
  value: unknown;
  placeholder: string;
  onValue(value: unknown): void;
  onRemove(): void;
}) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{name}</label>
      <ValueInput id={id} value={value} placeholder={placeholder} onValue={onValue} />
      <RemoveButton what={name} onClick={onRemove} />
    </div>
  );
}

export function DocumentForm({
  document,
  onChange,
  overview,
  masked,
}: {
  document: EditedDocument;
  onChange(document: EditedDocument): void;
  overview: Overview;
  /** The fields whose values the history has left out. */
  masked: readonly string[];
}) {
  const t = useTexts();
  const id = useId();
  const change = (part: Partial<EditedDocument>) => onChange({ ...document, ...part });
  const setField = (name: string, value: unknown) => change({ fields: { ...document.fields, [name]: value } });
  const stored = Object.values(overview.rightsFields).map((name) => name.toLowerCase());
  const { itemsField } = overview;
  const items = itemsField === undefined ? undefined : document.items;
  const isInTable = (name: string) => items !== undefined && fieldKey(name) === fieldKey(itemsField ?? "");
  const setItems = (next: EditedItems) => onChange(withItems(document, itemsField as string, next));
  const addField = (name: string) => {
    if (items && isItemField(name)) setItems(withColumn(items.rows.length > 0 ? items : withEmptyItem(items), name));
    else if (!isInTable(name) && !Object.hasOwn(document.fields, name)) setField(name, "");
  };
  const fields = (areStored: boolean) =>
    Object.entries(document.fields)
      .filter(([name]) => !isInTable(name) && stored.includes(name.toLowerCase()) === areStored)
      .map(([name, value]) => (
        <Field
          key={name}
          name={name}
          placeholder={masked.includes(name) ? t.trial.maskedValue : ""}
          value={areStored ? `${value}`.replace(/^\r\n|\r\n$/g, "") : value}
          onValue={(next) => setField(name, next)}
          onRemove={() =>
            change({ fields: Object.fromEntries(Object.entries(document.fields).filter(([other]) => other !== name)) })
          }
        />
      ));
  return (
    <>
      <div class="pairs">
        <label>
          {t.id}
          <input value={document.id} onInput={(event) => change({ id: event.currentTarget.value })} />
        </label>
        <label>
          {t.fileType}
          <select value={document.fileType} onChange={(event) => change({ fileType: event.currentTarget.value })}>
            {[...new Set([...overview.fileTypes, document.fileType])].map((fileType) => (
              <option key={fileType}>{fileType}</option>
            ))}
          </select>
        </label>
        {(["owner", "currentUser", "forwardTo"] as const).map((key) => (
          <div key={key} class={key === "forwardTo" ? "wide" : undefined}>
            <label for={id + key}>{t[key]}</label>
            <NameInput
              value={document[key]}
              onValue={(value) => change({ [key]: value })}
              usersOnly={key !== "forwardTo"}
              attributes={{ id: id + key, placeholder: key === "forwardTo" ? `${t.name} | ${t.name}` : "" }}
            />
          </div>
        ))}
      </div>
      <h3>{t.fields}</h3>
      {fields(false)}
      <AddNameForm label={t.newField} onAdd={addField} />
      {items && <ItemsEditor items={items} onChange={setItems} />}
      {fields(true).length > 0 && (
        <details>
          <summary>{t.storedRights}</summary>
          {fields(true)}
        </details>
      )}
    </>
  );
}
