/**
 * Averages over a normal law by quadrature. With u = m + L z for standard normal z, integration by parts gives
 *
 *     L^T <grad f> = <z f>,    L^T <f''> L = <(z z^T - 1) f>,
 *
 * so only f itself is sampled, and it may have kinks and jumps.
 */
import type { Evaluator, Formula } from "../../formula";
import { dot, linspace, outerProduct, tabulate } from "../../kernels/arrays";
import { findBreakpoints, findFeatures } from "../../model/formulas/features";
import { HERMITE, legendreRule, OrthogonalBasis, type Rule } from "../../numerics/orthogonal";
import { OutOfReach } from "../../result";
import type { Averaged } from "./moments";
import { arrays, cholesky, congruence, invertLower, transposeTimes } from "./small-matrices";

/** Standard deviations beyond which the law is below rounding. */
const REACH = 8.5;
const [MOST_NODES, HIGHEST_ORDER] = [3e5, 1000];
/** A pole grows by `rise` from `far` to `near` beside it, in shares of its position, and from there by `peak`. */
const POLE = { far: 1e-5, near: 1e-7, nearZero: 1e-25, rise: 2, peak: 100 };

/** Nodes on each of k variables. The counts are empirical; they rise with every level, so that refining sees them. */
const orderFor = (k: number, level: number) =>
  Math.round([16 * 1.4 ** level, 9 * 1.3 ** level, 6 + 2 * level].at(k - 1) ?? 3 + level);

const normalDensity = (z: number) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);

/** Gauss's rule, until it would waste nodes beyond the reach; then the trapezoid rule is the closer spaced. */
function normalRule(n: number): Rule {
  if (n > REACH ** 2 / 2.5) {
    const nodes = linspace(-REACH, REACH, n);
    return { nodes, weights: nodes.map((z) => (nodes[1] - nodes[0]) * normalDensity(z)) };
  }
  const basis = new OrthogonalBasis(HERMITE, n);
  const weights = basis.weights().map((weight, i) => weight * Math.exp(HERMITE.logWeight(basis.nodes[i])));
  return { nodes: basis.nodes.map((x) => Math.SQRT2 * x), weights };
}

const singular = (subject: string) =>
  new OutOfReach(
    "singular-potential",
    `${subject} is infinite somewhere, so it has no average over a Gaussian. Soften it, or use method = sum_over_states.`,
  );

/** The jumps and kinks of a function of one variable, which must have no pole. */
function breakpointsOf(formula: Formula, variable: string, subject: string): number[] {
  const { probes, landmarks } = findFeatures([formula], variable, { from: -Infinity, to: Infinity });
  const size = (u: number) => Math.abs(formula.compile([variable]).at(u));
  const { far, near, nearZero, rise, peak } = POLE;
  const isPole = (u: number) =>
    size(u * (1 + near)) > rise * size(u * (1 + far)) &&
    size(u) > peak * Math.max(size(u * (1 - near) - nearZero), size(u * (1 + near) + nearZero));
  if (landmarks.some((u) => size(u) === Infinity || isPole(u))) throw singular(subject);
  return findBreakpoints([formula], variable, probes);
}

export class QuadratureMeans implements Averaged {
  private readonly evaluator: Evaluator;
  private readonly breakpoints: number[];
  private readonly rule: Rule;
  /** The standard nodes on each variable, their weights, and the points and values that go with them. */
  private readonly z: Float64Array[];
  private readonly weights: Float64Array;
  private readonly u: Float64Array[];
  private readonly values: Float64Array;
  private readonly scratch: Float64Array[];
  readonly cost: number;

  constructor(
    formula: Formula,
    variables: string[],
    private readonly withDerivatives: boolean,
    level: number,
    subject: string,
  ) {
    const k = variables.length;
    if (formula.parts().some(({ value }) => value === Infinity)) throw singular(subject);
    this.evaluator = formula.compile(variables);
    this.breakpoints = k === 1 ? breakpointsOf(formula, variables[0], subject) : [];
    const n = orderFor(k, level);
    const count = this.breakpoints.length > 0 ? (n + 6) * (this.breakpoints.length + 2) : n ** k;
    if (count > MOST_NODES || n > HIGHEST_ORDER) {
      const message = `${subject} has a term in ${k} coordinates that is no polynomial or Gaussian, and its averages need too many points.`;
      throw new OutOfReach("too-large", message);
    }
    this.rule = this.breakpoints.length > 0 ? legendreRule(n + 6) : normalRule(n);
    [this.z, this.u, [this.weights, this.values]] = [arrays(k, count), arrays(k, count), arrays(2, count)];
    this.scratch = arrays(6, k * k);
    this.cost = 300 + count * (5 * formula.parts().length + 5 * k * k + (this.breakpoints.length > 0 ? 30 : 0));
    if (this.breakpoints.length > 0) return;
    const { nodes, weights } = this.rule;
    this.weights = outerProduct(variables.map(() => weights));
    this.z = variables.map((_, i) => tabulate(count, (p) => nodes[Math.floor(p / n ** i) % n]));
  }

  /** Legendre rules between the breakpoints, so that the averages stay smooth as the Gaussian moves across them. */
  private layPieces(mean: number, deviation: number): void {
    const { rule, weights } = this;
    const cuts = this.breakpoints.map((u) => Math.max(-REACH, Math.min((u - mean) / deviation || 0, REACH)));
    const edges = [-REACH, 0, REACH, ...cuts].sort((a, b) => a - b);
    for (let e = 1, p = 0; e < edges.length; e++) {
      const half = (edges[e] - edges[e - 1]) / 2;
      for (let i = 0; i < rule.nodes.length; i++, p++) {
        const z = (this.z[0][p] = edges[e - 1] + half * (1 + rule.nodes[i]));
        weights[p] = half * rule.weights[i] * normalDensity(z);
      }
    }
  }

  addTo(out: Float64Array, mean: Float64Array, covariance: Float64Array): void {
    const { z, u, weights, values } = this;
    const k = z.length;
    const [L, inverse, first, second, gradient, work] = this.scratch;
    const isDefinite = cholesky(covariance, L, k);
    if (this.breakpoints.length > 0) this.layPieces(mean[0], L[0]);
    for (let i = 0; i < k; i++) {
      const points = u[i].fill(mean[i]);
      for (let j = 0; j <= i; j++) {
        for (let p = 0, nodes = z[j], entry = L[i * k + j]; p < points.length; p++) points[p] += entry * nodes[p];
      }
    }
    this.evaluator.sample(u, values);
    const average = dot(weights, values);
    out[0] += average;
    // At tau = 0 there is no width to take derivatives from, and they are multiplied by it.
    if (!this.withDerivatives || !isDefinite) return;

    for (let p = 0; p < values.length; p++) values[p] = weights[p] * (values[p] - average);
    for (let i = 0; i < k; i++) {
      first[i] = dot(z[i], values);
      for (let j = 0; j <= i; j++) {
        let sum = 0;
        for (let p = 0, a = z[i], b = z[j]; p < values.length; p++) sum += a[p] * b[p] * values[p];
        second[i * k + j] = second[j * k + i] = sum;
      }
    }
    invertLower(L, inverse, k);
    transposeTimes(inverse, first, gradient, k);
    congruence(inverse, second, second, work, k);
    for (let i = 0; i < k; i++) out[1 + i] += gradient[i];
    for (let i = 0; i < k * k; i++) out[1 + k + i] += second[i];
  }
}
