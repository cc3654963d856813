/** States on a product domain, from what a method has at hand: curves on one axis, or coefficients in a tensor basis. */
import { dot, stacked, tabulate } from "../kernels/arrays";
import { alongAxes, dense, entryOf, flipped, realMatrix, transpose, type Dense } from "../linear/dense";
import { element } from "../numerics/element";
import { lowerBound } from "../numerics/roots";
import { remembered } from "../remembered";
import { ruleOn } from "./rules";
import { countOf, indicesIn, lazy, mapWave, type Cells, type States, type Wave } from "./states";

type Header = Pick<States, "problem" | "energies" | "channels" | "nodes">;

/**
 * Slopes at any points, as those of the polynomials through the Gauss nodes of their cells. `from` takes functions at
 * `nodes`, one after another, to their slopes.
 */
function differentiation({ edges, order }: Cells, points: Float64Array) {
  const gauss = element(order);
  const [slots, nodes] = [new Map<number, number>(), [] as Float64Array[]];
  const stencils = Array.from(points, (x) => {
    if (!(x >= edges[0] && x <= edges[edges.length - 1])) return undefined;
    const e = Math.max(1, lowerBound(edges, x));
    const [from, to] = [edges[e - 1], edges[e]];
    if (!slots.has(e)) slots.set(e, nodes.push(gauss.placed(from, to)) - 1);
    const cardinals = gauss.cardinals((2 * x - from - to) / (to - from));
    const row = new Float64Array(order);
    for (let i = 0; i < order; i++) {
      for (let j = 0; j < order; j++) row[j] += (cardinals[i] * gauss.slopes[i * order + j] * 2) / (to - from);
    }
    return { start: order * (slots.get(e) ?? 0), row };
  });
  const from = (values: Float64Array, functions: number) =>
    tabulate(functions * points.length, (at) => {
      const stencil = stencils[at % points.length];
      const first = Math.floor(at / points.length) * order * nodes.length;
      return stencil ? dot(stencil.row, values.subarray(first + stencil.start)) : 0;
    });
  return { nodes: stacked(nodes), from };
}

export function curveStates(
  header: Header,
  cellsOf: () => Cells,
  valuesAt: (points: Float64Array, which: readonly number[]) => Wave[],
  slopesAt?: typeof valuesAt,
): States {
  const cells = lazy(cellsOf);
  return {
    ...header,
    rule: lazy(() => ruleOn(header.problem, [cells()])),
    sample({ coordinates: [points] }, { along, which = indicesIn(header) } = {}) {
      if (along === undefined) return valuesAt(points, which);
      if (slopesAt) return slopesAt(points, which);
      const { nodes, from } = differentiation(cells(), points);
      return valuesAt(nodes, which).map((wave) => mapWave(wave, (part) => from(part, header.channels)));
    },
  };
}

export interface AxisFunctions {
  cells: Cells;
  /** Row i holds the functions at point i. */
  functionsAt(points: Float64Array): Dense;
}

function slopeTable({ cells, functionsAt }: AxisFunctions, points: Float64Array): Dense {
  const { nodes, from } = differentiation(cells, points);
  const { values, rows } = flipped(functionsAt(nodes));
  return transpose(dense(from(values, rows), rows, points.length));
}

const rowOf = (matrix: Dense, i: number) => realMatrix(1, matrix.columns, (_, j) => entryOf(matrix, i, j));

/** `coefficientsOf` gives a state as a tensor over the channels and then the functions of each axis. */
export function tensorStates(header: Header, axes: AxisFunctions[], coefficientsOf: (index: number) => Wave): States {
  const { problem, channels } = header;
  const tables = axes.map((axis) => remembered((points: Float64Array) => axis.functionsAt(points)));
  return {
    ...header,
    rule: lazy(() =>
      ruleOn(
        problem,
        axes.map(({ cells }) => cells),
      ),
    ),
    sample(at, { along, which = indicesIn(header) } = {}) {
      const matrices = axes.map((axis, a) =>
        a === along ? slopeTable(axis, at.coordinates[a]) : tables[a](at.coordinates[a]),
      );
      const shape = [channels, ...matrices.map(({ columns }) => columns)];
      const evaluate = (part: Float64Array) => {
        if (at.isGrid || axes.length === 1) return alongAxes(matrices, part, shape);
        const size = countOf(at);
        const values = new Float64Array(channels * size);
        for (let i = 0; i < size; i++) {
          const rows = matrices.map((matrix) => rowOf(matrix, i));
          alongAxes(rows, part, shape).forEach((value, channel) => (values[channel * size + i] = value));
        }
        return values;
      };
      return which.map((index) => mapWave(coefficientsOf(index), evaluate));
    },
  };
}
