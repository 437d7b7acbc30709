import { CellText } from "../cell-text.js";

/** Shows a row as a list of its non-empty cells, which fits any width. A changed cell shows its old and new value. */
export function RowCells({
  columns,
  before,
  after,
}: {
  columns: readonly string[];
  before: readonly string[];
  after: readonly string[];
}) {
  return (
    <dl class="cells">
      {columns.map((name, column) => {
        const [old = "", now = ""] = [before[column], after[column]];
        return (
          (old !== "" || now !== "") && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>
                {old === now ? (
                  <CellText cell={now} />
                ) : (
                  <>
                    <del>
                      <CellText cell={old} />
                    </del>{" "}
                    →{" "}
                    <ins>
                      <CellText cell={now} />
                    </ins>
                  </>
                )}
              </dd>
            </div>
          )
        );
      })}
    </dl>
  );
}
