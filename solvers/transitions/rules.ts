/** Quadrature for products of states from two sets, which may have different meshes and different domains. */
import { dot, sortedUnique } from "../kernels/arrays";
import { partsInOneVariable } from "../model/formulas/structure";
import { coefficientParts, orderOf, type Term } from "../model/terms";
import { axesOf, type Axis } from "../problem";
import { cutFor, gaussRule, productRule } from "../states/rules";
import { coarseRule, countOf, densityOf, type Cells, type Quadrature, type States } from "../states/states";

/** The first `count` of some states. */
export interface Side {
  states: States;
  count: number;
}

export interface Rule {
  slabs: Iterable<Quadrature>;
  /** The share of the operator's size that the rule is known to miss. */
  doubt: number;
}

/** The doubles that the states take on one slab. */
const SLAB = 4e6;
/** The check of a set of elements has a rule of its own, so that the two share no error of quadrature. */
const GRADES = { result: { extraOrder: 4, halvings: 30 }, check: { extraOrder: 0, halvings: 20 } };
export type Grade = keyof typeof GRADES;
/** The cells that an operator may add to an axis, by the number of coordinates. */
const MOST_NEW_CELLS = [0, 2000, 40, 6];
/** A rule on a region that a wall crosses is off by this, over its number of points. Empirical. */
const KINK = 10;

/** Cuts the cells at the operator's jumps and knots, and halves those in which it varies too fast. */
function fittedTo(terms: readonly Term[], { name }: Axis, cells: Cells, mostNew: number, halvings: number): Cells {
  const parts = partsInOneVariable(coefficientParts(terms), name);
  if (parts.length === 0) return cells;
  const { edges, isRough } = cutFor(parts, name, cells);
  const all = [...edges];
  let open = all.slice(1).map((edge, e) => [all[e], edge]);
  for (let pass = 0; pass < halvings; pass++) {
    const rough = open.filter(([a, b]) => isRough(a, b));
    if (all.length + rough.length > edges.length + mostNew) break;
    all.push(...rough.map(([a, b]) => (a + b) / 2));
    open = rough.flatMap(([a, b]) => [
      [a, (a + b) / 2],
      [(a + b) / 2, b],
    ]);
  }
  return { edges: sortedUnique(all), order: cells.order };
}

export const isSmoothOn = (terms: readonly Term[], axis: Axis, cells: Cells): boolean =>
  fittedTo(terms, axis, cells, Infinity, 1).edges.length === cells.edges.length;

/** A product rule, a few layers at a time, so that so many states fit in memory on each. */
export function* slabsOn(axes: readonly Axis[], cells: readonly Cells[], waves: number): Generator<Quadrature> {
  const [outer, ...inner] = cells.map((own, a) => gaussRule(axes[a], own));
  const layers = Math.ceil(SLAB / inner.reduce((size, { points }) => size * points.length, waves));
  for (let start = 0; start < outer.points.length; start += layers) {
    const [points, weights] = [outer.points, outer.weights].map((list) => list.slice(start, start + layers));
    yield productRule([{ points, weights }, ...inner]);
  }
}

/** The rule of one set, in doubt as far as its states reach beyond the other's region. */
function ruleWithin({ states, count }: Side, other: States): Rule {
  const rule = states.rule();
  const [reach, own] = [other.sample(rule.at, { which: [0] }), states.sample(rule.at, { which: [count - 1] })].map(
    ([wave]) => densityOf(wave, states.channels),
  );
  const beyond = own.map((density, i) => (reach[i] === 0 ? density : 0));
  return { slabs: [rule], doubt: (KINK * Math.sqrt(dot(beyond, rule.weights))) / countOf(rule.at) };
}

export function ruleBetween(lower: Side, upper: Side, terms: readonly Term[], grade: Grade): Rule {
  const { extraOrder, halvings } = GRADES[grade];
  const { problem, channels } = lower.states;
  const [axes, first, second] = [axesOf(problem), lower.states.rule(), upper.states.rule()];
  const [isOneSet, others] = [lower.states === upper.states, second.cells];
  if (!first.cells || !others || axes.length === 0) {
    if (isOneSet || problem.domain.coordinates.length === 0) return { slabs: [first], doubt: 0 };
    const [fine, coarse] = countOf(first.at) < countOf(second.at) ? [upper, lower] : [lower, upper];
    const rule = ruleWithin(fine, coarse.states);
    const rival = rule.doubt > 0 ? ruleWithin(coarse, fine.states) : rule;
    return rival.doubt < rule.doubt ? rival : rule;
  }
  const joined = first.cells.map(({ edges, order }, a) => ({
    edges: sortedUnique([...Array.from(edges), ...Array.from(others[a].edges)]),
    order: Math.max(order, others[a].order),
  }));
  const cells = joined.map((own, a) => fittedTo(terms, axes[a], own, MOST_NEW_CELLS[axes.length] ?? 0, halvings));
  const isSmooth = cells.every(({ edges }, a) => edges.length === joined[a].edges.length);
  if (axes.length > 1 && isOneSet && isSmooth && !terms.some(orderOf))
    return { slabs: [coarseRule(lower.states)], doubt: 0 };
  const raised = cells.map(({ edges, order }) => ({ edges, order: order + extraOrder }));
  return { slabs: slabsOn(axes, raised, channels * (lower.count + upper.count)), doubt: 0 };
}
