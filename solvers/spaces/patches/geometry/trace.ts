/**
 * The curves g(x, y) = 0 of any smooth formula within a window. Seeds come from a grid, and from the extremes of g, which
 * betray loops too small for the grid. From each seed the curve is followed by predictor and corrector, with a close look
 * wherever a step passes a landmark.
 */
import type { Evaluator, Formula } from "../../../formula";
import { tabulate } from "../../../kernels/arrays";
import { innerExpressions } from "../../../model/formulas/features";
import { findCentres } from "../../../model/formulas/structure";
import { OutOfReach } from "../../../result";
import { dividesByZero, probesNear } from "../../mapped/geometry/needles";
import type { Box, CurvePoint, Point } from "../mesh";
import { polesOf } from "./conics";
import { boxOfSpan, KNOT_TURN, passing, spansOf, straightened, type Path, type Span } from "./paths";
import {
  between,
  boxAround,
  centreOf,
  contains,
  cornersOf,
  diameterOf,
  distance,
  inner,
  rootBetween,
  searchAmong,
} from "./points";
import { SHAPE_ROUNDING, toleranceIn, towards, turn, WELL_WITHIN, widened } from "./points";

const CELLS = 96;
/** Sets the grid off from the lines of symmetry and round numbers, where g may vanish at its points. */
const OFFSETS = [0.381966, 0.292893];
const MOST_KNOTS = 50_000;
const MOST_CORRECTIONS = 60;
/** As a share of the step, the most by which rounding may keep a correction from the curve. Empirical. */
const STALLED = 1e-3;
/** Shares of the window within which singular points are one, a seed is at one, and a loop is sought. Empirical. */
const [SAME_SINGULAR, AT_SINGULAR, TINY_LOOP] = [1e-5, 1e-4, 1e-3];
/** Within this many tolerances, a seed lies on a curve, and two landmarks are one. Empirical. */
const ON_CURVE = 100;

/** A zero of f on the segment between two points at which its signs differ. */
function rootOnChord(f: (point: Point) => number, a: Point, b: Point): Point {
  const share = rootBetween((each) => f(between(a, b, each)), 0, 1);
  return between(a, b, share);
}

class Level {
  private readonly g: Evaluator;
  private readonly slopes: Evaluator[];
  private readonly size: number;
  readonly tolerance: number;
  /** Where curves cross, or end in a cusp. */
  private readonly singular: Point[] = [];
  /** Where a curve may end though g has no gradient, as r = cos(3 angle) does at the origin. */
  private readonly poles: Point[];
  /** The inner expressions of g and their slopes. Their zeros on the curve are its landmarks. */
  private readonly inners: Evaluator[];

  constructor(
    private readonly formula: Formula,
    private readonly names: readonly string[],
    private readonly window: Box,
  ) {
    this.g = formula.compile(names);
    this.poles = polesOf([formula], names);
    this.slopes = names.map((name) => formula.derivative(name).compile(names));
    const inners = formula.parts().flatMap((part) => names.flatMap((name) => innerExpressions(part, name)));
    this.inners = [...new Set(inners.flatMap((each) => [each, ...names.map((name) => each.derivative(name))]))]
      .filter(({ value }) => value === undefined)
      .map((each) => each.compile(names));
    [this.size, this.tolerance] = [diameterOf(window), toleranceIn(window)];
  }

  private value = ({ x, y }: Point) => this.g.at(x, y);
  private gradient = ({ x, y }: Point): Point => ({ x: this.slopes[0].at(x, y), y: this.slopes[1].at(x, y) });

  /** The unit tangent, with g positive on its left if the sense is 1. */
  private heading(point: Point, sense: number): Point {
    const { x, y } = this.gradient(point);
    const length = sense * Math.hypot(x, y);
    return { x: y / length, y: -x / length };
  }

  /** The zero on the line through a point, at right angles to `along`. Undefined if none is within half that length. */
  private corrected(from: Point, along: Point): Point | undefined {
    const normal = { x: -along.y, y: along.x };
    const at = (height: number) => ({ x: from.x + height * normal.x, y: from.y + height * normal.y });
    let [height, last] = [0, Infinity];
    for (let step = 0; step < MOST_CORRECTIONS; step++) {
      const value = this.value(at(height));
      const change = value === 0 ? 0 : value / inner(this.gradient(at(height)), normal);
      // Once the steps cease to shrink, they are rounding.
      if (Math.abs(change) >= last && last < STALLED) break;
      [height, last] = [height - change, Math.abs(change)];
      if (!(Math.abs(height) < 0.5)) return undefined;
      if (last < SHAPE_ROUNDING) break;
    }
    return last < STALLED ? at(height) : undefined;
  }

  /** A point near the given one at which the gradient vanishes. */
  private stationary(start: Point, reach: number): Point | undefined {
    const [x, y] = this.names;
    const second = [
      [x, x],
      [x, y],
      [y, y],
    ].map(([a, b]) => this.formula.derivative(a).derivative(b).compile(this.names));
    let point = start;
    for (let step = 0; step < 2 * MOST_CORRECTIONS; step++) {
      const [slope, [xx, xy, yy]] = [this.gradient(point), second.map((each) => each.at(point.x, point.y))];
      const determinant = xx * yy - xy * xy;
      const next = {
        x: point.x - (slope.x * yy - slope.y * xy) / determinant,
        y: point.y - (slope.y * xx - slope.x * xy) / determinant,
      };
      if (!(distance(next, start) < reach)) return step > 0 && determinant === 0 ? point : undefined;
      if (distance(next, point) < 1e-5 * this.tolerance) return next;
      point = next;
    }
    return point;
  }

  private isZero(point: Point): boolean {
    const { x, y } = this.gradient(point);
    return Math.abs(this.value(point)) < this.tolerance * Math.hypot(x, y);
  }

  private zeroBetween(a: Point, b: Point): Point[] {
    const [before, after] = [this.value(a), this.value(b)];
    if (!(before * after < 0)) return [];
    const zero = rootOnChord(this.value, a, b);
    // A pole or a jump changes the sign too.
    return this.isZero(zero) && Math.abs(this.value(zero)) < Math.abs(before - after) ? [zero] : [];
  }

  /** Those on either side of the extreme of g along a side of a cell: the banks of a band too narrow for the grid. */
  private zerosAtRidge([a, b]: Point[], axis: number): Point[] {
    const ridge = rootOnChord(({ x, y }) => this.slopes[axis].at(x, y), a, b);
    return [a, b].flatMap((end) => this.zeroBetween(ridge, end));
  }

  /** Those around the centres that the formula names, where g may differ from all that the grid sees. */
  private zerosAtCentres(): Point[] {
    const { centres } = findCentres([this.formula], this.names, Object.values(centreOf(this.window)));
    const step = this.size / CELLS;
    return centres.flatMap(([x, y]) =>
      contains(this.window, { x, y })
        ? this.zeroBetween({ x, y }, { x: x + step * OFFSETS[0], y: y + step * OFFSETS[1] })
        : [],
    );
  }

  /** Whether a tiny loop goes round a point, at which g is then small but no rounding. */
  private isEnclosed({ x, y }: Point): boolean {
    const [value, step] = [this.value({ x, y }), TINY_LOOP * this.size];
    const around = cornersOf(widened(boxAround([{ x, y }]), step)).map(this.value);
    return around.every((each) => each * value < 0);
  }

  /** At least one point of each curve. It finds the singular points as well. */
  seeds(): Point[] {
    const axes = this.window.map(([low, high], a) =>
      tabulate(CELLS, (i) => low + ((i + OFFSETS[a]) * (high - low)) / CELLS),
    );
    const [values, ...slopes] = [this.g, ...this.slopes].map((each) => each.grid(axes));
    const pointAt = (k: number) => ({ x: axes[0][Math.floor(k / CELLS)], y: axes[1][k % CELLS] });
    const seeds = this.zerosAtCentres();
    for (let k = 0; k < CELLS * (CELLS - 1); k++) {
      if (k % CELLS === CELLS - 1) continue;
      const cell = [k, k + 1, k + CELLS, k + CELLS + 1];
      [k + CELLS, k + 1].forEach((other, a) => {
        const ends = [pointAt(k), pointAt(other)];
        if (values[k] * values[other] < 0) seeds.push(...this.zeroBetween(ends[0], ends[1]));
        else if (slopes[a][k] * slopes[a][other] < 0 && slopes[a][k] * values[k] < 0)
          seeds.push(...this.zerosAtRidge(ends, a));
      });
      const changes = (slope: Float64Array) => cell.some((corner) => slope[corner] * slope[k] < 0);
      const [least, most] = [Math.min, Math.max].map((pick) => pick(...cell.map((corner) => Math.abs(values[corner]))));
      // At a cusp one slope only touches zero.
      if (!slopes.every(changes) && !(slopes.some(changes) && least < 0.5 * most)) continue;
      const point = this.stationary(between(pointAt(k), pointAt(k + CELLS + 1)), (3 * this.size) / CELLS);
      if (!point) continue;
      const isSingular = Math.abs(this.value(point)) < SHAPE_ROUNDING * most && !this.isEnclosed(point);
      if (!isSingular) seeds.push(...cell.flatMap((corner) => this.zeroBetween(point, pointAt(corner))));
      else if (this.singular.every((other) => distance(other, point) > SAME_SINGULAR * this.size))
        this.singular.push(point);
    }
    return seeds.filter((seed) => this.singular.every((point) => distance(point, seed) > AT_SINGULAR * this.size));
  }

  /** The points after the seed, until the curve leaves the window, ends, or is back at the seed. */
  private follow(seed: Point, sense: number): Point[] {
    const points: Point[] = [];
    let [point, heading, step] = [seed, this.heading(seed, sense), 1e-5 * this.size];
    const isAhead = (goal: Point) =>
      goal !== point &&
      distance(point, goal) < 1.5 * step &&
      Math.abs(turn(heading, towards(point, goal))) < KNOT_TURN / 2;
    while (contains(this.window, point) && step > WELL_WITHIN * this.tolerance) {
      const isBack = isAhead(seed) && inner(heading, this.heading(seed, sense)) > 0 && this.joinsSmoothly(point, seed);
      const goal = isBack
        ? seed
        : (this.poles.find((pole) => isAhead(pole) && this.reaches(point, pole)) ?? this.singular.find(isAhead));
      if (goal) return [...points, goal];
      const along = { x: step * heading.x, y: step * heading.y };
      const next = this.corrected({ x: point.x + along.x, y: point.y + along.y }, along);
      // Beyond the tip of a needle the corrector stalls as it does on rounding, though there is no zero.
      const nextHeading = next && this.isZero(next) && this.heading(next, sense);
      const bend =
        next &&
        nextHeading &&
        Math.abs(turn(heading, towards(point, next))) + Math.abs(turn(towards(point, next), nextHeading));
      if (!next || !nextHeading || !(Number(bend) < KNOT_TURN) || !this.joinsSmoothly(point, next)) {
        step /= 2;
        continue;
      }
      if (points.push(next) > MOST_KNOTS)
        throw new OutOfReach("too-many-curves", "A curve in the formulas winds too much to mesh.");
      [point, heading] = [next, nextHeading];
      if (Number(bend) < KNOT_TURN / 3) step = Math.min(2 * step, this.size / CELLS);
    }
    return points;
  }

  private reaches(from: Point, pole: Point): boolean {
    const last = between(pole, from, Math.min(0.5, this.tolerance / distance(pole, from)));
    return this.joins(from, pole) && this.corrected(last, towards(last, pole)) !== undefined;
  }

  /** Whether one curve runs from one zero to another, close to their chord. */
  private joins(a: Point, b: Point): boolean {
    const [chord, middle] = [towards(a, b), this.corrected(between(a, b), towards(a, b))];
    return middle !== undefined && Math.abs(Math.sin(turn(chord, this.heading(middle, 1)))) < KNOT_TURN / 4;
  }

  /** The point of the curve at a share of the way along the chord between two of its points. */
  private abreast(a: Point, b: Point, share: number): Point {
    return this.corrected(between(a, b, share), towards(a, b)) ?? between(a, b, share);
  }

  /** As shares of the chord. */
  private landmarksBetween(a: Point, b: Point): number[] {
    const positionAt = (share: number) => {
      const { x, y } = this.abreast(a, b, share);
      return [x, y];
    };
    const beside = (ON_CURVE * this.tolerance) / distance(a, b);
    const shares = this.inners
      .filter((each) => each.at(a.x, a.y) < 0 !== each.at(b.x, b.y) < 0)
      .map((each) => rootBetween((share) => each.at(...positionAt(share)), 0, 1))
      .sort((s, t) => s - t);
    return shares
      .filter((share, k) => !(share - shares[k - 1] < beside))
      .filter((share) => !dividesByZero([this.formula], this.names, positionAt(share), positionAt(share + beside)));
  }

  /** As `joins`, and with no steep needle on the way. */
  private joinsSmoothly(a: Point, b: Point): boolean {
    const chord = towards(a, b);
    const isLevel = (share: number) => {
      const point = this.corrected(between(a, b, share), chord);
      return point !== undefined && Math.abs(Math.sin(turn(chord, this.heading(point, 1)))) < KNOT_TURN;
    };
    return this.joins(a, b) && this.landmarksBetween(a, b).every((share) => probesNear(share, 0, 1).every(isLevel));
  }

  pathThrough(seed: Point): Path | undefined {
    const ahead = this.follow(seed, 1);
    const isClosed = ahead.at(-1) === seed;
    const points = [...(isClosed ? [] : this.follow(seed, -1).reverse()), seed, ...ahead];
    const count = points.length - 1;
    const at = (given: number): CurvePoint => {
      const t = isClosed ? given - count * Math.floor(given / count) : given;
      const k = Math.max(0, Math.min(count - 1, Math.floor(t)));
      const [a, b] = [points[k], points[k + 1]];
      const chord = towards(a, b);
      const point = t === k ? a : t === k + 1 ? b : this.abreast(a, b, t - k);
      // A singular point has no gradient, so the tangent is taken just beside it.
      const heading = this.heading(
        this.singular.includes(point) || this.poles.includes(point)
          ? this.abreast(a, b, t === k ? 1e-4 : 1 - 1e-4)
          : point,
        1,
      );
      const speed = inner(chord, chord) / inner(chord, heading);
      return Number.isFinite(speed)
        ? { ...point, dx: speed * heading.x, dy: speed * heading.y }
        : { ...point, dx: chord.x, dy: chord.y };
    };
    const landmarks = points.slice(1).flatMap((b, k) => this.landmarksBetween(points[k], b).map((share) => k + share));
    return count > 0 ? { form: "curve", at, knots: [...points.keys()], isClosed, landmarks } : undefined;
  }
}

export function traced(formula: Formula, names: readonly string[], window: Box): Path[] {
  const level = new Level(formula, names, window);
  const paths: Path[] = [];
  const reach = ON_CURVE * level.tolerance;
  for (let seeds = level.seeds(); seeds.length > 0;) {
    const path = level.pathThrough(seeds.pop() as Point);
    if (!path) continue;
    paths.push(straightened(path, level.tolerance));
    const near = searchAmong(spansOf(path), (span: Span) => widened(boxOfSpan(span), reach));
    const isPassed = (seed: Point) => near(boxAround([seed])).some((span) => passing(span, seed, reach) !== undefined);
    seeds = seeds.filter((seed) => !isPassed(seed));
  }
  return paths;
}
