/**
 * A smooth map from the unit disk or ball onto a region, built from its boundary. The first try is the harmonic
 * extension. If that folds, (1 - r^2) times a polynomial is added to minimise the integral of |J|^2 / chi(det J)^(2/d),
 * where chi(t) = (t + sqrt(t^2 + e^2)) / 2, for ever smaller e (the regularisation of Garanzha and Kaporin).
 */
import { largestMagnitude, outerProduct, pointCount, rangeOf } from "../../../kernels/arrays";
import { TURN, upTo } from "../basis/factors";
import { angularRules, ballFunctions, ballRadialRule, harmonicTree, roundLift, solidHarmonic } from "../basis/round";
import { analyse, evaluate, footprint, Transform } from "../basis/transform";
import { carryOver, layoutOf, nodesOf, type Layout, type Nodes } from "../basis/tree";
import { total } from "../galerkin/grid";
import { row, withRealSpace } from "../../../linear/real-kernel";
import { cofactorsOf, sidesOf, type Chart } from "./chart";
import { minimise } from "../../../numerics/minimise";
import { checkingGrid, type Region } from "./region";
import { RESOLVED_ORDER } from "./curve";
import { SAME_PLACE } from "../../../numerics/thresholds";

/** Coefficients of each coordinate, in the harmonics up to `order` and the bubbles up to `inner`. */
interface Expansion {
  order: number;
  /** -1 for none. */
  inner: number;
  coordinates: Float64Array[];
}

const treeOf = ({ order, inner }: Expansion, nodes: Nodes) =>
  harmonicTree(order, nodes, (l) => ballFunctions(l, Math.max(0, ((inner - l) >> 1) + 1), true, nodes));

const layoutFor = (map: Expansion): Layout =>
  layoutOf(
    treeOf(
      map,
      map.coordinates.map(() => new Float64Array()),
    ),
  );

function resized(map: Expansion, order: number, inner: number): Expansion {
  const [from, to] = [layoutFor(map), layoutFor({ ...map, order, inner })];
  return {
    order,
    inner,
    coordinates: map.coordinates.map((each) => carryOver(from, to, each)),
  };
}

/** For each coefficient, the degree of its harmonic, or -1 if it belongs to a bubble. */
const ordersOf = ({ degrees, children }: Layout): number[] =>
  children ? children.flatMap(ordersOf) : degrees.map((degree, index) => (index === 0 ? degree : -1));

function chartOf(map: Expansion, blur: number): Chart {
  return {
    blur,
    isAffine: map.order === 1,
    sample(nodes, withJacobian) {
      const points = pointCount(nodes);
      const fields = evaluate(treeOf(map, nodes), nodes, map.coordinates, withJacobian);
      const jacobian = withJacobian ? fields.map((all) => nodes.map((_, a) => row(all, a + 1, points))) : undefined;
      return { position: fields.map((all) => row(all, 0, points)), jacobian };
    },
  };
}

/** The length of a unit step along each polar axis, over the grid. */
function stepLengths(nodes: Nodes): Float64Array[] {
  const ones: Nodes = nodes.map((axis) => axis.map(() => 1));
  const radial = ones.with(-1, nodes[nodes.length - 1]);
  const around = nodes.length === 3 ? [radial.with(1, nodes[1].map(Math.sin))] : [];
  return [...around, radial, ones].map(outerProduct);
}

const divided = (values: Float64Array, by: Float64Array) => values.map((value, q) => value / by[q]);

/** The least det J, over its mean. */
function leastStretch(map: Expansion): number {
  const dimensions = map.coordinates.length;
  const isSimple = map.order <= 8 && map.inner < 0;
  // The determinant of a map of low order varies slowly.
  const nodes = checkingGrid(dimensions, !isSimple ? 2 : dimensions === 2 && map.order <= 4 ? 0.25 : 1);
  const { determinant } = cofactorsOf(chartOf(map, 0).sample(nodes, true).jacobian ?? []);
  for (const step of stepLengths(nodes)) for (let q = 0; q < step.length; q++) determinant[q] /= step[q];
  const mean = total(determinant) / determinant.length;
  return Math.min(...rangeOf(determinant).map((value) => value / mean));
}

const SOFTENINGS = [1, 0.3, 0.1, 0.03, 0.01, 0.001];
/** The weight of the rim itself among the radii, so that the map does not fold just there. Empirical. */
const RIM_WEIGHT = 0.005;

function untangled(harmonic: Expansion, inner: number): Expansion {
  const map = resized(harmonic, Math.max(harmonic.order, inner), inner);
  const d = map.coordinates.length;
  const degree = d === 2 ? Math.min(Math.max(5 * inner, map.order), 160) : inner + 8;
  const radial = ballRadialRule(d, d === 2 ? 2 * inner + 8 : inner);
  const rules = [
    ...angularRules(d, degree, () => (d === 2 ? degree : 0)),
    { nodes: Float64Array.of(...radial.nodes, 1), weights: Float64Array.of(...radial.weights, RIM_WEIGHT) },
  ];
  const nodes = nodesOf(rules);
  const [points, steps] = [pointCount(nodes), stepLengths(nodes)];
  const weights = steps.reduce(
    (all, step) => all.map((value, q) => value * step[q]),
    outerProduct(rules.map((rule) => rule.weights)),
  );
  const fixed = (chartOf(harmonic, 0).sample(nodes, true).jacobian ?? []).map((each) =>
    each.map((entry, a) => divided(entry, steps[a])),
  );
  // In units in which the mean of det J is 1.
  const mean = total(cofactorsOf(fixed).determinant.map((value, q) => value * weights[q])) / total(weights);
  const [size, sign] = [Math.abs(mean) ** (1 / d), Math.sign(mean)];
  const bubbles = harmonicTree(inner, nodes, (l) => ballFunctions(l, ((inner - l) >> 1) + 1, false, nodes));
  const count = layoutOf(bubbles).size;

  const solution = withRealSpace(footprint(bubbles, nodes) + count, (workspace) => {
    const transform = new Transform(workspace, bubbles, nodes);
    const vector = workspace.array(count);
    const J = fixed.map((each) => each.map((entry) => entry.slice()));
    const [direct, through] = [new Float64Array(points), new Float64Array(points)];
    const distortion = (softening: number) => (p: Float64Array, gradient: Float64Array) => {
      const squares = new Float64Array(points);
      J.forEach((entries, i) => {
        vector.set(row(p, i, count));
        const fields = transform.synthesise(vector, true);
        entries.forEach((entry, a) => {
          const [own, step, offset] = [fixed[i][a], steps[a], (a + 1) * points];
          for (let q = 0; q < points; q++) squares[q] += (entry[q] = own[q] / size + fields[offset + q] / step[q]) ** 2;
        });
      });
      const { cofactors, determinant } = cofactorsOf(J);
      let sum = 0;
      for (let q = 0; q < points; q++) {
        const t = sign * determinant[q];
        const root = Math.sqrt(t * t + softening ** 2);
        const chi = t > 0 ? (t + root) / 2 : softening ** 2 / (2 * (root - t));
        const share = weights[q] / (d === 2 ? chi : Math.cbrt(chi * chi));
        sum += share * squares[q];
        direct[q] = 2 * share;
        through[q] = (-2 * sign * share * squares[q]) / (d * root);
      }
      J.forEach((entries, i) => {
        const fields = transform.grid.fill(0, 0, points);
        entries.forEach((entry, a) => {
          const [cofactor, step, offset] = [cofactors[i][a], steps[a], (a + 1) * points];
          for (let q = 0; q < points; q++)
            fields[offset + q] = (direct[q] * entry[q] + through[q] * cofactor[q]) / step[q];
        });
        transform.project(fields, true, vector);
        gradient.set(vector, i * count);
      });
      return sum;
    };
    return SOFTENINGS.reduce<Float64Array>(
      (p, softening) => minimise(distortion(softening), p),
      new Float64Array(d * count),
    );
  });
  const places = ordersOf(layoutFor(map)).flatMap((order, index) => (order < 0 ? [index] : []));
  map.coordinates.forEach((each, i) => places.forEach((index, k) => (each[index] = size * solution[i * count + k])));
  return map;
}

/** The harmonics in which a surface is expanded. */
const SURFACE_ORDER = 40;

function harmonicExtension({ rim, rays }: Region): Expansion & { width: number } {
  if (rim) {
    const width = Math.min(...sidesOf([rim.points.x, rim.points.y]));
    return { order: rim.series[0].length >> 1, inner: -1, coordinates: rim.series, width };
  }
  const { nodes, duals } = roundLift(
    SURFACE_ORDER,
    angularRules(3, SURFACE_ORDER, () => 12),
    solidHarmonic,
  );
  const surface = rays()?.sample(nodes, false).position ?? [];
  const map = { order: SURFACE_ORDER, inner: -1, coordinates: surface.map((each) => analyse(duals, nodes, each)) };
  const noise = 64 * Number.EPSILON * Math.max(...map.coordinates.map(largestMagnitude));
  const orders = ordersOf(layoutFor(map)).filter((_, index) =>
    map.coordinates.some((each) => Math.abs(each[index]) > noise),
  );
  return { ...resized(map, Math.max(...orders), -1), width: Math.min(...sidesOf(surface)) };
}

/** How far the map's boundary is from the true one, as the root mean square over it. */
function misfit(map: Expansion, { rim, rays }: Region): number {
  const nodes = [...checkingGrid(map.coordinates.length).slice(0, -1), Float64Array.of(1)];
  const { x, y } = rim?.curve(nodes[0]) ?? {};
  const exact = x && y ? [x, y] : (rays()?.sample(nodes, false).position ?? []);
  const { position } = chartOf(map, 0).sample(nodes, false);
  const squares = exact.map((values, i) => total(values.map((value, q) => (value - position[i][q]) ** 2)));
  return Math.sqrt(total(Float64Array.from(squares)) / exact[0].length);
}

/** Rounds off corners and noise, at which no polynomial map could keep from folding. */
function smoothed(map: Expansion, order: number): Expansion {
  const short = resized(map, order, -1);
  const orders = ordersOf(layoutFor(short));
  const damping = (l: number) => Math.exp(-TURN * (l / order) ** 4);
  return { ...short, coordinates: short.coordinates.map((each) => each.map((value, k) => value * damping(orders[k]))) };
}

/** A map that shrinks some part more than this is as good as folded. */
const LEAST_STRETCH = 1e-4;

/** Undefined if every map that was tried folds. With `isQuick`, only the first two are tried. */
export function polynomialChart(region: Region, isQuick: boolean): Chart | undefined {
  const { width, ...whole } = harmonicExtension(region);
  const isPlane = whole.coordinates.length === 2;
  const roundings = upTo(isPlane ? 3 : 1).map((k) => (isPlane ? 96 : 16) >> k);
  for (const order of [whole.order, ...roundings.filter((each) => each < whole.order)]) {
    const boundary = order === whole.order ? whole : smoothed(whole, order);
    for (const inner of isPlane ? [-1, 8, 16] : [-1, 8]) {
      const map = inner < 0 ? boundary : untangled(boundary, inner);
      if (leastStretch(map) > LEAST_STRETCH) {
        const isExact = boundary === whole && order < (isPlane ? RESOLVED_ORDER : SURFACE_ORDER - 4);
        return chartOf(map, (region.rim?.blur ?? SAME_PLACE) + (isExact ? 0 : misfit(map, region) / width));
      }
      if (isQuick && inner > 0) return undefined;
    }
  }
  return undefined;
}
