/** Quadrature rules with the domain's measure. */
import type { Formula } from "../formula";
import { largestMagnitude, linspace, outerProduct, sortedUnique, tabulate } from "../kernels/arrays";
import { requireMemory } from "../kernels/memory";
import { measureAt } from "../model/axes";
import { findBreakpoints, findFeatures, findKnots } from "../model/formulas/features";
import { element } from "../numerics/element";
import { compositeRule } from "../numerics/orthogonal";
import { lowerBound } from "../numerics/roots";
import { BESIDE, SAME_PLACE } from "../numerics/thresholds";
import { axesOf, type Axis, type Problem } from "../problem";
import { countOf, gridOf, type AxisRule, type Cells, type Points, type Quadrature } from "./states";

export function gaussRule(axis: Axis, { edges, order }: Cells): AxisRule {
  const { nodes, weights } = compositeRule(edges, order);
  return { points: nodes, weights: weights.map((weight, i) => weight * measureAt(axis, nodes[i])) };
}

export function trapezoidRule(axis: Axis, points: Float64Array): AxisRule {
  const weights = points.map((x, i) => (measureAt(axis, x) * ((points[i + 1] ?? x) - (points[i - 1] ?? x))) / 2);
  return { points, weights };
}

export function productRule(axes: AxisRule[]): Quadrature {
  const at = gridOf(axes.map(({ points }) => points));
  requireMemory(6 * countOf(at), `A quadrature of ${axes.map(({ points }) => points.length).join(" x ")} points`);
  return { at, weights: outerProduct(axes.map(({ weights }) => weights)), axes };
}

export const ruleOn = (problem: Problem, cells: Cells[]): Quadrature => ({
  ...productRule(axesOf(problem).map((axis, a) => gaussRule(axis, cells[a]))),
  cells,
});

/** Splits cells until each has at least its share, by width, of that many points. */
export function subdivided({ edges, order }: Cells, points: number): Cells {
  const width = ((edges[edges.length - 1] - edges[0]) * order) / points;
  const parts = Array.from({ length: edges.length - 1 }, (_, e) => [
    ...linspace(edges[e], edges[e + 1], 1 + Math.ceil((edges[e + 1] - edges[e]) / width)),
  ]);
  return { edges: sortedUnique(parts.flat()), order };
}

/** A rule integrates twice the degree that it interpolates, so a last coefficient of this share leaves only rounding. */
const RESOLVED = 1e-10;

/** The edges with the jumps, knots and landmarks of some formulas, and whether a cell is too wide for one of them. */
export function cutFor(formulas: readonly Formula[], name: string, { edges, order }: Cells) {
  const range = { from: edges[0], to: edges[edges.length - 1] };
  const { probes, landmarks } = findFeatures(formulas, name, range, []);
  const cuts = [...findBreakpoints(formulas, name, probes), ...findKnots(formulas, name, probes), ...landmarks];
  const [rule, functions] = [element(order), formulas.map((formula) => formula.compile([name]))];
  const isRough = (from: number, to: number) =>
    functions.some((f) => {
      const values = f.sample([rule.placed(from, to)]);
      const [size, margin] = [largestMagnitude(values), BESIDE * (to - from)];
      const inside = probes.subarray(lowerBound(probes, from + margin), lowerBound(probes, to - margin));
      const noise = RESOLVED + (SAME_PLACE * Math.abs(from)) / (to - from);
      const hidden = inside.length > 0 ? largestMagnitude(f.sample([inside])) : 0;
      return rule.coefficientsNear(order - 1, values) > noise * size + 1e-280 || hidden > 2 * size + 1e-280;
    });
  return {
    edges: sortedUnique([...Array.from(edges), ...cuts.filter((x) => x > range.from && x < range.to)]),
    isRough,
  };
}

/** A cell over this many nodes of a spectral mesh, with this order, interpolates its states to about 1e-12. */
const [NODES_PER_CELL, SPECTRAL_ORDER] = [8, 24];

/** Cells for a mesh with no pieces of its own. On an open side its functions reach some spacings past the last node. */
export function cellsAround(axis: Axis, nodes: Float64Array, box: { from: number; to: number } = axis): Cells {
  const x = sortedUnique(nodes);
  const beyond = (last: number, before = last) => last + (NODES_PER_CELL / 2) * (last - before);
  const ends = [
    Number.isFinite(axis.from) ? axis.from : beyond(x[0], x.at(1)),
    Number.isFinite(axis.to) ? axis.to : beyond(x[x.length - 1], x.at(-2)),
  ];
  const inner = tabulate(Math.ceil(x.length / NODES_PER_CELL), (k) => x[k * NODES_PER_CELL + NODES_PER_CELL / 2]);
  const edges = [...ends, box.from, box.to, ...inner].filter(Number.isFinite);
  return { edges: sortedUnique(edges), order: SPECTRAL_ORDER };
}

export function valuesAt({ domain }: Problem, formula: Formula, { coordinates, isGrid }: Points): Float64Array {
  const evaluator = formula.compile(domain.coordinates);
  return isGrid ? evaluator.grid(coordinates) : evaluator.sample(coordinates);
}
