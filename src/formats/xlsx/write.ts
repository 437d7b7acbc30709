// Writes a workbook with one sheet of text. The rows are packed as they are formatted, so this takes little memory and
// can run in slices. Libraries for workbooks build the whole sheet first, which takes seconds for 100,000 rows.

import { Zip, ZipDeflate } from "fflate";
import { refuse } from "../../support/problems.js";
import { quote } from "../../support/quote.js";
import { inSlices } from "../../support/slices.js";
import type { Steps } from "../../support/steps.js";
import { cellAddress } from "../row.js";

type Rows = readonly (readonly string[])[];

/** Excel calls a workbook damaged if it exceeds one of these limits, and drops what is too much. */
export const EXCEL_LIMITS = { cellChars: 32_767, rows: 1_048_576, columns: 16_384 };

const PACKED_AT_ONCE_CHARS = 32 * 1024;

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;

/** The positions in `cellXfs` below. The number format 49 is Excel's "Text". */
const STYLE = { text: 1, wrapped: 2, header: 3 };
const textStyle = (font: number, wraps: number) =>
  `<xf numFmtId="49" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyAlignment="1"><alignment vertical="top" wrapText="${wraps}"/></xf>`;
const STYLES = `<styleSheet xmlns="${MAIN}">
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="4"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>${textStyle(0, 0)}${textStyle(0, 1)}${textStyle(1, 0)}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;

/** Returns every part but the sheet, by its path. */
function fixedParts(sheet: string): Record<string, string> {
  const relations = (...all: [type: string, target: string][]) =>
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${all
      .map(([type, target], at) => `<Relationship Id="rId${at + 1}" Type="${RELATIONS}/${type}" Target="${target}"/>`)
      .join("")}</Relationships>`;
  const partType = (path: string, type: string) =>
    `<Override PartName="/xl/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  return {
    "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
${partType("workbook.xml", "sheet.main")}${partType("worksheets/sheet1.xml", "worksheet")}${partType("styles.xml", "styles")}
</Types>`,
    "_rels/.rels": relations(["officeDocument", "xl/workbook.xml"]),
    "xl/_rels/workbook.xml.rels": relations(["worksheet", "worksheets/sheet1.xml"], ["styles", "styles.xml"]),
    "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><bookViews><workbookView/></bookViews><sheets><sheet name="${sheet}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    "xl/styles.xml": STYLES,
  };
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/** Escapes markup, characters that XML cannot hold, and text that would be mistaken for an escape like `_x000D_`. */
function escapeCellText(text: string): string {
  return text.replace(
    /[&<>]|_(?=[xX][0-9a-fA-F]{4})|(?![\t\n])[\p{Cc}\p{Cs}\ufdd0-\ufdef\ufffd-\uffff]/gu,
    (character) => ENTITIES[character] ?? `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
}

/** Yields the sheet's XML in pieces. The columns have the text format too, so that what people type stays text. */
function* sheetXml(sheet: string, rows: Rows): Generator<string> {
  const [header = []] = rows;
  const refuseExcess = (what: string, limit: number, unit: string) =>
    refuse(sheet, undefined, `${what} more than Excel's limit of ${limit.toLocaleString("en")} ${unit}. Choose CSV.`);
  if (rows.length > EXCEL_LIMITS.rows) refuseExcess("The table has", EXCEL_LIMITS.rows, "rows");
  yield `${DECLARATION}<worksheet xmlns="${MAIN}">
<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
<cols><col min="1" max="${header.length || 1}" width="22" customWidth="1" style="${STYLE.text}"/></cols><sheetData>`;
  for (const [index, cells] of rows.entries()) {
    const line = index + 1;
    if (cells.length > EXCEL_LIMITS.columns) refuseExcess(`Row ${line} has`, EXCEL_LIMITS.columns, "columns");
    yield `<row r="${line}">`;
    for (const [column, cell] of cells.entries()) {
      if (cell === "") continue;
      if (cell.length > EXCEL_LIMITS.cellChars)
        refuseExcess(
          `In row ${line}, the cell ${quote(header[column] ?? "")} has`,
          EXCEL_LIMITS.cellChars,
          "characters",
        );
      const style = index === 0 ? STYLE.header : cell.includes("\n") ? STYLE.wrapped : STYLE.text;
      yield `<c r="${cellAddress(line, column)}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escapeCellText(cell)}</t></is></c>`;
    }
    yield "</row>";
  }
  yield "</sheetData></worksheet>";
}

function* packWorkbook(sheet: string, rows: Rows): Steps<Buffer> {
  const packed: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    packed.push(chunk);
  });
  const addPart = (path: string) => {
    const part = new ZipDeflate(path, { level: 3 });
    zip.add(part);
    return part;
  };
  for (const [path, xml] of Object.entries(fixedParts(sheet))) addPart(path).push(Buffer.from(DECLARATION + xml), true);
  const part = addPart("xl/worksheets/sheet1.xml");
  let held = "";
  for (const piece of sheetXml(sheet, rows)) {
    held += piece;
    if (held.length < PACKED_AT_ONCE_CHARS) continue;
    part.push(Buffer.from(held));
    held = "";
    yield;
  }
  part.push(Buffer.from(held), true);
  zip.end();
  return Buffer.concat(packed);
}

/**
 * Writes a workbook with one sheet, whose first row is the header. Every cell is text, so Excel turns none into a
 * number, a date or a formula. Throws a `LoadError` if Excel could not hold all of it.
 */
export function writeWorkbook(sheet: string, rows: Rows): Promise<Buffer> {
  return inSlices(packWorkbook(sheet, rows));
}
