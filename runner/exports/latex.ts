import { plainNumber, withUnit } from "../digits";
import { columnsOf } from "../table";
import { blankBlocks } from "../view";
import type { RunRecord } from "./run-record";

const SPECIAL = new Map(
  Object.entries({
    "\\": "\\textbackslash{}",
    "~": "\\textasciitilde{}",
    "^": "\\textasciicircum{}",
    "<": "\\textless{}",
    ">": "\\textgreater{}",
  }),
);

const text = (plain: string) =>
  plain.replace(/[\\~^<>&%$#_{}]/g, (character) => SPECIAL.get(character) ?? `\\${character}`);

const heading = (title: string) =>
  title
    .split(/\^(-?[\d.]+)/)
    .map((part, index) => (index % 2 ? `$^{${part}}$` : text(part)))
    .join("");

const number = (cell: string) => (/\d/.test(cell) ? `$${cell.replace(/e(-?\d+)/g, " \\times 10^{$1}")}$` : cell);

/** A table for each block, with the digits that the errors support. It needs no package. */
export function* latexChunks({ analysis, outcomes }: RunRecord): Generator<string> {
  const { sweeps } = analysis;
  for (const [block, { title }] of blankBlocks(analysis).entries()) {
    // Points of a sweep may differ in their columns, so a first pass collects them all.
    const titles = new Map<string, string>();
    let doubts = 0;
    const keyed = (columns: ReturnType<typeof columnsOf>) =>
      columns.map(
        (column, index) => [column.isError ? `error of ${columns[index - 1].title}` : column.title, column] as const,
      );
    for (const { result } of outcomes(block)) {
      for (const [key, column] of result ? keyed(columnsOf(result, 0)) : []) titles.set(key, column.title);
      if (result?.status !== "converged") doubts++;
    }
    if (titles.size === 0) continue;
    const head = [...sweeps.map(({ name, unit }) => withUnit(name, unit.name)), ...titles.values()];
    yield `\\begin{table}\n\\centering\n\\caption{${text(title)}${doubts > 0 ? " (not verified to the tolerance)" : ""}}\n`;
    yield `\\begin{tabular}{${"r".repeat(head.length)}}\n\\hline\n${head.map(heading).join(" & ")} \\\\\n\\hline\n`;
    for (const { result, parameters } of outcomes(block)) {
      const columns = new Map(result ? keyed(columnsOf(result)) : []);
      for (const row of columns.get("n")?.cells.keys() ?? []) {
        const cells = [
          ...sweeps.map(({ name }) => plainNumber(parameters[name])),
          ...[...titles.keys()].map((key) => columns.get(key)?.cells[row] ?? ""),
        ];
        yield `${cells.map(number).join(" & ")} \\\\\n`;
      }
    }
    yield "\\hline\n\\end{tabular}\n\\end{table}\n\n";
  }
}
