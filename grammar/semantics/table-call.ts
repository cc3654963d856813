/** `table(...)` and `outline(...)`: the two places where a file's data enter a problem. */
import type { Spline } from "../../solvers/formula";
import type { Shape } from "../../solvers/problem";
import type { Expression, ExpressionOf } from "../syntax/ast";
import { DataError } from "../tables/data-files";
import { readTable, type Row, type Table } from "../tables/read-table";
import { cubicSpline } from "../tables/spline";
import { LENGTH, NUMBER, type Dimension } from "../units/dimension";
import type { Evaluator } from "./evaluator";
import { formOf, Reader, type Form } from "./reader";
import type { Value } from "./values";

/** Sweeps and the editor check a file many times over while its data stay the same. */
const tables = new WeakMap<Uint8Array, Map<string, Table>>();
const splines = new WeakMap<Table, Map<string, Spline>>();

function remembered<Owner extends object, T>(
  cache: WeakMap<Owner, Map<string, T>>,
  owner: Owner,
  key: string,
  make: () => T,
): T {
  const known = cache.get(owner) ?? new Map<string, T>();
  cache.set(owner, known);
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as T;
}

/** Reads the file and columns that the arguments name, and reports a DataError on the file's name. */
function withTable<T>(
  reader: Reader,
  args: Map<string, Expression>,
  use: (table: Table, file: string) => T,
): T | undefined {
  const { report, evaluator } = reader;
  const { value, node } = reader.given(args.get("file") as Expression, "file");
  const columnsNode = args.get("columns");
  const columns =
    columnsNode && reader.numbers(reader.given(columnsNode, "columns"), NUMBER, { integer: true, min: 1, max: 10_000 });
  if (!value || (columnsNode && !columns)) return undefined;
  if (value.kind !== "text")
    return report.error(node, "wrong-type", 'Give the name of the file in quotes: "curve.dat".');
  if (columnsNode && columns?.length !== 2)
    return report.error(columnsNode, "bad-value", "columns names two columns, as in [1, 3].");
  try {
    const bytes = evaluator.readData(value.text);
    const table = remembered(tables, bytes, String(columns), () => readTable(bytes, columns));
    if (table.warnings.length > 0) report.warning(node, "skipped-row", `${value.text}: ${table.warnings[0]}.`);
    return use(table, value.text);
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    return report.error(node, "bad-table", `Cannot read ${value.text}: ${error.message}.`);
  }
}

function readUnit(reader: Reader, node: Expression | undefined, wanted?: Dimension) {
  if (!node) return { size: 1, dimension: NUMBER };
  const value = reader.evaluator.evaluateUnit(node);
  const size = reader.number({ value, node, what: "The unit" }, wanted, { positive: true });
  return size === undefined || value?.kind !== "scalar" ? undefined : { size, dimension: value.dimension ?? NUMBER };
}

function ascending(rows: Row[]): Row[] {
  if (rows.length < 2) throw new DataError(`row ${rows[0].line} is its only row of data, and a curve needs two`);
  const sorted = rows.toSorted((a, b) => a.x - b.x);
  const repeat = sorted.findIndex((row, index) => index > 0 && row.x === sorted[index - 1].x);
  if (repeat < 0) return sorted;
  throw new DataError(
    `row ${sorted[repeat].line} repeats the abscissa ${sorted[repeat].x} of row ${sorted[repeat - 1].line}; keep one`,
  );
}

export function evaluateTable(evaluator: Evaluator, node: ExpressionOf<"call">): Value | undefined {
  const reader = new Reader(evaluator);
  const args = reader.bind(formOf(node) as Form, ["file", "x_unit", "y_unit", "columns"], 1);
  if (!args) return undefined;
  const [input, output] = [readUnit(reader, args.get("x_unit")), readUnit(reader, args.get("y_unit"))];
  const spline = withTable(reader, args, (table, file) =>
    remembered(splines, table, `${input?.size} ${output?.size}`, () => {
      const rows = ascending(table.rows);
      const knots = Float64Array.from(rows, ({ x }) => x * (input?.size ?? 1));
      return cubicSpline(
        file,
        knots,
        Float64Array.from(rows, ({ y }) => y * (output?.size ?? 1)),
      );
    }),
  );
  return spline && input && output && { kind: "table", spline, input: input.dimension, output: output.dimension };
}

const FEWEST_OUTLINE_POINTS = 4;

export function readOutline(reader: Reader, args: Map<string, Expression>): Shape | undefined {
  if (reader.evaluator.firstUnit && !args.has("unit")) {
    const message = 'In a file with units the points need one: write outline("points.csv", nm).';
    return reader.evaluator.mismatch(args.get("file") as Expression, message);
  }
  const unit = readUnit(reader, args.get("unit"), LENGTH);
  return withTable(reader, args, ({ rows }, file): Shape | undefined => {
    const differs = (a: Row, b: Row) => a.x !== b.x || a.y !== b.y;
    const points = rows.filter((row, index) => index === 0 || differs(row, rows[index - 1]));
    const extent = points.reduce((most, { x, y }) => Math.max(most, Math.hypot(x - points[0].x, y - points[0].y)), 0);
    const { x, y } = points[points.length - 1];
    // A closing point that was computed, not copied, is off by rounding.
    if (Math.hypot(x - points[0].x, y - points[0].y) <= 1e-12 * extent) points.pop();
    if (points.length < FEWEST_OUTLINE_POINTS)
      throw new DataError(`an outline needs ${FEWEST_OUTLINE_POINTS} points or more`);
    const column = (name: "x" | "y") => Float64Array.from(points, (point) => point[name] * (unit?.size ?? 1));
    return unit && { kind: "outline", x: column("x"), y: column("y"), file };
  });
}
