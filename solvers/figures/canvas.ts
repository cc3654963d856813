/** Where to sample states for a picture. */
import { BESIDE } from "../numerics/thresholds";
import { linspace, marginalOf, sortedUnique, stridesOf, times } from "../kernels/arrays";
import { interpolated } from "../numerics/roots";
import { axesOf, type Axis } from "../problem";
import { weightsOf } from "../states/elements";
import { coarseRule, densityOf, eachWave, gridOf, type Canvas, type Cells, type States } from "../states/states";

export type Span = readonly [from: number, to: number];

/** Points on each axis, by the number of coordinates. */
const POINTS = [0, 600, 121, 41];
/** The share of a state's probability that a picture may leave out at each end of an axis. */
const UNSEEN = [0, 2e-5, 2e-4, 2e-4];
/** An end of the domain is shown if it is within this share of the picture's width, and a margin otherwise. */
const [NEAR_END, MARGIN] = [0.15, 0.04];

export const flatCanvas = (pixels: readonly Float64Array[]): Canvas => ({
  at: gridOf(pixels),
  shape: pixels.map(({ length }) => length),
  pixels,
  paint: (values) => Float32Array.from(values),
});

/** For each axis, the probability of each state at each of the points of a product rule. */
function marginalsOf(states: States, which: readonly number[], rule = coarseRule(states)) {
  const [{ at }, weights] = [rule, weightsOf(states.problem, rule)];
  const shape = at.coordinates.map(({ length }) => length);
  const marginals = shape.map((): Float64Array[] => []);
  for (const wave of eachWave(states, at, which, true)) {
    const shares = times(densityOf(wave, states.channels), weights);
    stridesOf(shape).forEach((stride, axis) => marginals[axis].push(marginalOf(shares, shape[axis], stride)));
  }
  return marginals;
}

function spanOf(axis: Axis, x: Float64Array, marginals: Float64Array[], unseen: number): Span {
  if (axis.kind === "angle" || axis.kind === "periodic") return [axis.from, axis.to];
  const nodes = [...x.keys()].sort((i, j) => x[i] - x[j]);
  const [low, high] = [nodes, nodes.toReversed()].map((order) => {
    const skipped = marginals.map((marginal) => {
      let sum = 0;
      return order.findIndex((i) => (sum += marginal[i]) > unseen);
    });
    return x[order[Math.max(0, Math.min(...skipped) - 1)]];
  });
  const width = high - low;
  return [
    low - axis.from < NEAR_END * width ? axis.from : low - MARGIN * width,
    axis.to - high < NEAR_END * width ? axis.to : high + MARGIN * width,
  ];
}

/** Even pixels; but where a state is much smaller than the picture, they crowd toward it. */
function pixelsFor([low, high]: Span, count: number, x: Float64Array, marginals: Float64Array[]): Float64Array {
  const inner = [...x.keys()].filter((i) => x[i] > low && x[i] < high).sort((i, j) => x[i] - x[j]);
  const edges = [low, ...inner.slice(1).map((i, k) => (x[i] + x[inner[k]]) / 2), high];
  const peaks = inner.map((i, k) => Math.max(...marginals.map((marginal) => marginal[i])) / (edges[k + 1] - edges[k]));
  if (!(Math.max(...peaks) * (high - low) > count / 6)) return linspace(low, high, count);
  const shares = [0];
  peaks.forEach((peak, k) =>
    shares.push(shares[k] + (edges[k + 1] - edges[k]) * (Math.sqrt(peak * (high - low)) + 0.1)),
  );
  return linspace(0, shares[shares.length - 1], count).map((share) => interpolated(shares, edges, share));
}

/** Even points, with more where the states have theirs, and a pair at each break so that a jump is drawn upright. */
function curvePoints([low, high]: Span, own: ArrayLike<number>, breaks: Cells["edges"] = []): Float64Array {
  const inside = (list: ArrayLike<number>) => Array.from(list).filter((x) => x > low && x < high);
  const [points, edges] = [inside(own), inside(breaks)];
  const stride = Math.ceil(points.length / (2 * POINTS[1]));
  const sides =
    edges.length > POINTS[1] ? [] : edges.flatMap((x) => [-BESIDE, BESIDE].map((k) => x + k * (high - low)));
  const thinned = points.filter((_, i) => i % stride === 0);
  return sortedUnique([...linspace(low, high, POINTS[1]), ...thinned, ...inside(sides)]);
}

/** A canvas that frames some of the states, or else the given spans. States on a region bring their own. */
export function canvasFor(states: States, which: readonly number[], spans?: readonly Span[]): Canvas {
  if (states.canvas) return states.canvas();
  const axes = axesOf(states.problem);
  const rule = axes.length > 1 ? coarseRule(states) : states.rule();
  const marginals = marginalsOf(states, which, rule);
  return flatCanvas(
    axes.map((axis, a) => {
      const x = rule.at.coordinates[a];
      const span = spans?.[a] ?? spanOf(axis, x, marginals[a], UNSEEN[axes.length]);
      return axes.length > 1
        ? pixelsFor(span, POINTS[axes.length], x, marginals[a])
        : curvePoints(span, x, rule.cells?.[0].edges);
    }),
  );
}
