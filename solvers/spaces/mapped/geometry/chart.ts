/** Maps from reference coordinates to the domain: (angle, r) on the disk and (azimuth, polar, r) on the ball. */
import type { Evaluator, Formula } from "../../../formula";
import { rangeOf } from "../../../kernels/arrays";
import { coordinateUnit, inUnit, type Problem } from "../../../problem";
import type { Nodes } from "../basis/tree";
import { SAME_VALUE } from "../../../numerics/thresholds";

export interface ChartSample {
  position: Float64Array[];
  /** Entry [i][a] is the slope of coordinate i along axis a. Left out if not asked for, or if it is the identity. */
  jacobian?: Float64Array[][];
}

export interface Chart {
  sample(nodes: Nodes, withJacobian: boolean): ChartSample;
  /** How far the chart's boundary may be from the true one, as a share of the domain's width. */
  blur: number;
  /** Set when the chart stretches the disk, ball or box evenly, so that constant coefficients stay constant. */
  isAffine?: boolean;
}

/** The relative error of a level that rounding and the blur leave. That of a field is twice as large. Empirical. */
export const roundingIn = ({ blur }: Chart): number => 32 * Number.EPSILON + 4 * blur;

/** "x = 1, y = 2", for messages. Rounding noise beside a larger coordinate reads as 0. */
export function place(problem: Problem, point: readonly number[]): string {
  const noise = SAME_VALUE * Math.max(...point.map(Math.abs));
  const shown = (value: number, index: number) =>
    inUnit(Math.abs(value) < noise ? 0 : value, coordinateUnit(problem, index), 4);
  return point.map((value, index) => `${problem.domain.coordinates[index]} = ${shown(value, index)}`).join(", ");
}

export const positionAt = (position: readonly Float64Array[], index: number): number[] =>
  position.map((values) => values[index]);

export const roundVariables = (dimensions: number): string[] =>
  dimensions === 2 ? ["@angle", "@r"] : ["@azimuth", "@polar", "@r"];

/** The Cartesian coordinates of the unit disk or ball, as formulas in `roundVariables`. */
export function unitBall(graph: Formula, dimensions: number): Formula[] {
  const variables = roundVariables(dimensions).map((name) => graph.variable(name));
  const [around, polar, r] = [variables[0], variables[1], variables[dimensions - 1]];
  const across = dimensions === 2 ? r : r.times(polar.apply("sin"));
  const plane = [across.times(around.apply("cos")), across.times(around.apply("sin"))];
  return dimensions === 2 ? plane : [...plane, r.times(polar.apply("cos"))];
}

export function formulaChart(position: Formula[], isAffine = false): Chart {
  const variables = roundVariables(position.length);
  const values = position.map((formula) => formula.compile(variables));
  let slopes: Evaluator[][] | undefined;
  return {
    blur: 0,
    isAffine,
    sample(nodes, withJacobian) {
      const sampled = values.map((evaluator) => evaluator.grid(nodes));
      if (!withJacobian) return { position: sampled };
      slopes ??= position.map((formula) => variables.map((name) => formula.derivative(name).compile(variables)));
      return { position: sampled, jacobian: slopes.map((row) => row.map((evaluator) => evaluator.grid(nodes))) };
    },
  };
}

/** A product domain is its own reference. */
export function identityChart(graph: Formula, coordinates: string[]): Chart {
  const values = coordinates.map((name) => graph.variable(name).compile(coordinates));
  return { blur: 0, isAffine: true, sample: (nodes) => ({ position: values.map((each) => each.grid(nodes)) }) };
}

/** The determinants of 2 x 2 or 3 x 3 matrices of arrays, and their cofactors. */
export function cofactorsOf(matrix: Float64Array[][]): { cofactors: Float64Array[][]; determinant: Float64Array } {
  const { length } = matrix[0][0];
  const cofactors = matrix.map((row, i) =>
    row.map((_, a) => {
      const out = new Float64Array(length);
      if (matrix.length === 2) {
        const [other, sign] = [matrix[1 - i][1 - a], i === a ? 1 : -1];
        for (let q = 0; q < length; q++) out[q] = sign * other[q];
        return out;
      }
      const [upper, lower] = [matrix[(i + 1) % 3], matrix[(i + 2) % 3]];
      const [p, s, t, u] = [upper[(a + 1) % 3], lower[(a + 2) % 3], upper[(a + 2) % 3], lower[(a + 1) % 3]];
      for (let q = 0; q < length; q++) out[q] = p[q] * s[q] - t[q] * u[q];
      return out;
    }),
  );
  const determinant = new Float64Array(length);
  matrix[0].forEach((entry, a) => {
    const cofactor = cofactors[0][a];
    for (let q = 0; q < length; q++) determinant[q] += entry[q] * cofactor[q];
  });
  return { cofactors, determinant };
}

/** The sides of the box around the points. */
export const sidesOf = (position: readonly Float64Array[]): number[] =>
  position.map(rangeOf).map(([low, high]) => high - low);
