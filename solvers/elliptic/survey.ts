/**
 * How fine the data of a problem are, as the spectrum of its coefficients and boundary along each axis. Two sizes that
 * both fall short of a ripple agree with each other and are both wrong, so each round must reach further into it.
 */
import { UNKNOWN, type Formula } from "../formula";
import { largestMagnitude, outerProduct, pointCount, tabulate, times } from "../kernels/arrays";
import { lowerBound } from "../numerics/roots";
import { axesOf, type Problem } from "../problem";
import { evenRule } from "../spaces/mapped/basis/factors";
import type { Nodes } from "../spaces/mapped/basis/tree";
import { realSpectrum } from "../spaces/mapped/geometry/curve";
import { coefficientsOf } from "../model/divergence-form";
import type { EllipticTask, ReferenceAxis, Scheme } from "../spaces/mapped/scheme";
import { negligibleAt } from "./field-rules";
import { FORMULA_ROUNDING } from "../numerics/thresholds";

/** What the data ask of one of a scheme's sizes. */
export interface Demand {
  /** The largest amplitude above a degree, as a share of the whole. */
  beyond(degree: number): number;
  /** The least degree at which that amplitude has halved. */
  halvedAt(degree: number): number;
  /** A ripple of order k drives the orders 2k, 3k and so on, and none between. A round must step at least this far. */
  stride: number;
}

/** A ripple of amplitude a has an effect of the second order of up to this times a^2. Empirical. */
const SECOND_ORDER = 100;
/** A ripple stands this many times above the orders below it, down to the second share of its own. Empirical. */
const [PROMINENCE, CLEAR_FROM] = [3, 0.45];

/** Samples on each piece: even in the angle of a Fourier series, or of a Chebyshev series. */
function samplesOf({ edges, isFourier }: ReferenceAxis, dimensions: number): Float64Array {
  const pieces = edges.length - 1;
  const budget = [0, 1024, 128, 32][dimensions];
  if (isFourier) return evenRule(2 * budget, edges[0], edges[1] - edges[0]).nodes;
  const count = Math.max(8, 2 ** Math.floor(Math.log2(budget / Math.sqrt(pieces))));
  return tabulate(count * pieces, (q) => {
    const piece = Math.floor(q / count);
    return (
      edges[piece] + (edges[piece + 1] - edges[piece]) * Math.sin((Math.PI * ((q % count) + 0.5)) / count / 2) ** 2
    );
  });
}

/** Raises `amplitudes` to those of the field along every line of an axis. */
function addSpectra(field: Float64Array, nodes: Nodes, a: number, axis: ReferenceAxis, amplitudes: number[]): void {
  const height = largestMagnitude(field);
  const stride = pointCount(nodes.slice(a + 1));
  const count = nodes[a].length / (axis.edges.length - 1);
  const line = new Float64Array(axis.isFourier ? count : 2 * count);
  for (let block = 0; block < field.length && height > 0; block += count * stride) {
    for (let first = block; first < block + stride; first++) {
      for (let i = 0; i < count; i++) line[i] = field[first + i * stride] / height;
      for (let i = count; i < line.length; i++) line[i] = line[line.length - 1 - i];
      const spectrum = realSpectrum(line);
      for (let k = 0; k < line.length / 2; k++) {
        const amplitude = (2 * Math.sqrt(spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2)) / line.length;
        if (!(amplitudes[k] >= amplitude)) amplitudes[k] = amplitude;
      }
    }
  }
}

function boundarySpectrum([x, y]: Float64Array[], task: EllipticTask): number[] {
  const at = (k: number) => Math.hypot(x[2 * k - 1], x[2 * k], y[2 * k - 1], y[2 * k]);
  return Array.from({ length: (x.length + 1) / 2 }, (_, k) => {
    const amplitude = k === 0 ? 1 : at(k) / at(1);
    // A fine ripple moves an eigenvalue only in the second order.
    return task.name === "levels" ? Math.min(amplitude, SECOND_ORDER * Math.max(k, 1) * amplitude ** 2) : amplitude;
  });
}

function demandOf(amplitudes: number[], negligible: number): Demand {
  const envelope = amplitudes.map(() => 0);
  for (let k = amplitudes.length - 2; k >= 0; k--) envelope[k] = Math.max(envelope[k + 1], amplitudes[k + 1]);
  const beyond = (degree: number) => (envelope[degree] > FORMULA_ROUNDING ? envelope[degree] : 0);
  const isRipple = (amplitude: number, k: number) =>
    k > 2 &&
    SECOND_ORDER * amplitude ** 2 > negligible &&
    amplitude >= envelope[k] &&
    amplitudes
      .slice(Math.max(3, Math.floor(CLEAR_FROM * k)), Math.max(0, k - 2))
      .every((each) => each < amplitude / PROMINENCE);
  return {
    beyond,
    stride: Math.max(0, amplitudes.findLastIndex(isRipple)),
    halvedAt: (degree) => (beyond(degree) > negligible ? envelope.findIndex((each) => each <= beyond(degree) / 2) : 0),
  };
}

/** Without the centrifugal and Coulomb singularities of a product domain, which its basis takes in its stride. */
function tamed(formula: Formula, problem: Problem): Formula {
  return axesOf(problem).reduce((product, { kind, name }) => {
    if (kind === "interval" || kind === "periodic") return product;
    const radius = kind === "angle" ? formula.variable(name).apply("sin") : formula.variable(name);
    return product.times(radius).times(radius);
  }, formula);
}

export function survey(scheme: Scheme, task: EllipticTask): Demand[] {
  const { operator, chart, axes, series } = scheme;
  const { domain } = operator.problem;
  const spectra = scheme.most.map((_, size) => (series && size === 0 ? boundarySpectrum(series, task) : []));
  const examine = (formulas: Formula[], nodes: Nodes, withChart: boolean) => {
    const { position } = chart.sample(nodes, false);
    // A feature counts by its volume: less on a small piece, or near the centre of a region.
    const shares = nodes.map((axis, a) => {
      const { edges } = axes[a];
      const isRadius = domain.kind === "region" && a === axes.length - 1;
      const pieceOf = (x: number) => Math.max(1, lowerBound(edges, x));
      return axis.map((x) => (isRadius ? x ** a : 1) * (edges[pieceOf(x)] - edges[pieceOf(x) - 1]));
    });
    const fields = formulas.map((formula) => {
      const values = tamed(formula, operator.problem)
        .compile([...domain.coordinates, UNKNOWN])
        .sample([...position, 0]);
      return times(values, outerProduct(shares)).map((value) => (Number.isFinite(value) ? value : 0));
    });
    for (const field of [...fields, ...(withChart ? position : [])]) {
      axes.forEach((axis, a) => nodes[a].length > 2 && addSpectra(field, nodes, a, axis, spectra[axis.size]));
    }
  };
  const varies = (formula: Formula | undefined): formula is Formula =>
    domain.coordinates.some((name) => formula?.dependsOn(name));
  const formulas = [...coefficientsOf(operator), task.name === "field" ? task.guess : undefined].filter(varies);
  const withChart = !chart.isAffine && !series;
  const nodes = () => axes.map((axis) => samplesOf(axis, axes.length));
  if (axes.length > 0 && (formulas.length > 0 || withChart)) examine(formulas, nodes(), withChart);
  const { boundary } = operator;
  axes.forEach(({ walls }, a) => {
    if (walls.length > 0 && varies(boundary)) examine([boundary], nodes().with(a, Float64Array.from(walls)), false);
  });
  return spectra.map((amplitudes) => demandOf(amplitudes, negligibleAt(task.tolerance)));
}
