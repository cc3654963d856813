/** A potential matrix at many points: for each point, its n x n complex entries, row-major and interleaved. */
import type { ComplexFormula, Formula } from "../../formula";
import { tabulate } from "../../kernels/arrays";

export type PotentialMatrix = ComplexFormula[][];

export const mapEntries = (matrix: PotentialMatrix, change: (entry: ComplexFormula) => ComplexFormula) =>
  matrix.map((row) => row.map(change));

/** The constant terms of a sum, and the others. A threshold that is taken out cannot drown a tail in rounding. */
export function splitConstant(formula: Formula): [constant: number, rest: Formula] {
  const { operation, operands, value } = formula;
  if (value !== undefined) return Number.isFinite(value) ? [value, formula.constant(0)] : [0, formula];
  if (operation === "add" || operation === "sub") {
    const [[a, left], [b, right]] = operands.map(splitConstant);
    return [operation === "add" ? a + b : a - b, left.apply(operation, right)];
  }
  if (operation === "select" && operands.slice(1).some((branch) => branch.value === Infinity)) {
    const [[a, first], [b, second]] = operands.slice(1).map(splitConstant);
    return [a + b, operands[0].apply("select", first, second)];
  }
  const factor = operation === "mul" ? operands.findIndex((operand) => operand.value !== undefined) : -1;
  if (factor < 0) return [0, formula];
  const [constant, rest] = splitConstant(operands[1 - factor]);
  return constant === 0 ? [0, formula] : [constant * (operands[factor].value ?? 0), rest.times(operands[factor])];
}

export function sampleMatrix(matrix: PotentialMatrix, variables: string[], inputs: Float64Array[]): Float64Array {
  const n = matrix.length;
  const count = inputs[0].length;
  const out = new Float64Array(2 * n * n * count);
  for (let c = 0; c < n; c++) {
    for (let d = 0; d <= c; d++) {
      [matrix[c][d].re, matrix[c][d].im].forEach((formula, part) => {
        if (formula.value === 0) return;
        const values = formula.compile(variables).sample(inputs);
        for (let i = 0; i < count; i++) {
          out[2 * ((i * n + c) * n + d) + part] = out[2 * ((i * n + d) * n + c) + part] = values[i];
        }
      });
    }
  }
  return out;
}

export const matrixAt = (samples: Float64Array, n: number, point: number): Float64Array =>
  samples.subarray(2 * n * n * point, 2 * n * n * (point + 1));

/** The largest row sum of |matrix - reference| at a point, which bounds its eigenvalues. */
export function normOf(samples: Float64Array, n: number, reference?: Float64Array, point = 0): number {
  let largest = 0;
  for (let c = 0, at = 0, first = 2 * n * n * point; c < n; c++) {
    let sum = 0;
    for (let end = at + 2 * n; at < end; at++) sum += Math.abs(samples[first + at] - (reference ? reference[at] : 0));
    largest = Math.max(largest, sum);
  }
  return largest;
}

export const normsOf = (samples: Float64Array, n: number, reference?: Float64Array): Float64Array =>
  tabulate(samples.length / (2 * n * n), (point) => normOf(samples, n, reference, point));

export const realPart = (matrix: Float64Array): Float64Array => matrix.filter((_, index) => index % 2 === 0);

/** The quadratic form v^T matrix w of the real (0) or imaginary (1) part. */
export function between(v: Float64Array, matrix: Float64Array, w: Float64Array, part: 0 | 1): number {
  let sum = 0;
  for (let c = 0; c < v.length; c++) {
    for (let d = 0; d < w.length; d++) if (v[c] * w[d]) sum += v[c] * matrix[2 * (c * w.length + d) + part] * w[d];
  }
  return sum;
}
