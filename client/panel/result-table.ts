import { columnsOf, rowCount, type Column } from "../../runner/table";
import type { Result } from "../../solvers/result";
import { button, element } from "./dom";

/** More rows than this are for the exports. */
const MOST_ROWS = 1000;

export const superscripted = (text: string): (Node | string)[] =>
  text
    .replaceAll("angstrom", "Å")
    .split(/\^(-?[\d.]+)/)
    .map((part, index) => (index % 2 ? element("sup", {}, part.replace("-", "−")) : part));

/** Pads so that the decimal points line up. */
function aligned({ cells }: Column): string[] {
  const point = (cell: string) => cell.search(/[.e ]|$/);
  const before = cells.reduce((most, cell) => Math.max(most, point(cell)), 0);
  return cells.map((cell) => " ".repeat(before - point(cell)) + cell);
}

export function tableOf(
  label: string,
  columns: Column[],
  decorate?: (column: Column, row: number) => Node | undefined,
): HTMLElement {
  const classOf = ({ isError }: Column) => (isError ? "error-bar" : undefined);
  const texts = columns.map(aligned);
  const head = element(
    "tr",
    {},
    ...columns.map((column) => element("th", { scope: "col", class: classOf(column) }, ...superscripted(column.title))),
  );
  const rows = columns[0].cells.map((_, row) =>
    element(
      "tr",
      {},
      ...columns.map((column, index) =>
        element("td", { class: classOf(column) }, texts[index][row], decorate?.(column, row)),
      ),
    ),
  );
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
  return element("div", { class: "table", tabindex: 0, role: "region", "aria-label": label }, table);
}

/** With `onPin`, each value has a button that records it as an `expect`. */
export function resultTable(
  result: Pick<Result, "quantities">,
  onPin?: (quantity: string, index: number) => void,
): HTMLElement[] {
  if (rowCount(result) === 0) return [];
  const pin = ({ quantity, cells }: Column, row: number) =>
    onPin && quantity && cells[row] && result.quantities[quantity].errors?.[row]
      ? button("", () => onPin(quantity, row), {
          class: "pin",
          title: "Pin result as an expect line",
          "aria-label": `Pin ${quantity}[${row}]`,
        })
      : undefined;
  const table = tableOf("Values", columnsOf(result, MOST_ROWS), pin);
  const hidden = rowCount(result) - MOST_ROWS;
  return hidden > 0 ? [table, element("p", { class: "detail" }, `${hidden} more rows are in the exports.`)] : [table];
}
