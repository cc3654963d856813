/** Bound states as the real zeros of the Jost determinant. Counting nodes isolates each, so that none is missed. */
import { logDeterminant, product, solveLinear, transposed } from "../../linear/complex-matrix";
import { complex } from "../../linear/complex-number";
import type { Budget } from "../../numerics/budget";
import { thresholdsOf, type Channels, type Edge } from "../channels/channels";
import { closedEnd, type Start } from "../channels/closed-end";
import { normsOf } from "../channels/matrix-samples";
import type { OpenEnd } from "../channels/route";
import { accuracyFor, stepsAlong, Track } from "../channels/track";
import { endFrame } from "./determinant";
import { type Frame, secondsToCross, SPAN, wronskians } from "./frame";
import { crossCountingNodes, negativeEigenvalues, valuesOf } from "./nodes";
import { stateAlong, type Stretch } from "./state";
import { maximumOf, minimumOf } from "../../kernels/arrays";
import { pastLast } from "../channels/tail";
import { UNFELT, BESIDE, ZERO_LEVEL } from "../../numerics/thresholds";

type End = Start | OpenEnd;

/** A real number by its sign and logarithm. */
interface Signed {
  sign: number;
  log: number;
}

/** Each step at least halves the bracket, so this many exhaust the doubles. */
const MOST_STEPS = 2200;

/**
 * Ridders' method, which is exact for a line times an exponential. On other functions its estimate can stick to one end,
 * so only a narrow bracket ends the search.
 */
export function zeroBetween(
  f: (x: number) => Signed,
  low: number,
  high: number,
  resolution: number,
): number | undefined {
  const sample = (x: number) => ({ x, ...f(x) });
  let [a, b] = [low, high].map(sample);
  if (a.sign === b.sign) return undefined;
  for (let step = 0; step < MOST_STEPS; step++) {
    const middle = sample((a.x + b.x) / 2);
    const reach = (middle.x - a.x) / Math.sqrt(1 + Math.exp(a.log + b.log - 2 * middle.log));
    const next = middle.x + a.sign * middle.sign * reach;
    const inside = Math.min(Math.max(next, a.x + resolution), b.x - resolution);
    const points = [a, middle, ...(inside > a.x ? [sample(inside)] : []), b].sort((p, q) => p.x - q.x);
    const at = points.findIndex((point) => point.sign !== a.sign);
    [a, b] = [points[at - 1], points[at]];
    if (b.x - a.x <= 2 * Math.max(resolution, Number.EPSILON * Math.abs(next)))
      return Math.min(Math.max(next, a.x), b.x);
  }
  return undefined;
}

/** A well of this share of the strength 2 m d^2 |V| that binds, or of the largest there is, holds no state. */
const WEAK_WELL = 1e-2;
/** The search starts this share of `rise` below the lowest probe, since the true bottom may lie between two. */
const BELOW_FLOOR = 1e-3;

/** At a critical edge no barrier is left, and -1/r has no bottom. So the floor counts only from where states feel it. */
function feltFloor({ floor, probes, edges, inertia }: Channels, threshold: number): Float64Array {
  const felt = floor.slice();
  const top = threshold < Infinity ? threshold : 0;
  for (const { at, side } of edges.filter(({ isSingular }) => isSingular)) {
    const strengths = floor.map((value, i) => inertia * (top - value) * (probes[i] - at) ** 2);
    const strongest = maximumOf(strengths);
    const isFelt = (strength: number) => strength > WEAK_WELL * Math.min(1, strongest);
    const first = side < 0 ? strengths.findIndex(isFelt) : strengths.findLastIndex(isFelt);
    if (first < 0) continue;
    for (let i = first + side; i >= 0 && i < felt.length; i += side) felt[i] = Math.max(floor[i], floor[first]);
  }
  return felt;
}

export class BoundStates {
  readonly threshold: number;
  /** No level lies below `bottom`; `depth` is the scale of the spectrum. */
  readonly bottom: number;
  readonly depth: number;
  /** The scale of the lowest levels, which between high walls is far below `depth`. */
  readonly rise: number;
  readonly track: Track;
  private readonly free: (number | undefined)[];

  constructor(
    readonly channels: Channels,
    tolerance: number,
    private readonly budget: Budget,
  ) {
    const { probes, edges, inertia } = channels;
    this.threshold = thresholdsOf(channels)[0] ?? Infinity;
    const floor = feltFloor(channels, this.threshold);
    const lowest = minimumOf(floor);
    const surface = Math.max(
      ...edges.map(({ condition: { value, slope } }) => (slope ? (value / slope) ** 2 / inertia : 0)),
    );
    // The rise of the potential at which a box that reaches it has as much kinetic energy.
    const centre = probes[floor.indexOf(lowest)];
    const rise = floor.reduce(
      (least, value, i) => Math.min(least, Math.max(value - lowest, 1 / (inertia * (probes[i] - centre) ** 2))),
      Infinity,
    );
    const below = this.threshold - lowest;
    this.depth = surface + (below === Infinity ? rise : Math.max(0, below));
    this.rise = Math.min(this.depth, surface + rise);
    this.bottom = lowest - 4 * surface - BELOW_FLOOR * this.rise;
    this.track = new Track(channels, 2 / Math.sqrt(inertia * (this.depth || 1)), accuracyFor(tolerance));
    this.free = edges.map((edge) => this.freeFrom(edge));
  }

  private wavesAt(energy: number, span = SPAN) {
    return { energy: complex(energy), inertia: this.channels.inertia, span };
  }

  /** Where the potential has ended, if free waves can take over from there. */
  private freeFrom({ tail }: Edge): number | undefined {
    const { probes, samples, count: n, inertia, coulomb, l } = this.channels;
    if (!tail?.limit || coulomb !== 0 || !Number.isInteger(l)) return undefined;
    const heights = normsOf(samples, n, tail.limit);
    const acts = (i: number) => inertia * heights[i] * (Math.abs(probes[i]) + this.track.unit) ** 2 > UNFELT;
    return pastLast(tail.side, probes, acts);
  }

  /** `mayBeFree` spares the long way out of a weakly bound state. */
  private endsAt(energy: number, mayBeFree = true): End[] {
    const ends: End[] = [];
    for (const [i, edge] of this.channels.edges.entries()) {
      const free = mayBeFree ? this.free[i] : undefined;
      const end = closedEnd(
        this.track,
        free === undefined ? edge : { ...edge, at: free },
        this.wavesAt(energy),
        ends[0]?.at,
      );
      const isFree = edge.tail && free !== undefined && edge.side * (end.at - free) >= 0;
      ends.push(isFree && edge.tail ? { tail: edge.tail, at: end.at, legs: [], cost: 0, loss: 0 } : end);
    }
    return ends;
  }

  private framesAt(ends: End[], energy: number): Frame[] {
    return ends.map((end) => endFrame(this.channels, end, { open: -Infinity }, this.wavesAt(energy)).frame);
  }

  private stepsBetween([left, right]: End[], energy: number, span = SPAN) {
    const steps = stepsAlong([{ track: this.track, from: left.at, to: right.at }], this.wavesAt(energy, span));
    this.budget.spend(secondsToCross(steps.length, this.channels.count));
    return steps;
  }

  /** The nodes, and the directions in which u' / u falls short of what the right end asks for. */
  countBelow(energy: number, order: number): number {
    const ends = this.endsAt(energy);
    const [frame, right] = this.framesAt(ends, energy);
    const nodes = crossCountingNodes(frame, this.stepsBetween(ends, energy), this.wavesAt(energy), order);
    const { solution } = solveLinear(valuesOf(right), valuesOf(frame));
    return nodes + (solution ? negativeEigenvalues(product(transposed(solution), wronskians(right, frame))) : 0);
  }

  /** For the energies up to `top`. */
  private determinant(top: number, order: number) {
    const ends = this.endsAt(top);
    return (energy: number): Signed => {
      const [frame, right] = this.framesAt(ends, energy);
      for (const step of this.stepsBetween(ends, energy)) frame.cross(step, this.wavesAt(energy), order);
      const { re, im } = logDeterminant(wronskians(frame, right));
      return { sign: Math.cos(im) > 0 ? 1 : -1, log: Math.max(re, -700) + frame.logScale };
    };
  }

  /** The first `count` levels, all of which lie below `top`. `hints` are those of a coarser mesh. */
  levels(count: number, top: number, order: number, hints: number[], report: (found: number) => void): number[] {
    const { threshold } = this;
    const found: number[] = [];
    const isolate = (low: number, high: number, before: number, upTo: number): void => {
      if (upTo <= before || before >= count) return;
      report(found.length);
      const resolution =
        2 * Number.EPSILON * (Math.abs(high) + ZERO_LEVEL * Math.min(threshold - high, high - this.bottom));
      const isWide = threshold - low > 2 * (threshold - high);
      const zero =
        upTo === before + 1 && !isWide ? zeroBetween(this.determinant(high, order), low, high, resolution) : undefined;
      if (zero !== undefined) return void found.push(zero);
      if (high - low <= 2 * resolution) return void found.push(...Array<number>(upTo - before).fill((low + high) / 2));
      const margin = BESIDE * Math.min(threshold - hints[before], hints[before] - this.bottom);
      const hinted = [hints[before] + margin, hints[before] - margin].find((each) => each > low && each < high);
      const middle =
        hinted ?? (isWide ? threshold - Math.sqrt((threshold - low) * (threshold - high)) : (low + high) / 2);
      const within = Math.max(before, Math.min(upTo, this.countBelow(middle, order)));
      isolate(low, middle, before, within);
      isolate(middle, high, within, upTo);
    };
    if (count > 0) isolate(this.bottom, top, 0, this.countBelow(top, order));
    return found.slice(0, count);
  }

  stateAt(energy: number, order: number, rank: number, span: number): Stretch[] {
    const ends = this.endsAt(energy, false);
    const frames = this.framesAt(ends, energy);
    return stateAlong(frames, this.stepsBetween(ends, energy, span), this.wavesAt(energy, span), order, rank).stretches;
  }
}
