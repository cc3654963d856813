/** The regions of the language, checked for a sound boundary. */
import { branchesOf, traitsOf } from "../../../model/formulas/operations";
import { partsOf } from "../../../model/formulas/structure";
import type { Formula } from "../../../formula";
import { largestMagnitude, linspace, pointOf, rangeOf, sortedUnique } from "../../../kernels/arrays";
import { findBreakpoints, findFeatures } from "../../../model/formulas/features";
import { anyFormula, inUnit, type Problem, type Shape } from "../../../problem";
import { remembered } from "../../../remembered";
import { SolveError } from "../../../result";
import { evenRule, reduced, TURN, upTo } from "../basis/factors";
import { singlePoint, type Nodes } from "../basis/tree";
import { cofactorsOf, formulaChart, place, positionAt, sidesOf, unitBall } from "./chart";
import { roundVariables, type Chart } from "./chart";
import {
  coneChart,
  findCorners,
  findCrossing,
  formulaCurve,
  lastOrder,
  LEAST_STEP,
  MOST_BLUR,
  RESOLVED_ORDER,
  SAME_JOINT,
  SAMPLED,
} from "./curve";
import {
  isBend,
  seriesCurve,
  seriesOf,
  signedArea,
  starCentre,
  windingNumber,
  type Curve,
  type CurvePoints,
} from "./curve";
import { dividesByZero, LEAST_NEEDLE, missNear } from "./needles";
import { distinctPoints, isPolar, outlineSeries, sharpTurn, type Turn } from "./outline";
import { BESIDE, SAME_PLACE, SAME_VALUE } from "../../../numerics/thresholds";

/** The boundary of a plane region. */
export interface Rim {
  curve: Curve;
  /** At `SAMPLED`. */
  points: CurvePoints;
  /** Of x and of y, without the orders that are only rounding. */
  series: Float64Array[];
  /** The parameters at which the curve is not smooth, corners among them. */
  breaks: number[];
  corners: number[];
  /** Features that are too narrow for the samples: their parameters, and heights as shares of the region's size. */
  needles: { at: number; height: number }[];
  /** As for a chart. */
  blur: number;
}

export interface Region {
  /** A chart that is smooth throughout, if the shape comes with one. */
  smooth?: Chart;
  /** A chart that is smooth along each ray from the centre, if there is one. */
  rays(): Chart | undefined;
  rim?: Rim;
  /** Set in 3D when the shape's formula changes branch or has a cusp. */
  hasEdges?: boolean;
  /** For an outline: the distance to which its points fix the curve between them. */
  doubt?: number;
  /** For an outline: a corner of its points, which the curve rounds off. */
  turn?: Turn;
}

/** Lengths below this share of the region's size count as zero. */
const VANISHING = 1e-9;
/** A gap is this many times larger, since a square root at a break turns the least step into its root. */
const OPEN = 1e3;
/** A curve whose squared speed falls below this share of its largest may come to a halt. Empirical. */
const HALTING = 1e-3;
/** A surface is closed if its radii at the seam and the poles agree to this share. */
const CLOSED = 1e-6;
/** A map folds where its determinant is below this share of its largest, outside this layer at the rim. */
const [FOLDED, RIM_LAYER] = [1e-10, 1e-3];
/** A minimum below this share of the largest value may hide a zero, and gets this many closer looks. */
const [SUSPECT, ZOOMS] = [0.02, 18];

/** Formulas that are 1 on one side of each jump or kink and 0 on the other. */
export const switchesOf = (formulas: readonly Formula[]): Formula[] =>
  branchesOf(partsOf(formulas)).map(({ condition }) => condition);

/** The parts at which a formula's value can jump. */
export const jumpsOf = (formula: Formula): Formula[] => formula.parts().filter((part) => traitsOf(part).isStep);

const magnitudeOf = ({ x, y }: CurvePoints) => Math.max(largestMagnitude(x), largestMagnitude(y));

function requireUnbroken(problem: Problem, curve: Curve, points: CurvePoints, breaks: number[]): void {
  const gap = VANISHING * Math.max(...sidesOf([points.x, points.y])) + SAME_PLACE * magnitudeOf(points);
  const undefinedAt = SAMPLED.find((_, j) => !Number.isFinite(points.x[j] + points.y[j]));
  if (undefinedAt !== undefined) {
    throw new SolveError("bad-boundary", `The boundary is not finite at the parameter ${undefinedAt.toPrecision(4)}.`);
  }
  for (const at of [0, ...breaks.filter((t) => t > SAME_JOINT)]) {
    const { x, y } = curve(at === 0 ? Float64Array.of(TURN, 0) : Float64Array.of(at - LEAST_STEP, at + LEAST_STEP));
    if (!(Math.hypot(x[1] - x[0], y[1] - y[0]) > OPEN * gap)) continue;
    const [from, to] = [0, 1].map((side) => place(problem, [x[side], y[side]]));
    const fault = at === 0 ? `ends at ${from} but starts at ${to}` : `jumps from ${from} to ${to}`;
    throw new SolveError("open-boundary", `The boundary is not closed: it ${fault}.`);
  }
}

function requireSimple(problem: Problem, points: CurvePoints): void {
  const { x, y, dx, dy } = points;
  const crossing = findCrossing(x, y);
  if (crossing) throw new SolveError("self-crossing", `The boundary crosses itself near ${place(problem, crossing)}.`);
  const [area, size] = [signedArea(points), Math.max(...sidesOf([x, y]))];
  if (!(Math.abs(area) > VANISHING * size ** 2)) throw new SolveError("bad-boundary", "The boundary encloses no area.");
  // A curve that is traced twice lies on itself without crossing.
  const j = x.indexOf(rangeOf(x)[0]);
  const inward = (Math.sign(area) * 1e-2 * Math.abs(area)) / size / Math.hypot(dx[j], dy[j]);
  const turns = Math.abs(windingNumber(points, [x[j] - inward * dy[j], y[j] + inward * dx[j]]));
  if (turns > 1) {
    throw new SolveError("self-crossing", `The boundary goes round ${turns} times. It must go round once in 2 pi.`);
  }
}

function rimOf(
  problem: Problem,
  curve: Curve,
  { joints = [] as number[], isStar = false },
  given?: Float64Array[],
): Rim {
  const points = curve(SAMPLED);
  requireUnbroken(problem, curve, points, joints);
  if (!isStar) requireSimple(problem, points);
  const whole = given ?? [points.x, points.y].map(seriesOf);
  const order = lastOrder(whole, 2 * Number.EPSILON * magnitudeOf(points));
  const series = whole.map((each) => each.slice(0, 2 * order + 1));
  const rounding = (4 * Number.EPSILON * magnitudeOf(points)) / Math.min(...sidesOf([points.x, points.y]));
  if (given || order < RESOLVED_ORDER) {
    const speeds = points.dx.map((dx, j) => dx * dx + points.dy[j] ** 2);
    const [slowest, fastest] = rangeOf(speeds);
    // A smooth formula makes a corner only where it comes to a halt.
    if (given || (slowest > HALTING * fastest && joints.length === 0)) {
      return { curve, points, series, breaks: [], corners: [], needles: [], blur: rounding };
    }
  }
  const known = order < RESOLVED_ORDER && joints.length === 0 ? [] : [0, ...joints];
  const corners = findCorners(curve, points).flatMap((corner) => {
    // A blurred corner that is this near a simple fraction of a turn is surely on it.
    const fractions =
      corner.width > SAME_VALUE ? upTo(48).map((k) => (Math.round((corner.at * (k + 1)) / TURN) * TURN) / (k + 1)) : [];
    const exact = [0, ...joints, ...fractions].find((t) => Math.abs(t - corner.at) < MOST_BLUR);
    return exact !== undefined ? [{ at: exact, width: 0 }] : isBend(curve, corner) ? [] : [corner];
  });
  const all = sortedUnique([...known, ...corners.map(({ at }) => at)]);
  const breaks = [...all].filter((t, i) => (i === 0 || t - all[i - 1] > SAME_JOINT) && t < TURN - SAME_JOINT);
  const blur = rounding + Math.max(0, ...corners.map(({ width }) => width));
  return { curve, points, series, breaks, corners: corners.map(({ at }) => at), needles: [], blur };
}

/** A feature is a needle unless a polynomial follows it this far to either side: about three of the samples. */
const NEEDLE_REACH = 0.02;

function needlesOn({ curve, points, breaks }: Rim, formulas: Formula[], parameter: string): Rim["needles"] {
  const positions = (at: Float64Array) => {
    const { x, y } = curve(at);
    return [x, y];
  };
  const size = Math.max(...sidesOf([points.x, points.y]));
  return findFeatures(formulas, parameter, { from: -NEEDLE_REACH, to: TURN + NEEDLE_REACH }, [])
    .landmarks.filter((t) => breaks.every((at) => Math.abs(reduced(t - at, -Math.PI)) > NEEDLE_REACH))
    .filter((t) => !dividesByZero(formulas, [parameter], [t], [t + BESIDE]))
    .map((at) => ({ at, height: missNear(positions, at, at - NEEDLE_REACH, at + NEEDLE_REACH) / size }))
    .filter(({ height }) => height > LEAST_NEEDLE);
}

/** With one formula, that is the radius. */
function formulaRim(problem: Problem, formulas: Formula[], parameter: string, isStar = formulas.length === 1): Rim {
  const joints = switchesOf(formulas).length > 0 ? findBreakpoints(formulas, parameter, SAMPLED) : [];
  const [radius, angle] = [formulas[0], formulas[0].variable(parameter)];
  const position =
    formulas.length === 1 ? [radius.times(angle.apply("cos")), radius.times(angle.apply("sin"))] : formulas;
  const curve = formulaCurve(position, parameter);
  const rim = rimOf(problem, curve, { joints, isStar });
  return { ...rim, needles: needlesOn(rim, formulas, parameter) };
}

/** The least value on a grid, followed downhill on ever smaller grids around it. NaN counts as least. */
function lowest(sample: (nodes: Nodes) => Float64Array, nodes: Nodes): { value: number; at: number[]; most: number } {
  const limits = nodes.map(rangeOf);
  let values = sample(nodes);
  const most = rangeOf(values)[1];
  for (let zoom = 0; ; zoom++) {
    const undefinedAt = values.findIndex((value) => !Number.isFinite(value));
    const index = undefinedAt < 0 ? values.indexOf(rangeOf(values)[0]) : undefinedAt;
    const [value, at] = [values[index], pointOf(index, nodes)];
    if (zoom === ZOOMS || !(value > 0 && value < SUSPECT * most)) return { value, at, most };
    nodes = nodes.map((axis, a) => {
      const step = axis[1] - axis[0];
      return linspace(Math.max(limits[a][0], at[a] - step), Math.min(limits[a][1], at[a] + step), 9);
    });
    values = sample(nodes);
  }
}

function requirePositiveRadius(problem: Problem, radius: Formula, parameters: string[], mayVanish = false): void {
  const evaluator = radius.compile(parameters);
  const grid = parameters.length === 1 ? [linspace(0, TURN, 721)] : [linspace(0, Math.PI, 61), linspace(0, TURN, 121)];
  const { value, at, most } = lowest((nodes) => evaluator.grid(nodes), grid);
  const where = at.map((angle, a) => `${parameters[a].slice(1)} = ${Number(angle.toPrecision(4))}`).join(", ");
  if (!(value > (mayVanish ? -VANISHING : VANISHING) * most && value < Infinity)) {
    const shown = inUnit(Math.abs(value) < VANISHING * most ? 0 : value, problem.unit({ length: 1 }), 4);
    throw new SolveError("bad-radius", `The radius must be positive and finite, but it is ${shown} at ${where}.`);
  }
  if (parameters.length === 1) return;
  const [polars, azimuths] = grid;
  const seam = [0, TURN].map((azimuth) => evaluator.grid([polars, azimuth]));
  const poles = [0, Math.PI].map((polar) => evaluator.grid([polar, azimuths]));
  if (Math.max(...sidesOf(poles), ...seam[0].map((each, j) => Math.abs(each - seam[1][j]))) > CLOSED * most) {
    const rule = "the radius must be the same at the azimuths 0 and 2 pi, and the same for every azimuth at a pole";
    throw new SolveError("open-boundary", `The surface is not closed: ${rule}.`);
  }
}

/** A grid on the unit disk or ball that keeps off the centre and the poles, where polar coordinates fail. */
export function checkingGrid(dimensions: number, fineness = 1): Nodes {
  if (dimensions === 2) return [evenRule(256 * fineness).nodes, linspace(1e-6, 1, 32 * fineness)];
  return [evenRule(48 * fineness).nodes, evenRule(24 * fineness, 0, Math.PI).nodes, linspace(1e-6, 1, 12 * fineness)];
}

function requireUnfolded(problem: Problem, shape: Extract<Shape, { kind: "mapped" }>, chart: Chart): void {
  const { position, parameters } = shape;
  const dimensions = position.length;
  const inPolar = Object.fromEntries(unitBall(position[0], dimensions).map((each, i) => [parameters[i], each]));
  const slopes = position.map((formula) =>
    parameters.map((name) => formula.derivative(name).substitute(inPolar).compile(roundVariables(dimensions))),
  );
  const determinant = (nodes: Nodes) =>
    cofactorsOf(slopes.map((row) => row.map((each) => each.grid(nodes)))).determinant;
  // A determinant that vanishes only on the rim makes a corner, not a fold.
  const grid = checkingGrid(dimensions).map((axis, a) =>
    a === dimensions - 1 ? axis.map((r) => r - RIM_LAYER * r) : axis,
  );
  const sign = Math.sign(determinant(grid).reduce((sum, value) => sum + (value || 0), 0)) || 1;
  const { value, at, most } = lowest((nodes) => determinant(nodes).map((each) => sign * each), grid);
  if (value > FOLDED * most && value < Infinity) return;
  const point = positionAt(chart.sample(singlePoint(at), false).position, 0);
  if (!Number.isFinite(value)) {
    const [around, r] = [at[0].toPrecision(3), at[dimensions - 1].toPrecision(3)];
    throw new SolveError("bad-boundary", `The map or its slope is not finite at the radius ${r} and angle ${around}.`);
  }
  const fault = value < -FOLDED * most ? "changes sign" : "vanishes";
  throw new SolveError("folded-map", `The map folds near ${place(problem, point)}: its Jacobian determinant ${fault}.`);
}

function changesBranch(position: Formula[]): boolean {
  const [variables, grid] = [roundVariables(position.length), checkingGrid(position.length)];
  return switchesOf(position).some((each) => sidesOf([each.compile(variables).grid(grid)])[0] > 0);
}

/** The image of the unit disk or ball under formulas in `roundVariables`. */
function imageRegion(problem: Problem, position: Formula[], chart: Chart): Region {
  const atRim = position.map((formula) => formula.substitute({ "@r": 1 }));
  const rim = position.length === 2 ? formulaRim(problem, atRim, "@angle", chart.isAffine) : undefined;
  return { smooth: chart, rays: () => chart, rim, hasEdges: !rim && changesBranch(position) };
}

function curveRegion(rim: Rim, centre?: number[]): Region {
  return { rim, rays: () => (centre ??= starCentre(rim.points)) && coneChart(rim.curve, centre, rim.blur) };
}

function outlineRegion(problem: Problem, x: Float64Array, y: Float64Array, file: string): Region {
  const points = distinctPoints(x, y);
  if (points[0].length < 3) throw new SolveError("bad-boundary", `${file} holds fewer than three different points.`);
  const crossing = findCrossing(points[0], points[1]);
  if (crossing) {
    const advice = "The points must be in their order along it.";
    throw new SolveError("self-crossing", `The outline crosses itself near ${place(problem, crossing)}. ${advice}`);
  }
  const { series, doubt } = outlineSeries(points);
  return {
    ...curveRegion(rimOf(problem, seriesCurve(series), {}, series), isPolar(points) ? [0, 0] : undefined),
    doubt,
    turn: sharpTurn(points),
  };
}

function checkedRegion(problem: Problem, shape: Shape): Region {
  const dimensions = problem.domain.coordinates.length;
  const ball = unitBall(anyFormula(problem), dimensions);
  if (shape.kind === "polygon" || shape.kind === "condition") throw new TypeError("This region has no chart.");
  if (shape.kind === "outline") return outlineRegion(problem, shape.x, shape.y, shape.file);
  if (shape.kind === "curve") return curveRegion(formulaRim(problem, shape.position, shape.parameters[0]));
  if (shape.kind === "star") {
    requirePositiveRadius(problem, shape.radius, shape.parameters);
    if (dimensions === 3) {
      const position = ball.map((each) => each.times(shape.radius));
      return { rays: () => formulaChart(position), hasEdges: changesBranch(position) };
    }
    return curveRegion(formulaRim(problem, [shape.radius], "@angle"), [0, 0]);
  }
  if (shape.kind === "mapped") {
    const inPolar = Object.fromEntries(shape.parameters.map((name, i) => [name, ball[i]]));
    const position = shape.position.map((formula) => formula.substitute(inPolar));
    const isAffine = shape.position.every((formula) =>
      shape.parameters.every((name) => formula.derivative(name).value !== undefined),
    );
    const chart = formulaChart(position, isAffine);
    requireUnfolded(problem, shape, chart);
    return imageRegion(problem, position, chart);
  }
  const position = ball.map((each, i) => each.times(shape.kind === "ellipsoid" ? shape.semiaxes[i] : shape.radius));
  const chart = formulaChart(position, true);
  return shape.kind === "half_disk" ? { rays: () => chart } : imageRegion(problem, position, chart);
}

/** Throws a `SolveError` that names the place if the boundary is unsound. */
export const regionOf = remembered((problem: Problem): Region => {
  if (problem.domain.kind !== "region") throw new TypeError("A product domain is not a region.");
  return checkedRegion(problem, problem.domain.shape);
});

/** The boundary of a plane region, for a mesh. That needs no chart, so the radius of a star may fall to 0. */
export function planeRim(problem: Problem, shape: Shape): Rim {
  if (shape.kind !== "star") return regionOf(problem).rim as Rim;
  requirePositiveRadius(problem, shape.radius, shape.parameters, true);
  return formulaRim(problem, [shape.radius], "@angle");
}
