/** Cuts paths at their crossings and tangencies, into arcs that meet only at their ends. */
import { linspace } from "../../../kernels/arrays";
import { lowerBound } from "../../../numerics/roots";
import { OutOfReach } from "../../../result";
import type { Box, CurvePoint, Point } from "../mesh";
import { boxOfSpan, BULGE, headingOf, offsetFrom, passing, periodOf, spansOf, type Path, type Span } from "./paths";
import { boxAround, contains, cross, diameterOf, distance, rootBetween, searchAmong, WELL_WITHIN } from "./points";
import { toleranceIn, towards, turn, widened } from "./points";

/** A stretch of a path between two nodes. On a closed path `to` may lie beyond the last knot. */
export interface Arc {
  path: Path;
  from: number;
  to: number;
  start: Point;
  end: Point;
}

/**
 * Curves that meet at a smaller angle are tangent. Two that are tangent stay within the tolerance of each other over
 * about its square root, so this is also the share of the window within which their meetings are one.
 */
export const GRAZING = 1e-4;
const SAMPLES_PER_SPAN = 5;
const MOST_MEETINGS = 100_000;

/** The lower its rank, the better a point is known. */
const enum Rank {
  Given,
  Crossing,
  Tangency,
  Grazing,
}

interface Candidate {
  point: Point;
  rank: Rank;
  paths?: Path[];
}

function meetingsOf(a: Span, b: Span, tolerance: number): Candidate[] {
  const paths = [a.path, b.path];
  const gap = (t: number) => offsetFrom(b, a.path.at(t)).gap;
  const angleAt = (t: number) => {
    const point = a.path.at(t);
    return Math.sin(turn(offsetFrom(b, point).heading, headingOf(point)));
  };
  const found: Candidate[] = [];
  const add = (t: number, rank: Rank) => {
    const { x, y } = a.path.at(t);
    if (passing(b, { x, y }, tolerance) !== undefined) found.push({ point: { x, y }, rank, paths });
  };
  const isStraight = a.path.form === "line" && b.path.form === "line";
  const samples = [...linspace(a.from, a.to, isStraight ? 2 : SAMPLES_PER_SPAN)];
  if (samples.every((t) => Math.abs(gap(t)) <= tolerance)) return [];
  // Between two crossings, and at a tangency, the curves are parallel.
  const angles = samples.map(angleAt);
  const parallel = samples
    .slice(1)
    .flatMap((t, k) => (!isStraight && angles[k] * angles[k + 1] <= 0 ? [rootBetween(angleAt, samples[k], t)] : []));
  for (const t of parallel) add(t, Rank.Tangency);
  const stops = [...samples, ...parallel].sort((s, t) => s - t);
  const gaps = stops.map(gap);
  stops.forEach((t, k) => {
    const isAtEnd = (k === 0 || k === stops.length - 1) && Math.abs(gaps[k]) <= WELL_WITHIN * tolerance;
    const zeros = [...(isAtEnd ? [t] : []), ...(gaps[k] * gaps[k + 1] <= 0 ? [rootBetween(gap, t, stops[k + 1])] : [])];
    for (const zero of zeros) add(zero, Math.abs(angleAt(zero)) < GRAZING ? Rank.Grazing : Rank.Crossing);
  });
  return found;
}

/** Whether a span lies wholly on one side of the chord of another, clear of its bulge. */
function isClearOf(a: Span, b: Span, tolerance: number): boolean {
  const chord = towards(b.start, b.end);
  const bulges = [a, b].map(({ path, start, end }) => (path.form === "line" ? 0 : BULGE * distance(start, end)));
  const heights = [a.start, a.end].map((point) => cross(chord, towards(b.start, point)) / distance(b.start, b.end));
  const clearance = bulges[0] + bulges[1] + tolerance;
  return Math.min(...heights) > clearance || Math.max(...heights) < -clearance;
}

/** A point in the middle of an arc, at no simple fraction of it. */
export const sampleOf = ({ path, from, to }: Arc): CurvePoint => path.at(from + 0.4623 * (to - from));

/** The knots within an arc, and its ends. */
export function knotsOf({ path, from, to }: Pick<Arc, "path" | "from" | "to">): number[] {
  const knots = [from];
  const margin = 1e-6 * (to - from);
  for (const shift of path.isClosed ? [0, periodOf(path)] : [0]) {
    const [first, last] = [from + margin, to - margin].map((t) => lowerBound(path.knots, t - shift));
    for (const knot of path.knots.slice(first, last))
      if (knot + shift > knots[knots.length - 1]) knots.push(knot + shift);
  }
  return [...knots, to];
}

export class Arrangement {
  readonly arcs: Arc[] = [];
  readonly tolerance: number;
  /** The node of each point that was given. */
  readonly nodeOf = new Map<Point, Point>();
  private readonly near: (box: Box) => Span[];
  private readonly cuts = new Map<Path, { t: number; node: Point }[]>();

  /** Where paths coincide, the arc is taken from the earlier one. The `points` become nodes too. */
  constructor(
    private readonly paths: readonly Path[],
    points: readonly Point[],
    private readonly window: Box,
  ) {
    this.tolerance = toleranceIn(window);
    const spans = paths.flatMap(spansOf);
    this.near = searchAmong(spans, (span) => widened(boxOfSpan(span), 2 * this.tolerance));
    for (const path of paths) this.cuts.set(path, []);
    const ends = paths.flatMap(({ at, knots, isClosed }) =>
      isClosed ? [] : [at(knots[0]), at(knots[knots.length - 1])],
    );
    const given = [...ends, ...points].map((point): Candidate => ({ point, rank: Rank.Given }));
    this.addNodes([...given, ...this.meetings(spans)].sort((a, b) => a.rank - b.rank));
    for (const path of paths)
      if (this.cuts.get(path)?.length === 0) this.addNodes([{ point: path.at(0), rank: Rank.Given }]);
    this.addArcs();
  }

  private meetings(spans: Span[]): Candidate[] {
    const order = new Map(this.paths.map((path, index) => [path, index]));
    const found: Candidate[] = [];
    for (const a of spans) {
      for (const b of this.near(boxOfSpan(a))) {
        if (Number(order.get(a.path)) >= Number(order.get(b.path))) continue;
        if (isClearOf(a, b, this.tolerance) || isClearOf(b, a, this.tolerance)) continue;
        // The gap is measured from the line, if one of them is, or else from the longer.
        const lengthOf = ({ path, start, end }: Span) => (path.form === "line" ? Infinity : distance(start, end));
        const [moving, fixed] = lengthOf(a) <= lengthOf(b) ? [a, b] : [b, a];
        const meetings = meetingsOf(moving, fixed, this.tolerance);
        found.push(...meetings.filter(({ point }) => contains(this.window, point)));
      }
      if (found.length > MOST_MEETINGS)
        throw new OutOfReach(
          "too-many-curves",
          `The curves in the formulas cross more than ${MOST_MEETINGS} times, too often to mesh.`,
        );
    }
    return found;
  }

  private addNodes(candidates: Candidate[]): void {
    const reach = GRAZING * diameterOf(this.window);
    const around = searchAmong(candidates, ({ point }) => boxAround([point]));
    const through = new Map<Point, Path[]>();
    for (const { point, rank, paths = [] } of candidates) {
      const nodesWithin = (radius: number) =>
        around(widened(boxAround([point]), radius)).flatMap((other) => this.nodeOf.get(other.point) ?? []);
      const isShared = (node: Point) => paths.every((path) => through.get(node)?.includes(path));
      if (rank >= Rank.Tangency && nodesWithin(reach).some(isShared)) continue;
      const node = nodesWithin(this.tolerance).at(0) ?? { x: point.x, y: point.y };
      this.nodeOf.set(point, node);
      if (!through.has(node)) through.set(node, this.cutAt(node));
    }
  }

  /** Cuts every path that passes through a node, and returns them. */
  private cutAt(node: Point): Path[] {
    const found: { path: Path; t: number }[] = [];
    for (const span of this.near(boxAround([node]))) {
      const { path, start, end } = span;
      const t = passing(span, node, 2 * this.tolerance);
      if (t === undefined) continue;
      found.push({ path, t });
      this.cuts.get(path)?.push({ t, node });
      // A side along an axis keeps its coordinate to the last bit.
      if (path.form === "line" && start.x === end.x) node.x = start.x;
      if (path.form === "line" && start.y === end.y) node.y = start.y;
    }
    return found.map(({ path }) => path);
  }

  private addArcs(): void {
    const leaving = new Map<Point, Arc[]>();
    for (const [path, cuts] of this.cuts) {
      cuts.sort((a, b) => a.t - b.t);
      if (path.isClosed) cuts.push({ ...cuts[0], t: cuts[0].t + periodOf(path) });
      cuts.slice(1).forEach(({ t: to, node: end }, k) => {
        const arc = { path, from: cuts[k].t, to, start: cuts[k].node, end };
        const sample = sampleOf(arc);
        if (arc.start === end && distance(sample, end) <= 4 * this.tolerance) return;
        const rivals = (leaving.get(arc.start) ?? []).filter(
          (other) => (other.start === arc.start ? other.end : other.start) === end,
        );
        if (rivals.some((other) => other.path !== path && this.holds(other, sample))) return;
        this.arcs.push(arc);
        for (const node of new Set([arc.start, end])) leaving.set(node, [...(leaving.get(node) ?? []), arc]);
      });
    }
  }

  private holds({ path, from, to }: Arc, point: Point): boolean {
    return this.near(boxAround([point])).some((span) => {
      const t = span.path === path ? passing(span, point, 4 * this.tolerance) : undefined;
      return t !== undefined && ((t >= from && t <= to) || (path.isClosed && t + periodOf(path) <= to));
    });
  }
}
