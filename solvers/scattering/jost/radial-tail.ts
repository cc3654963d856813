/**
 * Where the integration of a partial wave may stop. A tail in 1 / r^p is not cut off, but followed semiclassically from
 * where U''' / k^5 is small.
 */
import { largestMagnitude } from "../../kernels/arrays";
import { complex, minus, over, plus, scaled, squareRoot, type Complex } from "../../linear/complex-number";
import { has } from "../../model/features";
import { element } from "../../numerics/element";
import { lowerBound } from "../../numerics/roots";
import { axesOf, inUnit } from "../../problem";
import { SolveError } from "../../result";
import type { Channels } from "../channels/channels";
import { matrixAt, normOf } from "../channels/matrix-samples";
import { doesNotDecay, NEAR_POWER, towardInfinity } from "../channels/tail";
import { FadingTail, LONG, LONGEST, SHALLOW, WORST_CUT } from "../channels/fading-tail";

export interface Cut {
  at: number;
  /** The phase that the cut may cost. */
  error: number;
  isSemiclassical: boolean;
}

/** See `LONG`. */
const COARSENING = 20;
/** So many radians will do to tell the branch of a phase, if the rest of the tail adds less than this phase. */
const ROUGH = { radians: 200, phase: 0.01 };
/** The semiclassical form starts so many radians beyond twice the turning point. Empirical. */
const PAST_TURN = 30;
/** A strength |U| r^2 that is a small perturbation. */
const WEAK = 0.05;
/** Times a radius, one that is clear of what happens there. */
const BEYOND = 1.001;
const QUADRATURE = element(12);

export class RadialTail extends FadingTail {
  /** The last delta or change of the mass, or 0. */
  readonly pastMedium: number;
  /** A radius beyond which the potential is smooth, and too weak to turn a wave of zero energy. */
  readonly weakFrom: number;
  private readonly range: number;

  constructor(channels: Channels) {
    super(channels, 1);
    const [{ edges, name, probes, problem }, { tail }] = [channels, this];
    const where = towardInfinity(name, 1);
    if (tail.power < 1 + NEAR_POWER) {
      const far = probes[tail.lastClear];
      const charge =
        (far * this.withoutLimit(channels.sampleVarying(Float64Array.of(far)), tail.residue)[0]) / channels.inertia;
      const value = inUnit(charge, problem.unit({ energy: 1, length: 1 }), 4);
      if (tail.power < 1 - NEAR_POWER || axesOf(problem)[0].kind === "polar")
        throw doesNotDecay(where, `it must fall faster than 1 / ${name}.`);
      const advice = `Move that part into coulomb = ${value}, which scattering treats exactly.`;
      throw new SolveError("no-decay", `The potential does not decay faster than 1 / ${name} ${where}. ${advice}`);
    }
    const strengths = probes.map((r, i) => this.whole.height[i] * r * r);
    const strong = Math.min(1, largestMagnitude(strengths) / 2);
    this.range = probes[strengths.findLastIndex((strength) => strength >= strong)];
    this.pastMedium = BEYOND * Math.max(0, ...channels.medium.landmarks, ...channels.junctions.keys());
    const felt = strengths.findLastIndex((strength) => strength > Math.min(WEAK, strong));
    const marks = [
      edges[0].at,
      channels.anchors.at(-1) ?? 0,
      felt < 0 ? 0 : probes[Math.min(felt + 1, probes.length - 1)],
    ];
    this.weakFrom = Math.max(this.pastMedium, BEYOND * Math.max(...marks)) || 1;
  }

  /** The radius beyond which the potential turns a wave of the wave number k by less than `phase`. */
  reach(k: number, phase: number): number {
    const last = this.whole.area.findLastIndex((area) => area > k * phase);
    return Math.max(this.pastMedium, this.channels.probes[last] ?? 0);
  }

  /** Whether a barrier may shut in a resonance at this energy. The floor does not show what a varying mass does. */
  mayTrap(energy: number): boolean {
    const { floor, problem } = this.channels;
    const inside = floor.findIndex((value) => value < energy);
    return has(problem, "variable-mass") || (inside >= 0 && floor.findLastIndex((value) => value > energy) > inside);
  }

  /** The first probe from `least` on that will do. `k` holds the moduli of the channels' wave numbers. */
  cut(k: number[], least: number, accuracy: number, isRough = false): Cut {
    const { probes, l, coulomb, inertia, anchors } = this.channels;
    const [slowest, fastest] = [Math.min(...k), Math.max(...k)];
    const mixing = this.mixing(k);
    const charge = (inertia * Math.abs(coulomb)) / slowest;
    const far = Math.max((PAST_TURN + 2 * l + 2 * charge) / slowest, 2 * (anchors.at(-1) ?? 0));
    // At low energy the phase is of the order of k times the range, and each wave weighs 2l + 1 in a cross-section.
    const allowed = accuracy * Math.min(1, (slowest * this.range) / (2 * l + 1));
    const { power, residue, lastClear } = this.tail;
    const isSmoothPower = Number.isFinite(power) && !this.isWavy;
    for (let i = Math.min(lowerBound(probes, least), probes.length - 1); ; i++) {
      const at = Math.max(probes[i], least);
      const depth = this.whole.height[i] / slowest ** 2;
      const z = slowest * at;
      const curved = (depth * ((power + 1) ** 3 / z ** 2 + (power + 1) * depth)) / z + mixing(i) / slowest;
      const plain = this.whole.area[i] / slowest;
      const isSemiclassical = isSmoothPower && at > far && depth < SHALLOW && curved < plain;
      const error = isSemiclassical ? curved : plain;
      const isLast =
        i === probes.length - 1 ||
        (fastest * at > LONGEST && error < WORST_CUT) ||
        (isRough && fastest * at > ROUGH.radians && this.whole.area[i] < ROUGH.phase * fastest);
      if (error > (fastest * at > LONG ? COARSENING : 1) * allowed && !isLast) continue;
      // A limit that the formula does not show as a constant term rounds the tail, all the way out.
      const rounding = (Number.EPSILON * inertia * normOf(residue, k.length) * probes[lastClear]) / 100;
      return { at, error: error + (isSemiclassical ? rounding / slowest : 0), isSemiclassical };
    }
  }

  /**
   * How the tail changes the waves of channel c at R. With p and p0 the local wave numbers with and without it, they
   * have the amplitude (p0 / p)^(1/2), whose logarithmic derivative is `drift`, and lag by int (p - p0) dr.
   * To first order p / p0 = 1 + e with p^2 = p0^2 - U; the second order adds -(e' / p0)' / 4 p0.
   */
  semiclassical(c: number, k: number, R: number): { ratio: Complex; drift: Complex; lag: Complex } {
    const { l, coulomb, inertia, count: n, sampleVarying } = this.channels;
    const { power, lastClear, residue } = this.tail;
    const excess = (points: Float64Array) => {
      const samples = sampleVarying(points);
      return Array.from(points, (r, i) => {
        const [re, im] = this.withoutLimit(matrixAt(samples, n, i), residue).subarray(2 * c * (n + 1));
        const [charge, barrier] = [(inertia * coulomb) / r, (l * (l + 1)) / r ** 2];
        const Q = k * k - charge - barrier;
        const free = Math.sqrt(
          Q + ((charge + 3 * barrier) / (2 * Q) + (5 / 16) * ((charge + 2 * barrier) / Q) ** 2) / r ** 2,
        );
        const p = squareRoot(complex(free * free - re, -im));
        return { free, change: over(complex(-re, -im), plus(p, complex(free))) };
      });
    };
    const h = 1e-3 * R;
    const near = excess(Float64Array.of(R - 2 * h, R - h, R, R + h, R + 2 * h));
    const e = near.map(({ free, change }) => scaled(change, 1 / free));
    const slope = scaled(minus(scaled(minus(e[3], e[1]), 8), minus(e[4], e[0])), 1 / (12 * h));
    const flux = (i: number) => scaled(minus(e[i + 1], e[i - 1]), 1 / (2 * h * near[i].free));
    const ratio = minus(plus(complex(1), e[2]), scaled(minus(flux(3), flux(1)), 1 / (8 * h * near[2].free)));
    const end = Math.max(R, Math.min(this.channels.probes[lastClear] / 100, R * 1e16 ** (1 / (power - 1))));
    // Past the end the tail is its leading power.
    let lag = scaled(excess(Float64Array.of(end))[0].change, end / (power - 1));
    for (let from = Math.log(R); from < Math.log(end); from += 2) {
      const to = Math.min(from + 2, Math.log(end));
      const points = QUADRATURE.placed(from, to).map(Math.exp);
      excess(points).forEach(({ change }, i) => {
        lag = plus(lag, scaled(change, (QUADRATURE.weights[i] * points[i] * (to - from)) / 2));
      });
    }
    return { ratio, drift: over(slope, scaled(ratio, -2)), lag: plus(lag, scaled(slope, 0.25 / near[2].free)) };
  }
}
