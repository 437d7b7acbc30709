import { useTexts } from "../shell/texts.js";

/** Shows all of a cell. A long list wraps after a "|", so that no value is split between two lines. */
export function CellText({ cell }: { cell: string }) {
  const t = useTexts();
  if (cell === "") return <i>{t.editor.empty}</i>;
  return <>{cell.split(/(?<=\|)/).flatMap((part, index) => (index === 0 ? part : [<wbr key={index} />, part]))}</>;
}
