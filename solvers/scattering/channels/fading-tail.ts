/**
 * What the potential still holds from each probe outward, on one side. With U = 2m (V - threshold), a tail that is cut
 * off costs a phase of at most int |U| dx / k.
 */
import { oscillates } from "../../model/formulas/operations";
import { realParts } from "../../model/formulas/complex";
import type { Channels } from "./channels";
import { between, matrixAt, normOf } from "./matrix-samples";
import { doesNotDecay, towardInfinity, type Side, type Tail } from "./tail";

/** Radians beyond which a tail is cut even so, if that costs less than this phase. The error says what it costs. */
export const [LONGEST, WORST_CUT] = [3e4, 0.1];
/** Radians beyond which a tail is cut more coarsely, by a factor that still meets the tolerance. */
export const LONG = 500;
/** A tail is a perturbation below this share of k^2, or of the spacing of the thresholds. */
export const SHALLOW = 0.01;

/** By probe: the largest |U| from there outward, and its integral. */
interface Envelope {
  height: Float64Array;
  area: Float64Array;
}

/** The waves of a sum share their tail. */
const envelopes = new WeakMap<Tail, Envelope[]>();

export class FadingTail {
  readonly tail: Required<Tail>;
  /** Twice the mass far away. */
  protected readonly inertia: number;
  protected readonly isWavy: boolean;
  /** Of the whole matrix, and of its couplings. */
  protected readonly whole: Envelope;
  private readonly couplings: Envelope;

  constructor(
    protected readonly channels: Channels,
    side: Side,
  ) {
    const { edges, name, medium, potential } = channels;
    const { tail } = edges[Number(side > 0)];
    if (!tail?.limit || !tail.residue)
      throw doesNotDecay(towardInfinity(name, side), "no wave comes in or goes out freely there. Cut it off.");
    this.tail = { ...tail, limit: tail.limit, residue: tail.residue };
    this.inertia = channels.inertia * medium.massToward(side);
    this.isWavy = realParts(potential.flat()).some((formula) => formula.parts().some(oscillates));
    [this.whole, this.couplings] = envelopes.get(tail) ?? this.measure();
    envelopes.set(tail, [this.whole, this.couplings]);
  }

  private measure(): Envelope[] {
    const { probes, count: n, sampleVarying } = this.channels;
    const varying = sampleVarying(probes);
    const all = Array.from(probes, (_, i) => this.withoutLimit(matrixAt(varying, n, i), this.tail.residue));
    const offDiagonal = (U: Float64Array) => U.map((value, at) => ((at >> 1) % (n + 1) === 0 ? 0 : value));
    const heights = [all.map((U) => normOf(U, n)), all.map((U) => (n === 1 ? 0 : normOf(offDiagonal(U), n)))];
    return heights.map((each) => this.envelopeOf(each));
  }

  /** U in the basis of the channels. */
  withoutLimit(matrix: Float64Array, limit = this.tail.limit): Float64Array {
    const [n, { basis }] = [this.channels.count, this.tail];
    const U = matrix.map((value, at) => this.inertia * (value - limit[at]));
    return n === 1
      ? U
      : U.map((_, at) => between(basis[Math.floor(at / 2 / n)], U, basis[(at >> 1) % n], at % 2 ? 1 : 0));
  }

  protected envelopeOf(heights: number[]): Envelope {
    const { probes, count: n } = this.channels;
    const { power, lastClear, side, residue } = this.tail;
    const rounding = 4 * Number.EPSILON * this.inertia * normOf(residue, n);
    const [height, area] = [new Float64Array(probes.length), new Float64Array(probes.length)];
    for (let i = side > 0 ? probes.length - 1 : 0; i >= 0 && i < probes.length; i -= side) {
      // Rounding at the threshold hides the end of a power tail, and is all that is left of a faster one.
      const faded = Number.isFinite(power)
        ? heights[lastClear] * (probes[lastClear] / probes[i]) ** power
        : heights[i] * Number(heights[i] > rounding);
      height[i] = Math.max(side * (i - lastClear) > 0 ? faded : heights[i], height[i + side] ?? 0);
      area[i] = (area[i + side] ?? 0) + height[i] * Math.abs((probes[i + side] ?? 2 * probes[i]) - probes[i]);
    }
    return { height, area };
  }

  /** What a smooth coupling adds from each probe outward, over 1 / k. Between unlike wave numbers it averages out. */
  protected mixing(k: readonly number[]): (probe: number) => number {
    const { height, area } = this.couplings;
    const gap = Math.min(...k.flatMap((a, c) => k.slice(0, c).map((b) => Math.abs(a - b))));
    return (i) => Math.min(area[i], (2 * height[i]) / gap || 0);
  }

  /** Moduli, far away. Exactly at a threshold the channel is closed by the least amount. */
  waveNumbers(energy: number): number[] {
    const gaps = this.tail.thresholds.map((threshold) => Math.abs(energy - threshold));
    return gaps.map((gap) => Math.sqrt(this.inertia * (gap || Number.EPSILON * Math.max(...gaps) || 1e-300)));
  }
}
