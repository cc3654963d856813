import { unparse } from "papaparse";
import type { RunRecord } from "./run-record";

const BEFORE = ["block", "task", "label"];
const AFTER = ["quantity", "index", "value", "imag", "error", "unit", "method", "status"];

/** A spreadsheet would run text that starts with = + - or @ as a formula, so it gets an apostrophe. */
const lines = (rows: unknown[][]) => `${unparse(rows, { escapeFormulae: /^\s*[=+\-@]|^[\t\r]/, newline: "\n" })}\n`;

/** One tidy table: a row for each value, with all its digits. A failed point has one row, with no value. */
export function* csvChunks({ analysis, outcomes }: RunRecord): Generator<string> {
  const names = analysis.sweeps.map(({ name }) => name);
  yield lines([
    [...BEFORE, ...names.map((name) => ([...BEFORE, ...AFTER].includes(name) ? `swept_${name}` : name)), ...AFTER],
  ]);
  for (const { block, parameters, result, failure } of outcomes()) {
    const { task, label } = analysis.solves[block].block.header;
    const place = [block, task?.text, label?.text, ...names.map((name) => parameters[name])];
    const rows = Object.entries(result?.quantities ?? {}).flatMap(([name, { values, imag, errors, unit }]) =>
      values.map((value, index) => [
        ...place,
        name,
        index,
        value,
        imag?.[index],
        errors?.[index],
        unit,
        result?.method,
        result?.status,
      ]),
    );
    const status = result?.status ?? (failure?.code === "missing-point" ? "missing" : "failed");
    yield lines(rows.length > 0 ? rows : [[...place, ...AFTER.slice(0, -2).map(() => ""), result?.method, status]]);
  }
}
