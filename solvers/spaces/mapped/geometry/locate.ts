/** From points of the domain back to reference coordinates. */
import { linspace, minimumOf, pointOf } from "../../../kernels/arrays";
import { axesOf, type Problem } from "../../../problem";
import { evenRule, reduced } from "../basis/factors";
import { singlePoint } from "../basis/tree";
import { cofactorsOf, positionAt, sidesOf, type Chart } from "./chart";

/** A point this share of the domain's size outside it counts as on the boundary: 0.70710678 is meant as one. */
const SLACK = 1e-7;
/** Polar coordinates have no Jacobian at the centre or on the axis. */
const TINY = 1e-60;
/** As shares of the domain: a point is found if it is missed by rounding alone, or by a blur of at most the second. */
const [FOUND, MOST_BLURRED] = [1e-13, 1e-9];
/** The multiples of a chart's blur by which a point on its rim, and one inside, may be missed besides. Empirical. */
const [AT_RIM, INSIDE] = [10, 1e-3];

type Locate = (point: number[]) => number[] | undefined;

const inProduct =
  (problem: Problem): Locate =>
  (point) => {
    const axes = axesOf(problem);
    const within = axes.map(({ kind, from, to }, a) =>
      kind === "periodic" ? reduced(point[a], from, to - from) : point[a],
    );
    const isInside = axes.every(({ from, to }, a) => Math.max(from - within[a], within[a] - to) <= SLACK * (to - from));
    return isInside ? within : undefined;
  };

const inHalfDisk =
  (radius: number): Locate =>
  ([x, y]) => {
    const r = Math.hypot(x, y) / radius;
    return r <= 1 + SLACK && y >= -SLACK * radius ? [Math.atan2(y > 0 ? y : 0, x), r] : undefined;
  };

function toPolar([x, y, z]: number[]): number[] {
  const polar = z === undefined ? [] : [Math.max(TINY, Math.atan2(Math.hypot(x, y), z))];
  return [reduced(Math.atan2(y, x)), ...polar, Math.min(1 + SLACK, Math.max(TINY, Math.hypot(x, y, z ?? 0)))];
}

/** The point of the unit disk or ball to which a step in polar coordinates leads, taken as straight. */
function stepped(at: number[], step: number[]): number[] {
  const [cos, sin] = [Math.cos(at[0]), Math.sin(at[0])];
  const r = at[at.length - 1];
  const outward = r + step[at.length - 1];
  const [up, across] = at.length === 3 ? [Math.cos(at[1]), Math.sin(at[1])] : [0, 1];
  const [sideways, downward] = [r * across * step[0], at.length === 3 ? r * step[1] : 0];
  const plane = outward * across + downward * up;
  const point = [plane * cos - sideways * sin, plane * sin + sideways * cos, outward * up - downward * across];
  return point.slice(0, at.length);
}

/** Newton's method on the chart, from the nearest points of a coarse grid. */
function inRound(chart: Chart, dimensions: number): Locate {
  const angles = dimensions === 2 ? [evenRule(96)] : [evenRule(32), evenRule(16, 0, Math.PI)];
  const nodes = [...angles.map((rule) => rule.nodes), linspace(0.02, 0.98, 13)];
  const coarse = chart.sample(nodes, false).position;
  const sides = sidesOf(coarse);
  const distance = (a: number[], b: number[]) => Math.hypot(...a.map((value, i) => (value - b[i]) / sides[i]));
  const imageOf = (at: number[]) => positionAt(chart.sample(singlePoint(at), false).position, 0);

  function descend(point: number[], at: number[]): { at: number[]; gap: number } {
    let gap = distance(point, imageOf(at));
    for (let count = 0; count < 60 && gap > 1e-16; count++) {
      const { position, jacobian = [] } = chart.sample(singlePoint(at), true);
      const { cofactors, determinant } = cofactorsOf(jacobian);
      const step = at.map((_, a) => point.reduce((sum, x, i) => sum + cofactors[i][a][0] * (x - position[i][0]), 0));
      const moved = (length: number) =>
        toPolar(
          stepped(
            at,
            step.map((each) => (length * each) / determinant[0]),
          ),
        );
      const length = [1, 0.5, 0.2, 0.05, 0.01].find((each) => distance(point, imageOf(moved(each))) < gap);
      if (length === undefined) break;
      at = moved(length);
      gap = distance(point, imageOf(at));
    }
    return { at, gap };
  }

  return (point) => {
    const centre = toPolar(point.map(() => 0));
    if (distance(point, imageOf(centre)) < 1e-16) return centre;
    const squares = new Float64Array(coarse[0].length);
    coarse.forEach((values, i) => values.forEach((value, q) => (squares[q] += ((value - point[i]) / sides[i]) ** 2)));
    for (let tries = 0; tries < 12; tries++) {
      const nearest = squares.indexOf(minimumOf(squares));
      squares[nearest] = Infinity;
      const { at, gap } = descend(point, pointOf(nearest, nodes));
      const isOnRim = at[dimensions - 1] > 1;
      if (gap <= FOUND + (isOnRim ? AT_RIM : INSIDE) * chart.blur + Math.min(MOST_BLURRED, AT_RIM * chart.blur))
        return at;
    }
    return undefined;
  };
}

/** The function gives undefined for a point outside the domain. */
export function locator(problem: Problem, chart: Chart): Locate {
  const { domain } = problem;
  if (domain.kind === "product") return inProduct(problem);
  return domain.shape.kind === "half_disk"
    ? inHalfDisk(domain.shape.radius)
    : inRound(chart, domain.coordinates.length);
}
