// XML does not say which of its elements are the items. They are the repeated children of the root, or of a wrapper like
// `<tbody>`. Without `ROOT`, SQL Server's `FOR XML` writes only the rows, so a single root may also be the one item.
import { parseXmlFragment } from "../../../formats/xml/xml.js";
import { elementsIn, textIn, type XmlElement } from "../../../formats/xml/xml-tree.js";
import { fieldKey } from "../../../rights/list/list.js";
import { quote } from "../../../support/quote.js";
import { ValueFault } from "../field-value.js";
import { type Cells, type IsKnownColumn, type ItemList, prefixed, SHAPE_ADVICE } from "./cells.js";

const ROW_NAME = /^(?:row|tr|item|line|record|position|zeile)$/i;
const LIST_NAME = /^(?:rows|tbody|table|items|lines|records|positions|positionen|zeilen|root)$/i;
/** These attributes describe the XML itself. */
const MARKUP = /^(?:xmlns$|xmlns:|xml:|xsi:)/;

function attributesOf({ attributes }: XmlElement): Cells {
  const cells: Cells = [];
  for (const name in attributes) if (!MARKUP.test(name)) cells.push([name, attributes[name]]);
  return cells;
}

/** The text that stands directly in an element, and not in one of its children. */
function ownText({ children }: XmlElement): string {
  return children.reduce<string>((text, child) => (typeof child === "string" ? text + child : text), "").trim();
}

function refuseOwnText(element: XmlElement, needed: string): void {
  const text = ownText(element);
  const holder = element.name === "" ? "the XML" : `<${element.name}>`;
  if (text !== "")
    throw new ValueFault(`${holder} holds text, ${quote(text)}, where ${needed} should be. ${SHAPE_ADVICE}`);
}

function isNamedAsRow(element: XmlElement): boolean {
  return ROW_NAME.test(element.name) && ownText(element) === "";
}

/** A cell that has a title may wrap its text, as in `<td title="a"><b>1</b></td>`. Returns the wrappers' attributes. */
function innerAttributes(element: XmlElement, cell: XmlElement, mayWrap: boolean): Cells {
  const [inner, second] = elementsIn(element);
  if (!inner) return [];
  if (second || !mayWrap)
    throw new ValueFault(
      `the cell <${cell.name}> holds elements of its own. Give each cell one value, and each part of a split its own item`,
    );
  return prefixed(inner.name, [...attributesOf(inner), ...innerAttributes(inner, cell, true)]);
}

/** Returns the cell, followed by each attribute that is neither its name nor its value. */
function cellsOfElement(cell: XmlElement): Cells {
  const { title, name, value = "" } = cell.attributes;
  const label = title || name;
  const text = textIn(cell).trim() || value;
  const further = attributesOf(cell).filter(
    ([key, given]) => key !== (title ? "title" : "name") && !(key === "value" && given === text),
  );
  const parts = [...further, ...innerAttributes(cell, cell, Boolean(label))];
  return [[label || cell.name, text], ...prefixed(label || cell.name, parts)];
}

/** An item's cells are its attributes and its child elements. */
function cellsOf(row: XmlElement): Cells {
  refuseOwnText(row, "an item's cells");
  const cells: Cells = [];
  for (const element of elementsIn(row)) for (const cell of cellsOfElement(element)) cells.push(cell);
  const own = attributesOf(row);
  if (own.length === 0) return cells;
  const taken = new Set(cells.map(([name]) => fieldKey(name)));
  const attributes = own.map(([name, value]): Cells[number] => [
    taken.has(fieldKey(name)) ? `${row.name}.${name}` : name,
    value,
  ]);
  return [...cells, ...attributes];
}

/** Whether the only child of a list is not its one item, but holds the items. */
function isWrapper(element: XmlElement): boolean {
  const inner = elementsIn(element);
  const [first] = inner;
  if (element.name === "tbody") return true;
  if (!first) return LIST_NAME.test(element.name) && attributesOf(element).length === 0;
  if (inner.some(({ name }) => name !== first.name)) return false;
  if (inner.some((row) => elementsIn(row).length > 1)) return true;
  return !ROW_NAME.test(element.name) && inner.every(isNamedAsRow);
}

function isHeading(row: XmlElement): boolean {
  const cells = elementsIn(row);
  return row.name === "thead" || (cells.length > 0 && cells.every(({ name }) => name === "th"));
}

function itemsIn(list: XmlElement): ItemList {
  refuseOwnText(list, "the items");
  const around = prefixed(list.name, attributesOf(list));
  const children = elementsIn(list).filter((child) => !isHeading(child));
  const [first] = children;
  if (first && children.length === 1 && isWrapper(first)) {
    const inner = itemsIn(first);
    return { items: inner.items, around: [...around, ...inner.around] };
  }
  const other = children.find(({ name }) => name !== first?.name);
  if (other)
    throw new ValueFault(
      `the XML has both <${first?.name}> and <${other.name}> where its items should be. Send only the items`,
    );
  return { items: children.map(cellsOf), around };
}

/** Whether the root is the one item, and not a list. */
function isItem(root: XmlElement, isKnown: IsKnownColumn): boolean {
  const children = elementsIn(root);
  if (children.some((child) => elementsIn(child).length > 0 && !child.attributes.title)) return false;
  // `<Position>10</Position>` beside other elements is a cell.
  const hasRows = children.some((child) => (children.length === 1 ? ROW_NAME.test(child.name) : isNamedAsRow(child)));
  if (hasRows && !ROW_NAME.test(root.name)) return false;
  if (children.some((child) => ownText(child) !== "")) return true;
  // Children that have only attributes are the items, unless they are cells with a name and a value.
  const isCell = (child: XmlElement) =>
    attributesOf(child).every(([name]) => ["title", "name", "value"].includes(name));
  if (!children.every(isCell)) return false;
  const names = attributesOf(root).map(([name]) => name);
  if (ROW_NAME.test(root.name) || names.some(isKnown)) return true;
  return children.length === 0 && names.length > 0 && !LIST_NAME.test(root.name) && !names.every(isAboutList);
}

function isAboutList(attribute: string): boolean {
  return /^(?:count|anzahl|version|name|id)$/i.test(attribute);
}

/** Throws an `XmlFault` or a `ValueFault`. */
export function itemsOfXml(text: string, isKnown: IsKnownColumn): ItemList {
  const top = parseXmlFragment(text);
  refuseOwnText(top, "the items");
  const [root, second] = elementsIn(top);
  if (!root || second) return itemsIn(top);
  return isItem(root, isKnown) ? { items: [cellsOf(root)], around: [] } : itemsIn(root);
}
