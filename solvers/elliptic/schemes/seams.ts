/** Where the problem is not smooth, and whether that is along the axes of a chart, so that pieces can meet there. */
import { UNKNOWN, type Formula } from "../../formula";
import { linspace, pointCount, pointOf, sortedUnique } from "../../kernels/arrays";
import { boundaryOf } from "../../numerics/roots";
import type { Problem } from "../../problem";
import type { Warning } from "../../result";
import { evenRule, TURN } from "../../spaces/mapped/basis/factors";
import { singlePoint, type Nodes } from "../../spaces/mapped/basis/tree";
import { place, positionAt, sidesOf, type Chart } from "../../spaces/mapped/geometry/chart";
import { isHalfDisk } from "../../spaces/mapped/geometry/raster";
import { switchesOf, type Region } from "../../spaces/mapped/geometry/region";
import { coefficientsOf, rimOf, type Operator } from "../../model/divergence-form";
import { dimensionsOf, type ReferenceAxis } from "../../spaces/mapped/scheme";

/** Jumps that bisection finds this near in the reference domain are at one place; a break merges ten times as widely. */
const SAME_FLIP = 1e-12;

export interface Seams {
  /** For each reference axis, the places of the jumps and kinks that run across it. */
  breaks: number[][];
  /** Set if another one runs along no axis. */
  isCrooked: boolean;
}

/** Beyond this many on one axis, pieces would cost more than they gain. */
export const MOST_BREAKS = 24;

/** The places where a switch flips along an axis, if they are the same on every line of the grid. */
function flipsAlong(isOn: (point: number[]) => number, nodes: Nodes, taken: Float64Array, axis: number) {
  const [line, stride] = [nodes[axis], pointCount(nodes.slice(axis + 1))];
  if (taken.some((value, q) => value !== taken[(Math.floor(q / stride) % line.length) * stride])) return undefined;
  const [first, ...others] = [0.13, 0.41, 0.77].map((share) => {
    const base = nodes.map((each) => each[Math.floor(share * each.length)]);
    return [...line.keys()]
      .filter((i) => i > 0 && taken[i * stride] !== taken[(i - 1) * stride])
      .map((i) => boundaryOf((t) => isOn(base.with(axis, t)) === taken[(i - 1) * stride], line[i - 1], line[i]));
  });
  return others.every((flips) => flips.every((at, k) => Math.abs(at - first[k]) < SAME_FLIP)) ? first : undefined;
}

export const merged = (places: number[], least: number): number[] =>
  [...sortedUnique(places)].filter((at, i, all) => i === 0 || at - all[i - 1] > least);

/** The seams of a region's coefficients and boundary values. */
export function roundSeams(operator: Operator, chart: Chart): Seams {
  const { problem, boundary } = operator;
  const dimensions = dimensionsOf(problem);
  const seams: Seams = { breaks: problem.domain.coordinates.map(() => []), isCrooked: false };
  const examine = (formula: Formula, radii: Float64Array) => {
    if (formula.dependsOn(UNKNOWN)) return void (seams.isCrooked = true);
    const evaluator = formula.compile(problem.domain.coordinates);
    const polar = dimensions === 3 ? [evenRule(24, 0, Math.PI).nodes] : [];
    const around = evenRule(dimensions === 3 ? 48 : 192, 0, isHalfDisk(problem) ? Math.PI : TURN).nodes;
    const nodes = [around, ...polar, radii];
    const taken = evaluator.sample(chart.sample(nodes, false).position);
    if (!(sidesOf([taken])[0] > 0)) return;
    const isOn = (point: number[]) => evaluator.at(...positionAt(chart.sample(singlePoint(point), false).position, 0));
    const flips = nodes.map((_, axis) => flipsAlong(isOn, nodes, taken, axis));
    const axis = flips.findIndex((each) => each !== undefined);
    if (axis < 0) return void (seams.isCrooked = true);
    const wraps = axis === 0 && isOn(pointOf(0, nodes)) !== isOn(pointOf(taken.length - 1, nodes));
    seams.breaks[axis].push(...(flips[axis] ?? []), ...(wraps ? [0] : []));
  };
  const inside = Float64Array.from([1e-4, 1e-3, ...linspace(0.01, 0.99, dimensions === 3 ? 30 : 99), 0.999, 0.9999]);
  for (const formula of switchesOf(coefficientsOf(operator))) examine(formula, inside);
  for (const formula of switchesOf(boundary ? [boundary] : [])) examine(formula, Float64Array.of(1));
  const breaks = seams.breaks.map((each) => merged(each, 10 * SAME_FLIP));
  const isCrowded = breaks.some((each) => each.length > MOST_BREAKS);
  return isCrowded ? { breaks: breaks.map(() => []), isCrooked: true } : { ...seams, breaks };
}

export const hasSeams = ({ breaks, isCrooked }: Seams): boolean => isCrooked || breaks.flat().length > 0;

export const KINK: Warning = {
  code: "not-smooth",
  message: "The problem has a jump or kink that the basis does not follow, so the digits come slowly.",
};

export function cornerWarning(problem: Problem, { rim, hasEdges }: Region): Warning | undefined {
  const effect = "The solution is not smooth there, so the digits come more slowly.";
  if (hasEdges) return { code: "corner", message: `The boundary may have edges or corners. ${effect}` };
  if (!rim?.corners.length) return undefined;
  const { x, y } = rim.curve(Float64Array.of(rim.corners[0]));
  const count = rim.corners.length === 1 ? "a corner" : `${rim.corners.length} corners, one of them`;
  return { code: "corner", message: `The boundary has ${count} at ${place(problem, [x[0], y[0]])}. ${effect}` };
}

/** The axes of a disk or ball whose basis is harmonics of size 0 times functions of r of the given size. */
export function harmonicAxes(operator: Operator, radialEdges: number[], radialSize: number): ReferenceAxis[] {
  const polar = dimensionsOf(operator.problem) === 3 ? [{ edges: [0, Math.PI], walls: [], size: 0 }] : [];
  return [
    { edges: [0, TURN], isFourier: true, walls: [], size: 0 },
    ...polar,
    { edges: radialEdges, walls: rimOf(operator) === "wall" ? [1] : [], size: radialSize },
  ];
}
