/** Smooth curves of any origin, in one form. A short span of one is a graph over its chord. */
import { linspace, sortedUnique } from "../../../kernels/arrays";
import { probesNear } from "../../mapped/geometry/needles";
import type { Box, CurvePoint, Point } from "../mesh";
import { boxAround, cross, distance, inner, towards, turn, WELL_WITHIN, widened } from "./points";

export interface Path {
  form: "line" | "circle" | "curve";
  at(t: number): CurvePoint;
  /** Ascending parameters, from one end to the other. Between two of them it turns by little more than `KNOT_TURN`. */
  knots: number[];
  /** If so, `at` repeats beyond the knots. */
  isClosed: boolean;
  /** Parameters at which a needle may stand. */
  landmarks?: number[];
}

export const KNOT_TURN = 0.15;
/** A span that turns by `KNOT_TURN` stays well within this share of its length from its chord. */
export const BULGE = 0.06;
const MOST_HALVINGS = 14;
const MOST_NEWTON_STEPS = 100;

export const headingOf = ({ dx, dy }: CurvePoint): Point => ({ x: dx, y: dy });
export const periodOf = ({ knots }: Path): number => knots[knots.length - 1] - knots[0];

export function linePath(a: Point, b: Point): Path {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const at = (t: number) => ({ x: t === 1 ? b.x : a.x + t * dx, y: t === 1 ? b.y : a.y + t * dy, dx, dy });
  return { form: "line", at, knots: [0, 1], isClosed: false };
}

/** `steps` even steps and ever shorter ones toward each needle, halved wherever they turn too much. */
export function curvePath(at: Path["at"], from: number, to: number, steps: number, needles: number[] = []): Path {
  const knots = [from];
  const extend = (a: number, b: number, depth: number) => {
    const [start, middle, end] = [at(a), at((a + b) / 2), at(b)].map(headingOf);
    if (depth < MOST_HALVINGS && Math.abs(turn(start, middle)) + Math.abs(turn(middle, end)) > KNOT_TURN) {
      extend(a, (a + b) / 2, depth + 1);
      extend((a + b) / 2, b, depth + 1);
    } else knots.push(b);
  };
  const stops = sortedUnique([...linspace(from, to, steps + 1), ...needles.flatMap((t) => probesNear(t, from, to))]);
  for (const t of stops.subarray(1)) extend(knots[knots.length - 1], t, 0);
  return { form: "curve", at, knots, isClosed: false, landmarks: needles };
}

/** centre + a cos(t) axis + b sin(t) (axis turned left), for a unit vector `axis`. */
export function ellipsePath(centre: Point, a: number, b: number, axis: Point = { x: 1, y: 0 }): Path {
  const at = (t: number): CurvePoint => {
    const [cos, sin] = [Math.cos(t), Math.sin(t)];
    return {
      x: centre.x + a * cos * axis.x - b * sin * axis.y,
      y: centre.y + a * cos * axis.y + b * sin * axis.x,
      dx: -a * sin * axis.x - b * cos * axis.y,
      dy: -a * sin * axis.y + b * cos * axis.x,
    };
  };
  return { ...curvePath(at, 0, 2 * Math.PI, 48), isClosed: true, form: a === b ? "circle" : "curve" };
}

/** A line, if the path is one to rounding. */
export function straightened(path: Path, tolerance: number): Path {
  const points = path.knots.map(path.at);
  const [a, b] = [points[0], points[points.length - 1]];
  const probes = path.landmarks?.flatMap((t) => probesNear(t, path.knots[0], path.knots[points.length - 1])) ?? [];
  const isOnChord = (point: Point) =>
    Math.abs(cross(towards(a, b), towards(a, point))) < WELL_WITHIN * tolerance * distance(a, b);
  const isStraight = points.length > 2 && points.every(isOnChord) && probes.map(path.at).every(isOnChord);
  return !path.isClosed && isStraight ? linePath(a, b) : path;
}

/** A stretch of a path that turns by less than a right angle. */
export interface Span {
  path: Path;
  from: number;
  to: number;
  start: CurvePoint;
  end: CurvePoint;
}

export const spanOf = (path: Path, from: number, to: number): Span => ({
  path,
  from,
  to,
  start: path.at(from),
  end: path.at(to),
});

export const spansOf = (path: Path): Span[] =>
  path.knots
    .slice(1)
    .map((to, k) => spanOf(path, path.knots[k], to))
    .filter(({ start, end }) => distance(start, end) > 0);

export const boxOfSpan = ({ path, start, end }: Span, bulge = BULGE): Box =>
  widened(boxAround([start, end]), path.form === "line" ? 0 : bulge * distance(start, end));

/** How far along the chord a point lies, from 0 to 1, and how far to the left of it. */
export function placeOn({ start, end }: Span, point: Point): { share: number; height: number } {
  const [chord, offset] = [towards(start, end), towards(start, point)];
  const square = inner(chord, chord);
  return { share: inner(chord, offset) / square, height: cross(chord, offset) / Math.sqrt(square) };
}

/** The point of the span that lies at a share of the way along its chord, and its parameter. */
export function abreast(span: Span, share: number): { t: number; point: CurvePoint } {
  const { path, start, end } = span;
  if (share <= 0) return { t: span.from, point: start };
  if (share >= 1) return { t: span.to, point: end };
  const [chord, length] = [towards(start, end), distance(start, end)];
  const rounding = Number.EPSILON * (1 + (Math.abs(start.x) + Math.abs(start.y)) / length);
  let [low, high, t] = [span.from, span.to, span.from + share * (span.to - span.from)];
  for (let step = 0; ; step++) {
    const point = path.at(t);
    const miss = placeOn(span, point).share - share;
    const change = (miss * length ** 2) / inner(headingOf(point), chord);
    if (miss > 0) high = t;
    else low = t;
    const next = t - change > low && t - change < high ? t - change : (low + high) / 2;
    if (Math.abs(miss) < 4 * rounding || t - change === t || next === t || step === MOST_NEWTON_STEPS) {
      const slide = Math.abs(miss) < 1e-8 && Number.isFinite(change) ? change : 0;
      return { t, point: { ...point, x: point.x - slide * point.dx, y: point.y - slide * point.dy } };
    }
    t = next;
  }
}

/**
 * How far a point is to the left of the span, measured across the chord, with the span's heading and parameter there.
 * Beyond its ends the span goes on along its tangents.
 */
export function offsetFrom(span: Span, point: Point): { share: number; gap: number; heading: Point; t: number } {
  const { share, height } = placeOn(span, point);
  const chord = towards(span.start, span.end);
  if (span.path.form === "line") {
    const t = span.from + Math.min(1, Math.max(0, share)) * (span.to - span.from);
    return { share, gap: height, heading: chord, t };
  }
  const { t, point: foot } = abreast(span, share);
  const heading = headingOf(foot);
  const beyond = (share - Math.min(1, Math.max(0, share))) * distance(span.start, span.end);
  const rise = beyond && (beyond * cross(chord, heading)) / inner(chord, heading);
  return { share, gap: height - placeOn(span, foot).height - rise, heading, t };
}

/** The parameter at which the span passes through a point, if it does. */
export function passing(span: Span, point: Point, tolerance: number): number | undefined {
  if (distance(span.start, point) <= tolerance) return span.from;
  if (distance(span.end, point) <= tolerance) return span.to;
  const { share, gap, t } = offsetFrom(span, point);
  return share > 0 && share < 1 && Math.abs(gap) <= tolerance ? t : undefined;
}

/** A span's share in the number of times that a closed chain goes anticlockwise round a point. */
export function windingOf(span: Span, point: Point): number {
  const { start, end } = span;
  const { share, height } = placeOn(span, point);
  const isLeft = height > 0;
  const [rises, falls] = [start.y <= point.y && end.y > point.y, start.y > point.y && end.y <= point.y];
  const ofChord = rises && isLeft ? 1 : falls && !isLeft ? -1 : 0;
  const isBeside = share > 0 && share < 1 && Math.abs(height) < BULGE * distance(start, end);
  return isBeside && span.path.form !== "line"
    ? ofChord + Number(offsetFrom(span, point).gap > 0) - Number(isLeft)
    : ofChord;
}
