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

interface FieldProps {
  name: string;
  value: unknown;
  placeholder: string;
  onValue(value: unknown): void;
  onRemove(): void;
}

function Field({ name, value, placeholder, onValue, onRemove }: FieldProps) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{name}</label>
      <ValueInput id={id} value={value} placeholder={placeholder} onValue={onValue} />
      <RemoveButton what={name} onClick={onRemove} />
    </div>
  );
}

interface Props {
  document: EditedDocument;
  onChange(document: EditedDocument): void;
  overview: Overview;
  /** The fields whose values the history has left out. */
  masked: readonly string[];
}

export function DocumentForm({ document, onChange, overview, masked }: Props) {
  const t = useTexts();
  const id = useId();
  const change = (part: Partial<EditedDocument>) => onChange({ ...document, ...part });
  const setField = (name: string, value: unknown) => change({ fields: { ...document.fields, [name]: value } });
  const isRightsField = (name: string) =>
    Object.values(overview.rightsFields).some((other) => other.toLowerCase() === name.toLowerCase());
  const { itemsField } = overview;
  const items = itemsField === undefined ? undefined : document.items;
  const isInTable = (name: string) => items !== undefined && fieldKey(name) === fieldKey(itemsField ?? "");
  const setItems = (next: EditedItems) => onChange(withItems(document, itemsField as string, next));
  const addField = (name: string) => {
    if (items && isItemField(name)) setItems(withColumn(items.rows.length > 0 ? items : withEmptyItem(items), name));
    else if (!isInTable(name) && !Object.hasOwn(document.fields, name)) setField(name, "");
  };
  const removeField = (name: string) =>
    change({ fields: Object.fromEntries(Object.entries(document.fields).filter(([other]) => other !== name)) });
  const renderField = (name: string, value: unknown) => (
    <Field
      key={name}
      name={name}
      placeholder={masked.includes(name) ? t.trial.maskedValue : ""}
      value={value}
      onValue={(next) => setField(name, next)}
      onRemove={() => removeField(name)}
    />
  );
  const shownFields = Object.entries(document.fields).filter(([name]) => !isInTable(name));
  const ordinaryFields = shownFields.filter(([name]) => !isRightsField(name));
  const rightsFields = shownFields.filter(([name]) => isRightsField(name));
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
      {ordinaryFields.map(([name, value]) => renderField(name, value))}
      <AddNameForm label={t.newField} onAdd={addField} />
      {items && <ItemsEditor items={items} onChange={setItems} />}
      {rightsFields.length > 0 && (
        <details>
          <summary>{t.storedRights}</summary>
          {/* A stored list starts and ends with a line break, which is not shown. */}
          {rightsFields.map(([name, value]) => renderField(name, `${value}`.replace(/^\r\n|\r\n$/g, "")))}
        </details>
      )}
    </>
  );
}
