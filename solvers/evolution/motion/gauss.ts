/**
 * Gauss collocation with s stages, of order 2s. For psi' = Z psi its step is the diagonal Pade form of the exponential,
 *
 *     product over j of (1 + conj(lambda_j) Z) / (1 - lambda_j Z),
 *
 * where the lambda are the eigenvalues of its matrix A = T diag(lambda) T^-1.
 */
import type { Complex } from "../../linear/complex-number";
import { complexEigenpairs } from "../../linear/complex-eigen";
import { complexMatrix, solveLinear, type ComplexMatrix } from "../../linear/complex-matrix";
import { element } from "../../numerics/element";
import { remembered } from "../../remembered";

export interface Tableau {
  /** The times of the stages, as shares of the step. */
  nodes: Float64Array;
  A: ComplexMatrix;
  /** The state after the step is (-1)^s times that before, plus the stages with these weights. */
  ends: Float64Array;
  /** The product of the lambda, s! / (2s)!. The step's error is its square times Z^(2s + 1) / (2s + 1). */
  smallness: number;
}

export interface Gauss extends Tableau {
  lambdas: Complex[];
  T: ComplexMatrix;
  inverse: ComplexMatrix;
}

/** The radians through which a drive may turn in one panel of schedule.ts. */
export const PANEL_ANGLE = 7;
/** A step aims at this share of the longest that would do. Empirical. */
export const SAFETY = 0.9;

/** The radians of a step that misses so much. */
export const angleFor = ({ nodes, smallness }: Tableau, missed: number): number =>
  (missed / smallness ** 2) ** (1 / (2 * nodes.length));

export function tableau(stages: number): Tableau {
  const rule = element(stages);
  const nodes = rule.placed(0, 1);
  const integral = (end: number, j: number) =>
    nodes.reduce((sum, node, q) => sum + (end * rule.weights[q] * rule.cardinals(2 * end * node - 1)[j]) / 2, 0);
  return {
    nodes,
    A: complexMatrix(stages, stages, (i, j) => ({ re: integral(nodes[i], j), im: 0 })),
    ends: rule.cardinals(1).map((cardinal, j) => cardinal / nodes[j]),
    smallness: nodes.reduce((product, _, j) => product / (stages + 1 + j), 1),
  };
}

export const gauss = remembered((stages: number): Gauss => {
  const plain = tableau(stages);
  const pairs = complexEigenpairs(plain.A, true);
  const T = complexMatrix(stages, stages, (i, j) => ({ re: pairs[j].vector[2 * i], im: pairs[j].vector[2 * i + 1] }));
  const identity = complexMatrix(stages, stages, (i, j) => ({ re: Number(i === j), im: 0 }));
  const inverse = solveLinear(T, identity).solution as ComplexMatrix;
  return { ...plain, lambdas: pairs.map(({ value }) => value), T, inverse };
});
