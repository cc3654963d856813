/** A domain as closed chains of paths, before any wall cuts it. */
import type { Problem, Shape } from "../../../problem";
import { SolveError } from "../../../result";
import { reduced, TURN } from "../../mapped/basis/factors";
import { place } from "../../mapped/geometry/chart";
import { planeRim, type Rim } from "../../mapped/geometry/region";
import type { Box, CurvePoint, Point } from "../mesh";
import {
  boxOfSpan,
  curvePath,
  ellipsePath,
  headingOf,
  linePath,
  spansOf,
  straightened,
  windingOf,
  type Path,
} from "./paths";
import { boxAround, cornersOf, diameterOf, distance, searchAmong, toleranceIn } from "./points";

export interface Ground {
  /** For a box, its lower, right, upper and left sides. */
  paths: Path[];
  box: Box;
  /** How many times the paths go anticlockwise round a point. */
  winding(point: Point): number;
}

export const placeOf = (problem: Problem, { x, y }: Point, noise = 0): string =>
  place(
    problem,
    [x, y].map((value) => (Math.abs(value) <= noise ? 0 : value)),
  );

const sidesThrough = (points: Point[]) => points.map((point, k) => linePath(point, points[(k + 1) % points.length]));

function groundWithin(paths: Path[]): Ground {
  const spans = paths.flatMap(spansOf);
  const box = boxAround(spans.flatMap((span) => cornersOf(boxOfSpan(span))));
  const near = searchAmong(spans, boxOfSpan);
  const winding = (point: Point) =>
    near([
      [point.x, Infinity],
      [point.y, point.y],
    ]).reduce((sum, span) => sum + windingOf(span, point), 0);
  return { paths, box, winding };
}

export const boxGround = (box: Box): Ground => groundWithin(sidesThrough(cornersOf(box)));

/** Even steps in a whole turn of the parameter, before any are halved. */
const RIM_STEPS = 192;
/** The step within an end at which its tangent is taken; a longer one; and the speed over the size that asks for it. */
const [WITHIN_END, WITHIN_HALT, HALTED] = [1e-13, 1e-8, 1e-6];

/** One path for each smooth part. */
function pathsOfRim({ curve, breaks, needles, blur, points }: Rim): Path[] {
  const at = (t: number): CurvePoint => {
    const { x, y, dx, dy } = curve(Float64Array.of(t));
    return { x: x[0], y: y[0], dx: dx[0], dy: dy[0] };
  };
  const needlesIn = (from: number, to: number) => needles.map((each) => reduced(each.at, from)).filter((t) => t < to);
  if (breaks.length === 0) return [{ ...curvePath(at, 0, TURN, RIM_STEPS, needlesIn(0, TURN)), isClosed: true }];
  const box = boxAround(Array.from(points.x, (x, j) => ({ x, y: points.y[j] })));
  const speedAt = (t: number) => distance({ x: 0, y: 0 }, headingOf(at(t)));
  return breaks.flatMap((from, k) => {
    const to = breaks[k + 1] ?? breaks[0] + TURN;
    // The tangent at an end is taken just within it: a little further in where the formula halts, as at a cusp.
    const [first, last] = [from, to].map((end, side) => {
      const within = (step: number) => end + (side ? -step : step);
      const step = WITHIN_END + 2 * blur;
      return within(speedAt(within(step)) > HALTED * diameterOf(box) ? step : Math.max(step, WITHIN_HALT));
    });
    const piece = (t: number) =>
      t > first && t < last ? at(t) : { ...at(t <= first ? first : last), ...positionOf(at(t)) };
    const path = curvePath(piece, from, to, Math.ceil((RIM_STEPS * (to - from)) / TURN) + 1, needlesIn(from, to));
    const isPoint = diameterOf(boxAround(path.knots.map(piece))) <= toleranceIn(box);
    return isPoint ? [] : [straightened(path, toleranceIn(box) + 100 * blur * diameterOf(box))];
  });
}

const positionOf = ({ x, y }: Point): Point => ({ x, y });

export function shapeGround(problem: Problem, shape: Exclude<Shape, { kind: "condition" }>): Ground {
  const origin = { x: 0, y: 0 };
  if (shape.kind === "ellipsoid") return groundWithin([ellipsePath(origin, shape.semiaxes[0], shape.semiaxes[1])]);
  if (shape.kind === "half_disk") {
    const [{ radius }, { at }] = [shape, ellipsePath(origin, shape.radius, shape.radius)];
    const rim: Path = { ...curvePath(at, 0, Math.PI, 24), form: "circle" };
    return groundWithin([linePath({ x: -radius, y: 0 }, { x: radius, y: 0 }), rim]);
  }
  if (shape.kind === "polygon") {
    const vertices = Array.from(shape.x, (x, k) => ({ x, y: shape.y[k] }));
    if (boxAround(vertices).some(([low, high]) => low === high))
      throw new SolveError(
        "empty-region",
        `The polygon encloses no area: it lies on one line through ${placeOf(problem, vertices[0])}.`,
      );
    return groundWithin(sidesThrough(vertices));
  }
  return groundWithin(pathsOfRim(planeRim(problem, shape)));
}
